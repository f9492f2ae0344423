// Scores each fit against the histogram, and writes the best into the point's record.
import { bins, countIn, MOST_EDGES } from "./histogram";
import { size } from "./sample";

// These two follow src/kernels/histogram-error.ts.
export enum Family {
  Normal,
  Exponential,
  Uniform,
  Lognormal,
  Cauchy,
  Gamma,
  Geometric,
  Logistic,
  T,
  Weibull,
  Constant,
  Empty,
  None,
}

export enum Field {
  Family,
  Error,
  LogLikelihood,
  Parameters,
  Observed = 6,
  Mean,
  Sd,
  Min,
  Skewness,
  Kurtosis,
  Skipped,
  Failed,
}

export const RECORD_BYTES = 8 * 14;

/** A family's fit is kept as the first six fields of a record. */
const FIT_BYTES = 8 * 6;
const FITS = memory.data(10 * FIT_BYTES, 16);
const CDF = memory.data(8 * MOST_EDGES, 16);
const TIE = 1e-6;

let offered = 0;

/** @inline */
export function setField(record: usize, field: i32, value: f64): void {
  store<f64>(record + 8 * field, value);
}

/** @inline */
export function setCdf(edge: i32, value: f64): void {
  store<f64>(CDF + 8 * edge, value);
}

export function startChoice(record: usize): void {
  offered = 0;
  for (let field = 0; field < Field.Skipped; field++) setField(record, field, NaN);
  setField(record, Field.Family, Family.None);
  setField(record, Field.Skipped, 0);
  setField(record, Field.Failed, 0);
}

/** Enters a fit whose CDF has been set at every edge. `meanLog` is its log-likelihood for each value. */
export function offer(family: Family, meanLog: f64, first: f64, second: f64 = NaN, third: f64 = NaN): void {
  const share = 1.0 / size;
  let error: f64 = 0;
  for (let k = 0; k < bins; k++)
    error += abs(countIn(k) * share - (load<f64>(CDF + 8 * k, 8) - load<f64>(CDF + 8 * k)));
  if (!isFinite(error + meanLog)) return;
  offered |= 1 << family;
  const fit = FITS + family * FIT_BYTES;
  setField(fit, Field.Family, family);
  setField(fit, Field.Error, error);
  setField(fit, Field.LogLikelihood, size * meanLog);
  setField(fit, Field.Parameters, first);
  setField(fit, Field.Parameters + 1, second);
  setField(fit, Field.Parameters + 2, third);
}

function scoreOf(family: i32, byAic: bool): f64 {
  if (!(offered & (1 << family))) return Infinity;
  const fit = FITS + family * FIT_BYTES;
  if (!byAic) return load<f64>(fit + 8 * Field.Error);
  const parameters = family === Family.T ? 3 : family === Family.Exponential || family === Family.Geometric ? 1 : 2;
  return 2 * parameters - 2 * load<f64>(fit + 8 * Field.LogLikelihood);
}

/** Gives the mask of the families that had a fit. */
export function choose(record: usize, byAic: bool): i32 {
  if (offered === 0) return 0;
  let least = Infinity;
  for (let family = 0; family < Family.Constant; family++) least = min(least, scoreOf(family, byAic));
  let best = 0;
  while (scoreOf(best, byAic) > least + TIE) best++;
  for (let at = 0; at < FIT_BYTES; at += 16) v128.store(record + at, v128.load(FITS + best * FIT_BYTES + at));
  return offered;
}
