// Vector arithmetic for the smoother. Coordinates are i32 fixed point in single precision, and f64 in double.
import { DOUBLE, Real, SIZE } from "../real";

/** @inline */
export function at(array: usize, index: i32): usize {
  return array + <usize>(index * SIZE);
}

/** @inline */
export function splat(value: f64): v128 {
  return v128.splat<Real>(<Real>value);
}

/** @inline */
export function add(a: v128, b: v128): v128 {
  return v128.add<Real>(a, b);
}

/** @inline */
export function mul(a: v128, b: v128): v128 {
  return v128.mul<Real>(a, b);
}

/** a − b for coordinates, as Reals. @inline */
export function offset(a: v128, b: v128): v128 {
  return DOUBLE ? f64x2.sub(a, b) : f32x4.convert_i32x4_s(i32x4.sub(a, b));
}

/** The coordinate at `address` in every lane. @inline */
export function broadcast(address: usize): v128 {
  return v128.load_splat<Real>(address);
}

/** @inline */
export function total(v: v128): f64 {
  if (DOUBLE) return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
  const low = f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1);
  return <f64>low + <f64>(f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3));
}

/** Σ a·b over `count` Reals, a multiple of two vectors. */
export function dot(a: usize, b: usize, count: i32): f64 {
  let even = splat(0);
  let odd = even;
  for (const end = at(a, count); a < end; a += 32, b += 32) {
    even = add(even, mul(v128.load(a), v128.load(b)));
    odd = add(odd, mul(v128.load(a, 16), v128.load(b, 16)));
  }
  return total(add(even, odd));
}

// Each table has the coefficients of 2^f on |f| ≤ ½ from f^0 up. They are loaded, because V8 would build a vector
// constant anew at each use. Single: a minimax fit, relative error 1e-7. Double: Taylor's series, 3e-13.
const SINGLE_SERIES = memory.data<f32>([
  1, 0.693146977598471, 0.2402224208491914, 0.05550733744244313, 0.009671512660565967, 0.0013264726899118555,
]);
const DOUBLE_SERIES = memory.data<f64>([
  1, 0.6931471805599453, 0.2402265069591007, 0.05550410866482158, 0.009618129107628477, 0.0013333558146428443,
  0.0001540353039338161, 1.525273380405984e-5, 1.321548679014431e-6, 1.01780860092397e-7, 7.054911620801123e-9,
]);

/** Adding 1.5 × 2^(mantissa bits) rounds to a whole number and leaves it in the low bits. Then the least exponent. */
const SINGLE_LIMITS = memory.data<f32>([12582912, -60]);
const DOUBLE_LIMITS = memory.data<f64>([6755399441055744, -900]);

/** @inline */
function coefficient(power: i32): v128 {
  return broadcast(at(DOUBLE ? DOUBLE_SERIES : SINGLE_SERIES, power));
}

/** Turns exponents q into weights 2^(shift − q), in place, and gives their sum. Weights near underflow become 0. */
export function exponentiate(array: usize, count: i32, shift: Real): f64 {
  const limits = DOUBLE ? DOUBLE_LIMITS : SINGLE_LIMITS;
  const rounder = broadcast(limits);
  const least = broadcast(at(limits, 1));
  const shifts = v128.splat<Real>(shift);
  const c0 = coefficient(0);
  const c1 = coefficient(1);
  const c2 = coefficient(2);
  const c3 = coefficient(3);
  const c4 = coefficient(4);
  const c5 = coefficient(5);
  let sum = splat(0);
  const end = at(array, count);
  // V8 would sink the constants into the body of a `for` loop.
  do {
    const t = v128.sub<Real>(shifts, v128.load(array));
    const whole = add(t, rounder);
    const f = v128.sub<Real>(t, v128.sub<Real>(whole, rounder));
    const f2 = mul(f, f);
    let high = add(c4, mul(f, c5));
    if (DOUBLE) {
      const top = add(add(coefficient(8), mul(f, coefficient(9))), mul(f2, coefficient(10)));
      high = add(high, mul(f2, add(add(coefficient(6), mul(f, coefficient(7))), mul(f2, top))));
    }
    const power = add(add(c0, mul(f, c1)), mul(f2, add(add(c2, mul(f, c3)), mul(f2, high))));
    const scaled = DOUBLE ? i64x2.add(power, i64x2.shl(whole, 52)) : i32x4.add(power, i32x4.shl(whole, 23));
    const weight = v128.and(scaled, v128.lt<Real>(least, t));
    v128.store(array, weight);
    sum = add(sum, weight);
    array += 16;
  } while (array < end);
  return total(sum);
}
