// Red-black relaxation where all cells of a row but its ends have one coupling in x, so that they need no table and
// no division. Loops are do-while: V8 sinks a row's set-up into the body of any other, which took a third of the time.
import { entry, HIGH, LOW, nz, plane, row, wraps, X, Y, Z } from "../grid/block";
import { across } from "../grid/residual";
import { add, all, at, div, mul, put, spread, sub, VECTOR } from "../grid/vectors";
import { Real, SIZE } from "../real";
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
  const evenY = v128.all_true<i32>(v128.eq<Real>(lowY, highY));
  let tableZ = entry(LOW, Z, 1);
  let run = 0;
  let start = firstRow;
  do {
    const west = load<i32>(RUNS + run, 4);
    const first = start + load<i32>(RUNS + run);
    const end = first + load<i32>(RUNS + run, 8);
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
    if (evenY && load<Real>(tableZ) === load<Real>(tableZ + toHigh)) {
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
      put(c, relaxed(centre, c + source, alongX, others, div(factor, add(add(low, high), diagonalYZ))), end - c);
      c += last - first;
    } while (c <= last);

    run ^= 16;
    tableZ += SIZE;
    start += stride;
  } while (start <= lastRow);
}
