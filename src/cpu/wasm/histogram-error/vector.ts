// SIMD arithmetic on lanes of T, which is f32 or f64.

/** @inline */
export function all<T>(value: f64): v128 {
  return v128.splat<T>(<T>value);
}

/** @inline */
export function plus<T>(a: v128, b: v128): v128 {
  return v128.add<T>(a, b);
}

/** @inline */
export function minus<T>(a: v128, b: v128): v128 {
  return v128.sub<T>(a, b);
}

/** @inline */
export function times<T>(a: v128, b: v128): v128 {
  return v128.mul<T>(a, b);
}

/** a·b + c. @inline */
export function timesPlus<T>(a: v128, b: v128, c: v128): v128 {
  return plus<T>(times<T>(a, b), c);
}

/** One step of Horner's rule. @inline */
export function horner<T>(sum: v128, x: v128, coefficient: f64): v128 {
  return timesPlus<T>(sum, x, all<T>(coefficient));
}

/** @inline */
export function sumLanes<T>(v: v128): f64 {
  let pair = v;
  if (sizeof<T>() === 4) pair = f64x2.add(f64x2.promote_low_f32x4(v), f64x2.promote_low_f32x4(upperHalf(v)));
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** @inline */
export function leastLane<T>(v: v128): f64 {
  const pair = v128.pmin<T>(v, upperHalf(v));
  if (sizeof<T>() === 8) return f64x2.extract_lane(pair, 0);
  return min(f32x4.extract_lane(pair, 0), f32x4.extract_lane(pair, 1));
}

/** @inline */
function upperHalf(v: v128): v128 {
  return v128.shuffle<f64>(v, v, 1, 1);
}

/** Adding this rounds to a whole number, which the low bits of the sum then hold. @inline */
export function rounder<T>(): v128 {
  return all<T>(sizeof<T>() === 4 ? 12582912.0 : 6755399441055744.0);
}

/** e^x for x ≤ 0, as 2^k·e^r with a Taylor series in |r| ≤ ½ ln 2. It stops falling just short of underflow. @inline */
export function exponential<T>(power: v128): v128 {
  const x = v128.pmax<T>(power, all<T>(sizeof<T>() === 4 ? -60 : -600));
  const rounded = timesPlus<T>(x, all<T>(Math.LOG2E), rounder<T>());
  const r = timesPlus<T>(minus<T>(rounded, rounder<T>()), all<T>(-Math.LN2), x);
  let sum = all<T>(1.0 / 720);
  if (sizeof<T>() === 8) {
    sum = horner<T>(horner<T>(all<T>(1.0 / 39916800), r, 1.0 / 3628800), r, 1.0 / 362880);
    sum = horner<T>(horner<T>(horner<T>(sum, r, 1.0 / 40320), r, 1.0 / 5040), r, 1.0 / 720);
  }
  sum = horner<T>(horner<T>(horner<T>(sum, r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  sum = horner<T>(horner<T>(horner<T>(sum, r, 0.5), r, 1), r, 1);
  return sizeof<T>() === 4 ? i32x4.add(sum, i32x4.shl(rounded, 23)) : i64x2.add(sum, i64x2.shl(rounded, 52));
}

/**
 * ln(x/base) for normal, positive numbers, given `floor` = base/√2. With m = x/2^k close to the base, it is
 * k·ln 2 + 2·atanh((m − base)/(m + base)). The difference is exact, so a ratio near 1 keeps every digit.
 * @inline
 */
export function logRatio<T>(x: v128, base: v128, floor: v128): v128 {
  let k: v128;
  let m: v128;
  if (sizeof<T>() === 4) {
    const octaves = i32x4.shr_s(i32x4.sub(x, floor), 23);
    m = i32x4.sub(x, i32x4.shl(octaves, 23));
    k = f32x4.convert_i32x4_s(octaves);
  } else {
    const octaves = i32x4.shr_s(i64x2.sub(x, floor), 20);
    m = i64x2.sub(x, i64x2.shl(i64x2.shr_u(octaves, 32), 52));
    k = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(octaves, octaves, 1, 3, 1, 3));
  }
  const s = v128.div<T>(minus<T>(m, base), plus<T>(m, base));
  const square = times<T>(s, s);
  let high = horner<T>(all<T>(2.0 / 7), square, 2.0 / 5);
  if (sizeof<T>() === 8) {
    high = horner<T>(horner<T>(horner<T>(all<T>(2.0 / 17), square, 2.0 / 15), square, 2.0 / 13), square, 2.0 / 11);
    high = horner<T>(horner<T>(horner<T>(high, square, 2.0 / 9), square, 2.0 / 7), square, 2.0 / 5);
  }
  // The two halves of the series do not wait for each other.
  const sum = timesPlus<T>(high, times<T>(square, square), horner<T>(all<T>(2.0 / 3), square, 2));
  return timesPlus<T>(sum, s, times<T>(k, all<T>(Math.LN2)));
}

/** @inline */
export function logarithm<T>(x: v128): v128 {
  return logRatio<T>(x, all<T>(1), all<T>(Math.SQRT1_2));
}

/** Copies a square of lanes × lanes numbers, with rows as columns. @inline */
function transposeSquare<T>(from: usize, stride: i32, to: usize, pitch: i32): void {
  const a = v128.load(from);
  const b = v128.load(from + stride);
  if (sizeof<T>() === 8) {
    v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
    v128.store(to + pitch, v128.shuffle<f64>(a, b, 1, 3));
  } else {
    const c = v128.load(from + 2 * stride);
    const d = v128.load(from + 3 * stride);
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    v128.store(to, v128.shuffle<f64>(abLow, cdLow, 0, 2));
    v128.store(to + pitch, v128.shuffle<f64>(abLow, cdLow, 1, 3));
    v128.store(to + 2 * pitch, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
    v128.store(to + 3 * pitch, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
  }
}

/** Rows are `stride` bytes apart and columns end up `pitch` apart. Columns are copied in whole vectors. */
export function transpose<T>(from: usize, stride: i32, rows: i32, columns: i32, to: usize, pitch: i32): void {
  const bytes = <i32>sizeof<T>();
  const lanes = 16 / bytes;
  let row = 0;
  for (; row + lanes <= rows; row += lanes) {
    for (let column = 0; column < columns; column += lanes) {
      transposeSquare<T>(from + row * stride + column * bytes, stride, to + column * pitch + row * bytes, pitch);
    }
  }
  for (; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      store<T>(to + column * pitch + row * bytes, load<T>(from + row * stride + column * bytes));
    }
  }
}
