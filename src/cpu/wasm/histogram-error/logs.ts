// For a positive sample, y = ln(x/base), where the base is the mean as T holds it. `spare` keeps each y.
import { bins, edgeOffset, MOST_EDGES } from "./histogram";
import { average, end, highest, lowest, mean, spare, unpadded, values } from "./sample";
import { all, logRatio, minus, plus, times, timesPlus } from "./vector";

const EDGE_LOGS = memory.data(8 * MOST_EDGES, 16);
const SMALLEST_NORMAL = 2.2250738585072014e-308;

export let logBase: f64 = 0;
export let logMean: f64 = 0;
/** The standard deviation of y, with divisor n. */
export let logSpread: f64 = 0;

/** y at edge k. @inline */
export function edgeLog(k: i32): f64 {
  return load<f64>(EDGE_LOGS + 8 * k);
}

/** y at edges k and k + 1. @inline */
export function edgeLogs(k: i32): v128 {
  return v128.load(EDGE_LOGS + 8 * k);
}

function setMoments<T>(centre: f64, sum: v128, squares: v128): void {
  const shift = average<T>(sum);
  logMean = centre + shift;
  logSpread = Math.sqrt(average<T>(squares) - shift * shift);
}

/** Takes the moments of y again, from sums about their mean. */
function recentre<T>(): void {
  const centre = <f64>(<T>logMean);
  let sum = all<T>(0);
  let squares = sum;
  let at: usize = 0;
  do {
    const y = unpadded(minus<T>(v128.load(spare + at), all<T>(centre)), at);
    sum = plus<T>(sum, y);
    squares = timesPlus<T>(y, y, squares);
    at += 16;
  } while (at < end);
  setMoments<T>(centre, sum, squares);
}

function takeEdgeLogs(): void {
  if (highest - lowest < 1e-4 * lowest) {
    // So narrow a range may have edges that f64 cannot hold.
    for (let k = 0; k <= bins; k++)
      store<f64>(EDGE_LOGS + 8 * k, Math.log1p((lowest - logBase + edgeOffset(k)) / logBase));
    return;
  }
  const step = all<f64>(edgeOffset(1));
  let k = 0;
  do {
    const edges = timesPlus<f64>(f64x2(k, k + 1), step, all<f64>(lowest));
    v128.store(EDGE_LOGS + 8 * k, logRatio<f64>(edges, all<f64>(logBase), all<f64>(logBase * Math.SQRT1_2)));
    k += 2;
  } while (k <= bins);
}

/** The vector logarithm reads the exponent's bits, which say nothing of a subnormal number. */
function mendSubnormals(): void {
  for (let at: usize = 0; at < end; at += 8) {
    const value = load<f64>(values + at);
    if (value < SMALLEST_NORMAL) store<f64>(spare + at, Math.log(value) - Math.log(logBase));
  }
  store<f64>(EDGE_LOGS, Math.log(lowest) - Math.log(logBase));
  recentre<f64>();
}

export function takeLogs<T>(): void {
  logBase = <f64>(<T>mean);
  const base = all<T>(logBase);
  const floor = all<T>(logBase * Math.SQRT1_2);
  let sum = all<T>(0);
  let squares = sum;
  let at: usize = 0;
  do {
    // Two at a time, since each logarithm is one long chain of steps.
    const first = unpadded(logRatio<T>(v128.load(values + at), base, floor), at);
    const second = unpadded(logRatio<T>(v128.load(values + at, 16), base, floor), at + 16);
    v128.store(spare + at, first);
    v128.store(spare + at, second, 16);
    sum = plus<T>(sum, plus<T>(first, second));
    squares = plus<T>(squares, timesPlus<T>(first, first, times<T>(second, second)));
    at += 32;
  } while (at < end);
  setMoments<T>(0, sum, squares);
  takeEdgeLogs();
  if (sizeof<T>() === 8 && lowest < SMALLEST_NORMAL) mendSubnormals();
  // An outlier can pull the base so far from the other values that their variance cancels.
  if (!(abs(logMean) < logSpread)) recentre<T>();
}
