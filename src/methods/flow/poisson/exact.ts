// The f64 side of iterative refinement, on the host, a level at a time so that other events get through.
import { yieldToEventLoop } from "../../../support/platform.ts";
import { coupling, type Grid, isPeriodic, shapeOf, sumOf } from "../grid.ts";

const CELLS_PER_TURN = 2 ** 20;

export function weightedMean(grid: Grid, values: Float64Array): number {
  const [xs, ys, zs] = grid.map(({ widths }) => widths);
  const nx = xs.length;
  let total = 0;
  for (let row = 0; row < ys.length * zs.length; row++) {
    total += weightedRow(values, row * nx, xs) * ys[row % ys.length] * zs[Math.floor(row / ys.length)];
  }
  return total / (sumOf(xs) * sumOf(ys) * sumOf(zs));
}

function weightedRow(values: Float64Array, start: number, widths: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < widths.length; i++) sum += widths[i] * values[start + i];
  return sum;
}

/** values ← (values + shift)·factor. Gives the new 2-norm. */
export function rescale(values: Float64Array, shift: number, factor: number): number {
  let squares = 0;
  for (let c = 0; c < values.length; c++) {
    const value = (values[c] + shift) * factor;
    values[c] = value;
    squares += value * value;
  }
  return Math.sqrt(squares);
}

/** For each cell along an axis and each side: the coupling, the step to the neighbour, and 0 where that is a face. */
interface Links {
  weight: Float64Array;
  step: Int32Array;
  inside: Float64Array;
}

function linksOf(grid: Grid, a: number, stride: number): Links {
  const n = grid[a].widths.length;
  const links = { weight: new Float64Array(2 * n), step: new Int32Array(2 * n), inside: new Float64Array(2 * n) };
  for (let at = 0; at < 2 * n; at++) {
    const [i, side] = [at >> 1, at % 2];
    const beyond = i + 2 * side - 1;
    links.weight[at] = coupling(grid[a], i, side);
    links.step[at] = (((beyond + n) % n) - i) * stride;
    links.inside[at] = isPeriodic(grid[a]) || (beyond >= 0 && beyond < n) ? 1 : 0;
  }
  return links;
}

/** Takes one axis's part of L p from a row of `residual`. `at` is the row's index along that axis, or −1 for x. */
function subtractAxis(
  residual: Float64Array,
  p: Float64Array,
  start: number,
  nx: number,
  links: Links,
  at: number,
): void {
  const { weight, step, inside } = links;
  if (at < 0) {
    for (let c = start, n = 0; n < 2 * nx; c++, n += 2) {
      residual[c] -=
        weight[n] * (inside[n] * p[c + step[n]] - p[c]) + weight[n + 1] * (inside[n + 1] * p[c + step[n + 1]] - p[c]);
    }
    return;
  }
  const [low, high, down, up] = [weight[2 * at], weight[2 * at + 1], step[2 * at], step[2 * at + 1]];
  const [below, above] = [inside[2 * at], inside[2 * at + 1]];
  for (let c = start; c < start + nx; c++)
    residual[c] -= low * (below * p[c + down] - p[c]) + high * (above * p[c + up] - p[c]);
}

/** Sets `residual` to rhs − L p. */
export async function findResidual(
  grid: Grid,
  p: Float64Array,
  rhs: Float64Array,
  residual: Float64Array,
): Promise<void> {
  const [nx, ny, nz] = shapeOf(grid);
  const [x, y, z] = [1, nx, nx * ny].map((stride, a) => linksOf(grid, a, stride));
  const rowsPerTurn = Math.ceil(CELLS_PER_TURN / nx);
  residual.set(rhs);
  for (let row = 0; row < ny * nz; row++) {
    subtractAxis(residual, p, row * nx, nx, x, -1);
    subtractAxis(residual, p, row * nx, nx, y, row % ny);
    subtractAxis(residual, p, row * nx, nx, z, Math.floor(row / ny));
    if ((row + 1) % rowsPerTurn === 0) await yieldToEventLoop();
  }
}
