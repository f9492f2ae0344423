// The f64 side of iterative refinement, on the host, in turns short enough to let other events through.

import { range } from "../../../support/arrays.ts";
import { yieldToEventLoop } from "../../../support/platform.ts";
import { type Axis, coupling, type Grid, isPeriodic, shapeOf, sumOf } from "../grid.ts";

const CELLS_PER_TURN = 2 ** 20;
const CELLS_PER_CALL = 1024;

/** The volume-weighted mean, which is finite only if every value is a finite number, and the largest size. */
export function survey(grid: Grid, values: ArrayLike<number>): { mean: number; peak: number } {
  const [xs, ys, zs] = grid.map(({ widths }) => {
    const length = sumOf(widths);
    return widths.map((width) => width / length);
  });
  const found = { mean: 0, peak: 0 };
  for (let row = 0; row < ys.length * zs.length; row++) {
    surveyRow(values, row * xs.length, xs, ys[row % ys.length] * zs[Math.floor(row / ys.length)], found);
  }
  return found;
}

function surveyRow(
  values: ArrayLike<number>,
  start: number,
  shares: Float64Array,
  share: number,
  found: { mean: number; peak: number },
): void {
  let sum = 0;
  let peak = found.peak;
  for (let i = 0; i < shares.length; i++) {
    const value = values[start + i];
    sum += typeof value === "number" ? shares[i] * value : Number.NaN;
    if (Math.abs(value) > peak) peak = Math.abs(value);
  }
  found.mean += share * sum;
  found.peak = peak;
}

export const weightedMean = (grid: Grid, values: Float64Array): number => survey(grid, values).mean;

/** values ← (source + shift)·factor. Gives the new 2-norm. */
export function rescale(
  values: Float64Array,
  shift: number,
  factor: number,
  source: ArrayLike<number> = values,
): number {
  let squares = 0;
  // Many short calls reach optimised code sooner than one long loop.
  for (let start = 0; start < values.length; start += CELLS_PER_CALL) {
    squares += rescalePart(values, shift, factor, source, start, Math.min(values.length, start + CELLS_PER_CALL));
  }
  return Math.sqrt(squares);
}

function rescalePart(
  values: Float64Array,
  shift: number,
  factor: number,
  source: ArrayLike<number>,
  start: number,
  end: number,
): number {
  let squares = 0;
  for (let c = start; c < end; c++) {
    const value = (source[c] + shift) * factor;
    values[c] = value;
    squares += value * value;
  }
  return squares;
}

/** How a cell meets one neighbour: the coupling, the step to it, and `inside` 0 where a face lies between them. */
interface Link {
  weight: number;
  step: number;
  inside: number;
}

/** The low and high link of each cell along an axis. */
function linksOf(axis: Axis, stride: number): Link[][] {
  const n = axis.widths.length;
  return range(n).map((i) =>
    [i - 1, i + 1].map((beyond, side) => ({
      weight: coupling(axis, i, side),
      step: ((((beyond + n) % n) - i) * stride) | 0,
      inside: isPeriodic(axis) || (beyond >= 0 && beyond < n) ? 1 : 0,
    })),
  );
}

/** Sets one row of `residual`, and gives its sum of squares. Only the row's two ends can meet a face in x. */
function residualRow(
  p: Float64Array,
  rhs: Float64Array,
  residual: Float64Array,
  start: number,
  xs: Link[][],
  [south, north]: Link[],
  [below, above]: Link[],
  [lows, highs]: Float64Array[],
): number {
  const { weight: southWeight, inside: southInside, step: southStep } = south;
  const { weight: northWeight, inside: northInside, step: northStep } = north;
  const { weight: belowWeight, inside: belowInside, step: belowStep } = below;
  const { weight: aboveWeight, inside: aboveInside, step: aboveStep } = above;
  const last = xs.length - 1;
  let squares = 0;
  for (let i = 0, c = start; i <= last; i++, c++) {
    const here = p[c];
    const alongX =
      i > 0 && i < last
        ? lows[i] * (p[c - 1] - here) + highs[i] * (p[c + 1] - here)
        : term(p, c, xs[i][0]) + term(p, c, xs[i][1]);
    const alongY =
      southWeight * (southInside * p[c + southStep] - here) + northWeight * (northInside * p[c + northStep] - here);
    const alongZ =
      belowWeight * (belowInside * p[c + belowStep] - here) + aboveWeight * (aboveInside * p[c + aboveStep] - here);
    const value = rhs[c] - alongX - alongY - alongZ;
    residual[c] = value;
    squares += value * value;
  }
  return squares;
}

function term(p: Float64Array, c: number, link: Link): number {
  return link.weight * (link.inside * p[c + link.step] - p[c]);
}

/** Sets `residual` to rhs − L p, and gives its 2-norm. */
export async function findResidual(
  grid: Grid,
  p: Float64Array,
  rhs: Float64Array,
  residual: Float64Array,
): Promise<number> {
  const [nx, ny, nz] = shapeOf(grid);
  const [xs, ys, zs] = [1, nx, nx * ny].map((stride, a) => linksOf(grid[a], stride));
  const weights = [0, 1].map((side) => Float64Array.from(xs, (links) => links[side].weight));
  const rowsPerTurn = Math.ceil(CELLS_PER_TURN / nx);
  let squares = 0;
  for (let row = 0; row < ny * nz; row++) {
    squares += residualRow(p, rhs, residual, row * nx, xs, ys[row % ny], zs[Math.floor(row / ny)], weights);
    if ((row + 1) % rowsPerTurn === 0) await yieldToEventLoop();
  }
  return Math.sqrt(squares);
}
