// For a positive sample, y = ln(x/base), where the base is the mean as T holds it. `spare` keeps each y.
import { bins, edgeOffset, MOST_EDGES } from "./histogram";
import { average, end, lowest, mean, spare, unpadded, values } from "./sample";
import { all, logRatio, minus, plus, timesPlus } from "./vector";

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

/** Sets the moments of y from sums about `centre`. */
function centreLogs<T>(centre: f64): void {
  const origin = all<T>(centre);
  let sum = all<T>(0);
  let squares = sum;
  let at: usize = 0;
  do {
    const y = unpadded(minus<T>(v128.load(spare + at), origin), at);
    sum = plus<T>(sum, y);
    squares = timesPlus<T>(y, y, squares);
    at += 16;
  } while (at < end);
  const shift = average<T>(sum);
  logMean = <f64>(<T>centre) + shift;
  logSpread = Math.sqrt(average<T>(squares) - shift * shift);
}

function takeEdgeLogs(): void {
  for (let k = 0; k <= bins; k += 2) {
    const edges = f64x2(lowest + edgeOffset(k), lowest + edgeOffset(k + 1));
    v128.store(EDGE_LOGS + 8 * k, logRatio<f64>(edges, all<f64>(logBase), all<f64>(logBase * Math.SQRT1_2)));
  }
}

/** The vector logarithm reads the exponent's bits, which say nothing of a subnormal number. */
function mendSubnormals(): void {
  for (let at: usize = 0; at < end; at += 8) {
    const value = load<f64>(values + at);
    if (value < SMALLEST_NORMAL) store<f64>(spare + at, Math.log(value) - Math.log(logBase));
  }
  store<f64>(EDGE_LOGS, Math.log(lowest) - Math.log(logBase));
}

export function takeLogs<T>(): void {
  logBase = <f64>(<T>mean);
  const base = all<T>(logBase);
  const floor = all<T>(logBase * Math.SQRT1_2);
  let at: usize = 0;
  do {
    v128.store(spare + at, logRatio<T>(v128.load(values + at), base, floor));
    at += 16;
  } while (at < end);
  takeEdgeLogs();
  if (sizeof<T>() === 8 && lowest < SMALLEST_NORMAL) mendSubnormals();
  centreLogs<T>(0);
  // An outlier can pull the base so far from the other values that their variance cancels.
  if (!(abs(logMean) < logSpread)) centreLogs<T>(logMean);
}
