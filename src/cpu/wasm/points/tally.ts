// The fast path: whole-number counts in evenly spaced bins, four pairs at a time in f32.
// A pair too close to a radius for f32 to place is placed again in f64, so every count is exact.
import { HALO, HALO_PLACE, HALO_WEIGHT, HALO_X, HALO_Y, SPARE_I32 } from "./halo";
import { dot, f64At, i32At, pointAt, setI32 } from "./memory";
import {
  counters,
  points,
  radii,
  radiusBin,
  radiusCount,
  radiusStep,
  radiusStray,
  reach,
  unitWeights,
  weights,
} from "./settings";

/** Adding 2^23 rounds an f32 to a whole number, which its low bits then hold. */
const ROUNDER: f32 = 8388608;
const FAR_AWAY: f32 = 1e15;

/** Where in the halo each vector of pairs that is in doubt starts. */
const DOUBTS = memory.data(HALO + 4, 16);

/**
 * By how many steps an f32 distance may be wrong, for centres within `size` of the halo's origin. The conversions and
 * the arithmetic come to under 8 roundings of 2^-24 at the scale of the halo; this allows 16.
 */
export function tallyError(size: f64): f64 {
  return ((reach + 2 * size + radiusStep) / 1048576 + radiusStray) / radiusStep;
}

export function canTally(size: f64): bool {
  return counters !== 0 && tallyError(size) < 0.02;
}

/** In steps from `origin`. @inline */
function narrow(point: v128, origin: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(point, origin), f64x2.splat(1 / radiusStep)));
}

/** Fills the halo's coordinates as f32, and its weights as i32. */
export function loadNarrowHalo(count: i32, origin: v128): void {
  const at = points;
  const perStep = f64x2.splat(1 / radiusStep);
  let k = 0;
  do {
    const point = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(pointAt(at, i32At(HALO_PLACE, k)), origin), perStep));
    v128.store32_lane(HALO_X + 4 * k, point, 0);
    v128.store32_lane(HALO_Y + 4 * k, point, 1);
  } while (++k < count);
  if (!unitWeights) for (k = 0; k < count; k++) setI32(HALO_WEIGHT, k, <i32>f64At(weights, i32At(HALO_PLACE, k)));
  v128.store(HALO_X + 4 * count, f32x4.splat(FAR_AWAY));
  v128.store(HALO_Y + 4 * count, f32x4.splat(FAR_AWAY));
}

/** @inline */
export function add(counter: usize, amount: i64): void {
  store<i64>(counter, load<i64>(counter) + amount);
}

/** @inline */
export function addToBin(bin: i32, amount: i64): void {
  add(counters + <usize>(32 * bin), amount);
}

/**
 * Writes the address of each pair's counter to SPARE_I32, and lists the vectors that are in doubt. Each lane has
 * counters of its own, so that additions to one bin need not wait for each other.
 */
function guessCounters(centre: v128, from: i32, count: i32, error: f64): i32 {
  const x = f32x4.splat(f32x4.extract_lane(centre, 0));
  const y = f32x4.splat(f32x4.extract_lane(centre, 1));
  const shift = f32x4.splat(<f32>(0.5 - f64At(radii, 0) / radiusStep));
  const zero = f32x4.splat(0);
  const lastBin = f32x4.splat(<f32>radiusCount);
  const rounder = f32x4.splat(ROUNDER);
  const sure = f32x4.splat(<f32>(0.5 - error));
  const lanes = i32x4.add(i32x4(0, 8, 16, 24), i32x4.splat(<i32>counters - (reinterpret<i32>(ROUNDER) << 5)));
  let doubts = 0;
  let at = <usize>(4 * from);
  do {
    const dx = f32x4.sub(v128.load(at, HALO_X), x);
    const dy = f32x4.sub(v128.load(at, HALO_Y), y);
    const steps = f32x4.add(f32x4.sqrt(f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy))), shift);
    const position = f32x4.pmin(f32x4.pmax(steps, zero), lastBin);
    const bin = f32x4.add(position, rounder);
    v128.store(at, i32x4.add(i32x4.shl(bin, 5), lanes), SPARE_I32);
    if (v128.any_true(f32x4.gt(f32x4.abs(f32x4.sub(position, f32x4.sub(bin, rounder))), sure))) {
      setI32(DOUBTS, doubts++, <i32>at >> 2);
    }
    at += 16;
  } while (at < <usize>(4 * count));
  return doubts;
}

/** @inline */
function addPair(at: usize, weight: i64, unit: bool): void {
  add(load<u32>(at, SPARE_I32), unit ? 1 : weight * <i64>load<u32>(at, HALO_WEIGHT));
}

/** A loop of its own: where an address comes late, the processor must guess whether it clashes with the next. @inline */
function addPairs(from: i32, count: i32, weight: i64, unit: bool): void {
  for (let at = <usize>(4 * from), end = <usize>(4 * count); at < end; at += 16) {
    addPair(at, weight, unit);
    addPair(at + 4, weight, unit);
    addPair(at + 8, weight, unit);
    addPair(at + 12, weight, unit);
  }
}

/** Writes to SPARE_I32 the counter of the centre's pair with each of the halo from position `from` on. */
export function findCounters(centre: i32, from: i32, count: i32, origin: v128, error: f64): void {
  const point = pointAt(points, centre);
  const doubts = guessCounters(narrow(point, origin), from, count, error);
  for (let k = 0; k < 4 * doubts; k++) {
    const at = i32At(DOUBTS, k >> 2) + (k & 3);
    if (at >= count) continue;
    const between = f64x2.sub(pointAt(points, i32At(HALO_PLACE, at)), point);
    setI32(SPARE_I32, at, <i32>counters + 32 * radiusBin(sqrt(dot(between, between))));
  }
}

/** Counts those pairs, for a centre of this weight. */
export function tally(centre: i32, weight: i32, from: i32, count: i32, origin: v128, error: f64): void {
  if (from >= count) return;
  findCounters(centre, from, count, origin, error);
  if (unitWeights) addPairs(from, count, 1, true);
  else addPairs(from, count, weight, false);
}

/** A bin's count, which starts again from zero. @inline */
export function takeCount(bin: i32): f64 {
  const at = counters + <usize>(32 * bin);
  const both = i64x2.add(v128.load(at), v128.load(at, 16));
  v128.store(at, i64x2.splat(0));
  v128.store(at, i64x2.splat(0), 16);
  return <f64>(i64x2.extract_lane(both, 0) + i64x2.extract_lane(both, 1));
}
