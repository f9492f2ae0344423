import {
  CONSTANT,
  EMPTY,
  FAMILIES,
  FIELD,
  type FitRecords,
  type FitShared,
  type FitTask,
  MAX_BINS,
  maskOf,
  RECORD_LENGTH,
  UNSETTLED,
} from "../../../kernels/histogram-error.ts";
import describe from "../../../shaders/histogram-error/describe.wgsl";
import families from "../../../shaders/histogram-error/families.wgsl";
import special from "../../../shaders/histogram-error/special.wgsl";
import student from "../../../shaders/histogram-error/student.wgsl";
import wide from "../../../shaders/histogram-error/wide.wgsl";
import common from "../../../shaders/histogram-error.wgsl";
import type { GpuTaskProgram } from "../program.ts";

const SHADER = [common, wide, special, describe, families, student];

/** Each stage runs only if one of its families is wanted. `work` is about its operations for each value and edge. */
const STAGES = [
  { entry: "describe", work: 200 },
  { entry: "fromMoments", work: 50, families: ["normal", "exponential", "uniform", "lognormal", "gamma", "geometric"] },
  { entry: "byNewton", work: 300, families: ["logistic", "weibull"] },
  { entry: "heavyTailed", work: 600, families: ["cauchy", "t"] },
] as const;

/** Words of the shader's `Fit` and `Frame`, and where the members that the host reads lie in a frame. */
const FIT_WORDS = 6;
const FRAME_WORDS = 26;
const FRAME = {
  family: 4,
  observed: 5,
  families: 6,
  centre: 7,
  mean: 9,
  spread: 10,
  skewness: 11,
  kurtosis: 12,
  logMean: 13,
  logSpread: 14,
  error: 18,
  meanLog: 19,
  parameters: 20,
} as const;

interface Place {
  low: number;
  high: number;
  base: number;
  mean: number;
}

/** A fit's parameters in the data's own units. `at` reads a member of its frame. */
function parametersOf(family: number, { low, high, base, mean }: Place, at: (word: number) => number): number[] {
  const span = high - low;
  const [first, second] = [at(FRAME.parameters), at(FRAME.parameters + 1)];
  switch (FAMILIES[family]) {
    case "normal":
      return [mean, span * at(FRAME.spread)];
    case "exponential":
      return [1 / mean];
    case "uniform":
      return [low, high];
    case "lognormal":
      return [Math.log(base) + at(FRAME.logMean), at(FRAME.logSpread)];
    case "gamma":
      return [first, first / mean];
    case "geometric":
      return [1 / (1 + mean)];
    case "weibull":
      return [first, base * Math.exp(second)];
    case "t":
      return [base + span * first, span * second, at(FRAME.parameters + 2)];
    default:
      return [base + span * first, span * second];
  }
}

/** Finishes the frames in f64. */
function toRecords(words: Uint32Array, wanted: Uint16Array): FitRecords {
  const [floats, doubles] = [new Float32Array(words.buffer), new Float64Array(words.buffer)];
  const records = new Float64Array(wanted.length * RECORD_LENGTH).fill(Number.NaN);
  for (let point = 0; point < wanted.length; point++) {
    const [frame, record] = [point * FRAME_WORDS, point * RECORD_LENGTH];
    const at = (word: number): number => floats[frame + word];
    const [family, n] = [words[frame + FRAME.family], words[frame + FRAME.observed]];
    records[record + FIELD.family] = family;
    records[record + FIELD.observed] = n;
    records[record + FIELD.skipped] = records[record + FIELD.failed] = 0;
    if (family === EMPTY || family === UNSETTLED) continue;
    const [low, high] = [doubles[frame / 2], doubles[frame / 2 + 1]];
    const span = high - low;
    const base = low + span * at(FRAME.centre);
    const mean = base + span * at(FRAME.mean);
    records[record + FIELD.min] = low;
    records[record + FIELD.mean] = mean;
    if (family === CONSTANT) {
      records[record + FIELD.sd] = records[record + FIELD.error] = 0;
      continue;
    }
    records[record + FIELD.sd] = span * at(FRAME.spread) * Math.sqrt(n / (n - 1));
    records[record + FIELD.skewness] = at(FRAME.skewness);
    records[record + FIELD.kurtosis] = at(FRAME.kurtosis);
    records[record + FIELD.skipped] = wanted[point] & ~words[frame + FRAME.families];
    if (family >= FAMILIES.length) continue;
    records[record + FIELD.error] = at(FRAME.error);
    records[record + FIELD.logLikelihood] = n * (at(FRAME.meanLog) - Math.log(span));
    records.set(parametersOf(family, { low, high, base, mean }, at), record + FIELD.parameters);
  }
  return records;
}

export const open: GpuTaskProgram<FitShared, FitTask, FitRecords> = async ({ runs, bins, criterion }) => {
  // Workgroup memory limits how many points a card works on at once. Few sizes keep the compiled variants few.
  const EDGES = bins < 32 ? 32 : bins < 128 ? 128 : MAX_BINS + 1;
  return async ({ values, wanted }, scope) => {
    const points = wanted.length;
    const anyWanted = wanted.reduce((union, mask) => union | mask, 0);
    const stages = STAGES.filter((stage) => !("families" in stage) || maskOf(stage.families) & anyWanted);
    const pipelines = await scope.pipelines(SHADER, ["transpose", "choose", ...stages.map(({ entry }) => entry)], {
      EDGES,
    });
    const words = values.BYTES_PER_ELEMENT / 4;
    const params = { first: 0, end: points, points, runs, bins, words, byAic: Number(criterion === "aic") };
    const buffers = {
      raw: scope.upload(new Uint32Array(values.buffer, values.byteOffset, values.length * words)),
      wanted: scope.upload(Uint32Array.from(wanted)),
      samples: scope.zeros(2 * points * runs),
      frames: scope.zeros(points * FRAME_WORDS),
      counts: scope.zeros(points * bins),
      fits: scope.zeros(points * FAMILIES.length * FIT_WORDS),
    };
    const tiles = [Math.ceil(points / 8), Math.ceil(runs / 8)];
    scope.dispatch(pipelines.transpose, { params, buffers, groups: tiles, work: 20 * values.length });
    for (const stage of stages) {
      await scope.inSlices(points, stage.work * (runs + bins + 64), (first, groups, work) => {
        const slice = { ...params, first, end: first + groups };
        scope.dispatch(pipelines[stage.entry], { params: slice, buffers, groups, work });
      });
    }
    scope.dispatch(pipelines.choose, { params, buffers, groups: Math.ceil(points / 64), work: 200 * points });
    return toRecords(await scope.read(buffers.frames, Uint32Array, points * FRAME_WORDS), wanted);
  };
};
