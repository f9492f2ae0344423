// The values of the point in hand, and their moments.
import { all, leastLane, minus, plus, sumLanes, times, timesPlus } from "./vector";

// Passes over the values are do-while loops, because V8 lifts vector constants only out of a loop that always runs.

/** `size` values, padded with copies of the first up to `end` bytes, which is a whole number of cache lines. */
export let values: usize = 0;
export let size = 0;
export let end: usize = 0;
/** Room for one more number for each value. */
export let spare: usize = 0;

/** The values, and all that follows, are in this unit: a power of two, and 1 unless they are extreme. */
export let unit: f64 = 1;
export let lowest: f64 = 0;
export let highest: f64 = 0;
export let mean: f64 = 0;
/** mean − lowest, with the digits that a large mean cannot hold. */
export let meanOffset: f64 = 0;
/** The standard deviation with divisor n. */
export let spread: f64 = 0;
export let skewness: f64 = 0;
export let kurtosis: f64 = 0;

/** Ones for `maskBytes`, then zeros. */
let mask: usize = 0;
let maskBytes = 0;

export function setSampleSpace(first: usize, second: usize): void {
  mask = first;
  spare = second;
  maskBytes = 0;
  memory.fill(mask, 0, second - first);
}

/** `terms` with zeros for the padding, given their offset in bytes. @inline */
export function unpadded(terms: v128, offset: usize): v128 {
  return v128.and(terms, v128.load(mask + offset));
}

/** @inline */
export function average<T>(sums: v128): f64 {
  return sumLanes<T>(sums) / size;
}

/** @inline */
export function valueAt<T>(index: i32): T {
  return load<T>(values + index * sizeof<T>());
}

function resize<T>(length: i32): void {
  const bytes = length * <i32>sizeof<T>();
  size = length;
  end = (bytes + 63) & ~63;
  for (let at = <usize>bytes; at < end; at += sizeof<T>()) store<T>(values + at, valueAt<T>(0));
  if (bytes > maskBytes) memory.fill(mask + maskBytes, 255, bytes - maskBytes);
  if (bytes < maskBytes) memory.fill(mask + bytes, 0, maskBytes - bytes);
  maskBytes = bytes;
}

/** Finds the range and a first mean, which is not finite if any value is not. */
function scan<T>(): void {
  const from = values;
  const stop = values + end;
  const first = v128.splat<T>(valueAt<T>(0));
  let least = first;
  let most = first;
  let sum = all<T>(0);
  for (let at = from; at < stop; at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    least = v128.pmin<T>(least, v128.pmin<T>(a, b));
    most = v128.pmax<T>(most, v128.pmax<T>(a, b));
    sum = plus<T>(sum, plus<T>(minus<T>(a, first), minus<T>(b, first)));
  }
  lowest = leastLane<T>(least);
  highest = -leastLane<T>(v128.neg<T>(most));
  mean = <f64>valueAt<T>(0) + average<T>(sum);
}

function dropMissing<T>(): void {
  let kept = 0;
  for (let i = 0; i < size; i++) {
    const value = valueAt<T>(i);
    store<T>(values + kept * sizeof<T>(), value);
    kept += <i32>isFinite<T>(value);
  }
  resize<T>(kept);
}

/** Brings f64 values near 1 without rounding them. */
function rescale(magnitude: f64): void {
  unit = reinterpret<f64>(reinterpret<u64>(max(magnitude, 1e-300)) & 0x7ff0000000000000);
  for (let at = values; at < values + end; at += 8) store<f64>(at, load<f64>(at) / unit);
  scan<f64>();
}

/** Sums powers of the distance from the first mean, as a share of the range, and then moves them to the true mean. */
function takeMoments<T>(): void {
  const origin = <f64>(<T>mean);
  const scale = <f64>(<T>(1 / (highest - lowest)));
  const centre = all<T>(origin);
  const factor = all<T>(scale);
  let sum1 = all<T>(0);
  let sum2 = sum1;
  let sum3 = sum1;
  let sum4 = sum1;
  let at: usize = 0;
  do {
    const d = unpadded(times<T>(minus<T>(v128.load(values + at), centre), factor), at);
    const square = times<T>(d, d);
    sum1 = plus<T>(sum1, d);
    sum2 = plus<T>(sum2, square);
    sum3 = timesPlus<T>(square, d, sum3);
    sum4 = timesPlus<T>(square, square, sum4);
    at += 16;
  } while (at < end);
  const m1 = average<T>(sum1);
  const m2 = average<T>(sum2);
  const m3 = average<T>(sum3);
  const variance = m2 - m1 * m1;
  mean = origin + m1 / scale;
  meanOffset = origin - lowest + m1 / scale;
  spread = Math.sqrt(variance) / scale;
  skewness = (m3 - m1 * (3 * m2 - 2 * m1 * m1)) / (variance * Math.sqrt(variance));
  kurtosis = (average<T>(sum4) - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))) / (variance * variance);
}

/** Takes up a column, which it may change. False if the values are too large or too small for f32. */
export function describe<T>(column: usize, length: i32): bool {
  values = column;
  unit = 1;
  resize<T>(length);
  scan<T>();
  if (!isFinite(mean)) {
    dropMissing<T>();
    scan<T>();
  }
  if (size === 0 || lowest === highest) return true;
  const magnitude = max(-lowest, highest);
  if (sizeof<T>() === 4) {
    if (magnitude > 1e25 || magnitude < 1e-25 || (lowest > 0 && lowest < 1e-37)) return false;
  } else if (magnitude > 1e100 || magnitude < 1e-100) rescale(magnitude);
  takeMoments<T>();
  return true;
}

/** Whether every value is a whole number in [0, 2²³). */
export function allCounts<T>(): bool {
  if (lowest < 0 || highest >= 8388608 || unit !== 1) return false;
  for (let at = values; at < values + end; at += 16) {
    const x = v128.load(at);
    if (v128.any_true(v128.ne<T>(x, v128.floor<T>(x)))) return false;
  }
  return true;
}

function occurrences<T>(value: T): i32 {
  let count = 0;
  for (let i = 0; i < size; i++) count += <i32>(valueAt<T>(i) === value);
  return count;
}

/** Whether one value makes up half the sample: the lowest, or else the majority of the rest, by Boyer and Moore's vote. */
export function hasDominantValue<T>(): bool {
  let candidate = <T>lowest;
  let lead = 0;
  for (let i = 0; i < size; i++) {
    const value = valueAt<T>(i);
    if (value === <T>lowest) continue;
    candidate = select<T>(value, candidate, lead === 0);
    lead += value === candidate ? 1 : -1;
  }
  return 2 * max(occurrences<T>(<T>lowest), occurrences<T>(candidate)) >= size;
}
