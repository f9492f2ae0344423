// Red-black relaxation where all cells of a row but its ends have one coupling in x, so that they need no table and
// no division. Loops are do-while: V8 sinks a row's set-up into the body of any other, which took a third of the time.
import { entry, HIGH, LOW, nz, plane, row, wraps, X, Y, Z } from "../grid/block";
import { across } from "../grid/residual";
import { add, all, at, div, mul, put, spread, sub, VECTOR, within } from "../grid/vectors";
import { DOUBLE, Real, SIZE } from "../real";
import { runBytes, runStart, runWest } from "./runs";

/** For the runs of labels 0 and 1: the start, the step west and the length, all in bytes, and one spare. */
const RUNS = <i32>memory.data(32, 16);

/** Whether both runs have a vector between their first and their last. */
export function hasLongRuns(runs: i32): bool {
  return min(runBytes(runs), runBytes(runs + 8)) > 2 * VECTOR;
}

function tabulate(run: i32, to: i32): void {
  store<i32>(to, runStart(run) * SIZE);
  store<i32>(to, runWest(run), 4);
  store<i32>(to, runBytes(run), 8);
}

/** `across` for two equal couplings, given 2p. Sums are the bottleneck, and it has one fewer. @inline */
function evenly(twice: v128, coupling: v128, before: i32, after: i32): v128 {
  return mul(coupling, sub(add(at(before), at(after)), twice));
}

/** p − step·r, given the parts of L p. @inline */
function relaxed(centre: v128, rhs: i32, alongX: v128, others: v128, step: v128): v128 {
  return sub(centre, mul(sub(sub(at(rhs), alongX), others), step));
}

/** Relaxes a cell whose six couplings are equal, given the sums of its opposite neighbours. @inline */
function cubic(centre: v128, x: v128, y: v128, z: v128, rhs: v128, six: v128, pull: v128, step: v128): v128 {
  return add(sub(centre, mul(rhs, step)), mul(sub(add(add(x, y), z), mul(six, centre)), pull));
}

/** The vector that starts one cell into `low`. @inline */
function shifted(low: v128, high: v128): v128 {
  return DOUBLE ? f64x2.shuffle(low, high, 1, 2) : f32x4.shuffle(low, high, 1, 2, 3, 4);
}

/** `label` is that of the cells to relax on the first level. It alternates from there. */
export function relaxEvenPlane(p: i32, rhs: i32, runs: i32, j: i32, label: i32, omega: Real): void {
  tabulate(runs, RUNS + 16 * label);
  tabulate(runs + 8, RUNS + 16 * (1 - label));
  const north = plane;
  const stride = row;
  const source = rhs - p;
  const firstRow = p + j * north + stride;
  const lastRow = firstRow + (nz - 1) * stride;
  const wrap = wraps ? lastRow - firstRow : -stride;
  const toHigh = entry(HIGH, X, 0) - entry(LOW, X, 0);
  const tableX = entry(LOW, X, 0);
  const lowY = spread(entry(LOW, Y, j));
  const highY = spread(entry(HIGH, Y, j));
  const factor = all(omega);
  const two = all(2);
  const six = all(6);
  const evenY = v128.all_true<i32>(v128.eq<Real>(lowY, highY));
  let tableZ = entry(LOW, Z, 1);
  let run = 0;
  let start = firstRow;
  do {
    const west = load<i32>(RUNS + run, 4);
    // Vectors start on a multiple of their size, since loads are the bottleneck and one across cache lines counts twice.
    const firstCell = start + load<i32>(RUNS + run);
    const first = firstCell & -VECTOR;
    const end = firstCell + load<i32>(RUNS + run, 8);
    const last = first + ((end - first - 1) & -VECTOR);
    const table = tableX - start;
    const down = select(wrap, -stride, start === firstRow);
    const up = select(-wrap, stride, start === lastRow);
    const lowZ = spread(tableZ);
    const highZ = spread(tableZ + toHigh);
    const diagonalYZ = add(add(lowY, highY), add(lowZ, highZ));
    const coupling = at(table + first + VECTOR);
    const step = div(factor, add(add(coupling, coupling), diagonalYZ));

    let c = first + VECTOR;
    const even = evenY && load<Real>(tableZ) === load<Real>(tableZ + toHigh);
    const cubes = v128.all_true<i32>(v128.and(v128.eq<Real>(coupling, lowY), v128.eq<Real>(coupling, lowZ)));
    if (even && cubes && c + 2 * VECTOR < last) {
      // Two vectors a turn, so that they share their addresses. The loop below always has one or two left.
      const pull = mul(step, coupling);
      let west0 = at(c + west);
      do {
        const w = c + west;
        const s = c - north;
        const n = c + north;
        const d = c + down;
        const u = c + up;
        const r = c + source;
        const west1 = v128.load(w, 16);
        const x0 = add(west0, shifted(west0, west1));
        v128.store(c, cubic(at(c), x0, add(at(s), at(n)), add(at(d), at(u)), at(r), six, pull, step));
        west0 = v128.load(w, 32);
        const x1 = add(west1, shifted(west1, west0));
        const y1 = add(v128.load(s, 16), v128.load(n, 16));
        const z1 = add(v128.load(d, 16), v128.load(u, 16));
        v128.store(c, cubic(v128.load(c, 16), x1, y1, z1, v128.load(r, 16), six, pull, step), 16);
        c += 2 * VECTOR;
      } while (c + 2 * VECTOR < last);
    }
    if (even) {
      do {
        const centre = at(c);
        const twice = mul(two, centre);
        const others = add(evenly(twice, lowY, c - north, c + north), evenly(twice, lowZ, c + down, c + up));
        v128.store(c, relaxed(centre, c + source, evenly(twice, coupling, c + west, c + west + SIZE), others, step));
        c += VECTOR;
      } while (c < last);
    } else {
      do {
        const centre = at(c);
        const alongX = mul(coupling, add(sub(at(c + west), centre), sub(at(c + west + SIZE), centre)));
        const others = add(
          across(centre, lowY, c - north, highY, c + north),
          across(centre, lowZ, c + down, highZ, c + up),
        );
        v128.store(c, relaxed(centre, c + source, alongX, others, step));
        c += VECTOR;
      } while (c < last);
    }

    // The first vector and the last take their couplings from the table.
    c = first;
    do {
      const centre = at(c);
      const low = at(table + c);
      const high = at(table + c + toHigh);
      const alongX = across(centre, low, c + west, high, c + west + SIZE);
      const others = add(
        across(centre, lowY, c - north, highY, c + north),
        across(centre, lowZ, c + down, highZ, c + up),
      );
      const value = relaxed(centre, c + source, alongX, others, div(factor, add(add(low, high), diagonalYZ)));
      put(c, c < firstCell ? v128.bitselect(centre, value, within(firstCell - c)) : value, end - c);
      c += last - first;
    } while (c <= last);

    run ^= 16;
    tableZ += SIZE;
    start += stride;
  } while (start <= lastRow);
}
