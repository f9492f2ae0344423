// Speckman's estimator: smooth y and the linear terms U on T, and regress what is left of y on what is left of U.
import type { Job } from "../../engine/job.ts";
import { invalidInput } from "../../support/errors.ts";
import type { Predictor } from "./columns.ts";
import type { Scorer } from "./cross-validation.ts";
import { noiseOf, planDesign, type Solution, termsOf } from "./design.ts";
import { KernelFit, report } from "./kernel-fit.ts";
import { backSubstitute, COLLINEAR, pivotShares, residualSquares, triangulate } from "./least-squares.ts";
import type { RowIndex } from "./smoothing/row-index.ts";
import { Smoother } from "./smoothing/smoother.ts";
import { difference, sumOfSquares } from "./statistics.ts";
import type { KernelOptions } from "./types.ts";

/** When smoothing and the other terms leave less than this share of a column, errors of f32 would show in β. */
const TOO_LITTLE_FOR_SINGLE = 0.02;

/** With less than this share of a term left by smoothing, its coefficient rests mostly on the smoother's bias. */
const WEAKLY_IDENTIFIED = 0.1;

export interface SpeckmanFit {
  solution: Solution;
  /** Absent when there is nothing to smooth, and the level is the mean. */
  fit?: KernelFit;
  linear: Predictor[];
  y: Float64Array;
  effectiveParameters: number;
  identification: Float64Array;
}

/** The columns that can share a pass: all of them, but for degree 1, which fits a plane to one at a time. */
function passesOf({ settings }: KernelFit, columns: Float64Array[]): Float64Array[][] {
  return settings.degree === 0 ? [columns] : columns.map((column) => [column]);
}

const lessFitted = (columns: Float64Array[], fitted: Float64Array[]): Float64Array[] =>
  columns.map((column, j) => difference(column, fitted[j]));

async function residualScorer(
  job: Job,
  fit: KernelFit,
  index: RowIndex,
  columns: Float64Array[],
  scaleY: number,
): Promise<Scorer> {
  const smoothers = await Promise.all(
    passesOf(fit, columns).map((pass) => Smoother.open(job, index, pass, fit.settings)),
  );
  const rows = index.tree.count;
  return {
    columns: columns.length,
    close() {
      for (const smoother of smoothers) smoother.close();
    },
    async score(bandwidths) {
      const fitted = bandwidths.map((): Float64Array[] => []);
      for (const smoother of smoothers) {
        const sets = await smoother.smooth({ points: index.rows, leaveOut: true }, bandwidths);
        for (const [i, set] of sets.entries()) fitted[i].push(...set.fitted);
      }
      const scores: number[] = [];
      for (const each of fitted) {
        const r = await triangulate(job, lessFitted(columns, each));
        const collinear = pivotShares(r, rows).some((share) => share <= COLLINEAR);
        scores.push(collinear ? Number.POSITIVE_INFINITY : (residualSquares(r) * scaleY ** 2) / rows);
      }
      return scores;
    },
  };
}

/** Each column less its smooth at the points, or at the training rows. `at` has the columns' values there. */
export async function lessSmooth(
  job: Job,
  fit: KernelFit,
  columns: Float64Array[],
  points: RowIndex["rows"],
  at = columns,
  redo = false,
) {
  const passes = [];
  for (const pass of passesOf(fit, columns)) passes.push(await fit.smooth(job, pass, { points }, { redo }));
  return {
    residuals: lessFitted(
      at,
      passes.flatMap(({ fitted }) => fitted),
    ),
    estimates: passes[0],
  };
}

/** R of the smoothed-out columns. It is found again in f64 where too little of one is left for f32 to be trusted. */
async function factorResiduals(job: Job, fit: KernelFit, columns: Float64Array[], redo = false) {
  const rows = columns[0].length;
  const { residuals, estimates } = await lessSmooth(job, fit, columns, await fit.pointsAt(job), columns, redo);
  const triangle = await triangulate(job, residuals);
  const least = Math.min(...pivotShares(triangle, rows), Math.sqrt(residualSquares(triangle) / rows));
  if (!redo && job.precision === "single" && least < TOO_LITTLE_FOR_SINGLE) {
    job.note("Too little of a column is left after smoothing for single precision, so the fit was done in double.");
    return factorResiduals(job, fit, columns, true);
  }
  report(job, estimates);
  const left = Float64Array.from(residuals.slice(0, -1), (column) => Math.sqrt(sumOfSquares(column) / (rows - 1)));
  return { triangle, identification: left, effectiveParameters: estimates.trace };
}

export async function fitSpeckman(
  job: Job,
  { linear, smooth, y }: { linear: Predictor[]; smooth: Predictor[]; y: Float64Array },
  options: KernelOptions,
): Promise<SpeckmanFit> {
  const { design, standard, triangle: plain } = await planDesign(job, linear, y);
  const [terms, rows] = [termsOf(linear), y.length];
  const scorer = (fit: KernelFit, index: RowIndex): Promise<Scorer> =>
    residualScorer(job, fit, index, standard, design.scales[terms.length]);
  const fit = smooth.length > 0 ? await KernelFit.create(job, smooth, options, scorer) : undefined;
  const { triangle, ...smoothing } = fit
    ? await factorResiduals(job, fit, standard)
    : { triangle: plain, identification: new Float64Array(terms.length).fill(1), effectiveParameters: 1 };
  pivotShares(triangle, rows).forEach((share, j) => {
    if (share <= COLLINEAR) {
      throw invalidInput(
        `${terms[j]} is collinear with the smooth part and the columns before it; leave it out, or widen the bandwidth.`,
      );
    }
    if (smoothing.identification[j] < WEAKLY_IDENTIFIED) {
      job.note(`The smooth columns explain nearly all of ${terms[j]}, so its coefficient is poorly identified.`);
    }
  });
  const residualSd = noiseOf(job, design, residualSquares(triangle), rows - terms.length - (fit ? 0 : 1));
  return {
    solution: { ...design, slopes: backSubstitute(triangle), triangle, residualSd },
    fit,
    linear,
    y,
    ...smoothing,
  };
}
