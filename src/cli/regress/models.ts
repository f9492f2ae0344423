// The three kinds of regression behind one interface.
import type { Run, SharedOptions } from "../../engine/types.ts";
import {
  type KernelModel,
  type KernelOptions,
  kernelRegression,
  type LinearModel,
  linearRegression,
  type PartiallyLinearModel,
  type Prediction,
  type PredictOptions,
  type PredictorColumn,
  partiallyLinear,
} from "../../methods/regression/index.ts";
import { rSquared } from "../../methods/regression/statistics.ts";
import type { Rows } from "./data.ts";
import type { RegressFlags } from "./flags.ts";

export type Regression = KernelModel | LinearModel | PartiallyLinearModel;

export const TITLES: Record<Regression["type"], string> = {
  linear: "Linear",
  kernel: "Kernel",
  "partially-linear": "Partially linear",
};

export function typeFor(linearCount: number, predictors: number): Regression["type"] {
  return linearCount === 0 ? "kernel" : linearCount === predictors ? "linear" : "partially-linear";
}

/** Bandwidths given as numbers are those of the smooth columns. A kernel on all columns takes Scott's for the rest. */
async function widen({ x, y }: Rows, linearCount: number, options: KernelOptions): Promise<KernelOptions["bandwidth"]> {
  const { bandwidth } = options;
  if (bandwidth === undefined || typeof bandwidth === "string" || linearCount % x.length === 0) return bandwidth;
  const scott = await kernelRegression({ x: x.map(({ values }) => values), y }, { ...options, bandwidth: "scott" });
  const given = typeof bandwidth === "number" ? x.slice(linearCount).map(() => bandwidth) : Array.from(bandwidth);
  return [...scott.bandwidth.subarray(0, linearCount), ...given];
}

export async function fitModel(
  type: Regression["type"],
  rows: Rows,
  linearCount: number,
  { bandwidth, degree, kernel, exact, descent }: RegressFlags,
  shared: SharedOptions,
): Promise<Regression> {
  const [x, y, names] = [rows.x.map(({ values }) => values), rows.y, rows.x.map(({ name }) => name)];
  if (type === "linear")
    return linearRegression({ x, y }, { ...shared, names, method: descent ? "gradient-descent" : "qr" });
  const options = { ...shared, names, bandwidth, degree, kernel, exact };
  if (type === "kernel")
    return kernelRegression({ x, y }, { ...options, bandwidth: await widen(rows, linearCount, options) });
  return partiallyLinear({ linear: x.slice(0, linearCount), smooth: x.slice(linearCount), y }, options);
}

/** How many of a model's columns, from the first, are linear. */
export function countLinear(model: Regression): number {
  return model.names.length - (model.type === "linear" ? 0 : model.bandwidth.length);
}

/** `x` is in the order of the model's `names`. Without it, the training rows. */
export function predictWith(
  model: Regression,
  x: PredictorColumn[] | undefined,
  options: PredictOptions,
): Promise<Prediction> {
  if (model.type !== "partially-linear") return model.predict(x, options);
  return model.predict(x && { linear: x.slice(0, countLinear(model)), smooth: x.slice(countLinear(model)) }, options);
}

/** R² over the rows that have both a response and an estimate. */
export function scoreOf(y: Float64Array, values: Float64Array): number {
  const known = (_: number, row: number): boolean => !Number.isNaN(y[row] + values[row]);
  return rSquared(y.filter(known), values.filter(known));
}

/** Several runs as one, on the back end of the last. */
export function joinRuns(runs: Run[]): Run {
  return {
    ...runs[runs.length - 1],
    seconds: runs.reduce((total, { seconds }) => total + seconds, 0),
    notes: [...new Set(runs.flatMap(({ notes }) => notes))],
  };
}
