// The general path, in f64: one centre's neighbours are picked from the halo, weighted and summed.
import { HALO_PLACE, HALO_WEIGHT, HALO_X, HALO_Y, ROW_AT, ROW_DISTANCE, ROW_WEIGHT, SPARE_I32 } from "./halo";
import { isotropicExcess } from "./isotropic";
import { addF64, f64At, i32At, lesser, pointAt, setF64, setI32, setTwo, twoAt, xOf, yOf } from "./memory";
import {
  BORDER,
  bandwidth,
  centreWeight,
  clearances,
  correction,
  ISOTROPIC,
  lagBin,
  lagCount,
  layers,
  periodEnd,
  periodStart,
  placeCount,
  points,
  radii,
  radiusBin,
  radiusCount,
  radiusScale,
  radiusStarts,
  reach2,
  rowOf,
  search,
  sector,
  sectorHasEast,
  sectorIsWide,
  selfWeight,
  sums,
  symmetric,
  TRANSLATION,
  times,
  weights,
} from "./settings";
import { translationWeight } from "./translation";

export function loadHalo(count: i32): void {
  for (let k = 0; k < count; k++) {
    const place = i32At(HALO_PLACE, k);
    setF64(HALO_X, k, f64At(points, 2 * place));
    setF64(HALO_Y, k, f64At(points, 2 * place + 1));
    setF64(HALO_WEIGHT, k, f64At(weights, place));
  }
  setF64(HALO_X, count, NaN);
}

/** Starts the row with the halo's places in reach whose squared distance exceeds `beyond2`. Gives their number. */
function pickRow(centre: v128, from: i32, count: i32, beyond2: f64): i32 {
  const x = f64x2.splat(xOf(centre));
  const y = f64x2.splat(yOf(centre));
  const least = f64x2.splat(beyond2);
  const most = f64x2.splat(reach2);
  let length = 0;
  let k = from;
  do {
    const dx = f64x2.sub(twoAt(HALO_X, k), x);
    const dy = f64x2.sub(twoAt(HALO_Y, k), y);
    const squares = f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy));
    const kept = i64x2.bitmask(v128.and(f64x2.gt(squares, least), f64x2.le(squares, most)));
    // Each is written, and kept by moving on: a branch here would often be mispredicted.
    setI32(ROW_AT, length, k);
    setF64(ROW_DISTANCE, length, xOf(squares));
    length += kept & 1;
    setI32(ROW_AT, length, k + 1);
    setF64(ROW_DISTANCE, length, yOf(squares));
    length += kept >> 1;
    k += 2;
  } while (k < count);
  for (k = 0; k < length; k += 2) setTwo(ROW_DISTANCE, k, f64x2.sqrt(twoAt(ROW_DISTANCE, k)));
  return length;
}

/** A repeated place lies due east, and 360° is not 0°. @inline */
function inSector(dx: f64, dy: f64): i32 {
  if (dy === 0 && dx >= 0) return i32(sectorHasEast);
  const afterStart = i32(f64At(sector, 0) * dy >= f64At(sector, 1) * dx);
  const beforeEnd = i32(dx * f64At(sector, 3) >= dy * f64At(sector, 2));
  return sectorIsWide ? afterStart | beforeEnd : afterStart & beforeEnd;
}

/** Applies the weights that depend on a pair's direction. With `both`, a weight is the mean of the two ways. */
function weighShifts(centre: v128, length: i32, both: bool): void {
  let k = 0;
  do {
    const at = i32At(ROW_AT, k);
    const dx = f64At(HALO_X, at) - xOf(centre);
    const dy = f64At(HALO_Y, at) - yOf(centre);
    let weight = f64At(ROW_WEIGHT, k);
    if (sector) weight *= both ? 0.5 * (inSector(dx, dy) + inSector(-dx, -dy)) : inSector(dx, dy);
    if (correction === TRANSLATION && weight !== 0) weight *= translationWeight(dx, dy);
    setF64(ROW_WEIGHT, k, weight);
  } while (++k < length);
}

function addToBins(row: usize, length: i32, leastBin: i32): void {
  const values = radii;
  const starts = radiusStarts;
  const scale = radiusScale;
  let k = 0;
  do {
    addF64(row, max(search(values, starts, scale, f64At(ROW_DISTANCE, k)), leastBin), f64At(ROW_WEIGHT, k));
  } while (++k < length);
}

/** Spreads each pair over the radii near its distance, by the Epanechnikov kernel. */
function addSmoothed(row: usize, length: i32): void {
  const values = radii;
  const half = bandwidth;
  const perHalf = 1 / half;
  let k = 0;
  do {
    const distance = f64At(ROW_DISTANCE, k);
    const weight = f64At(ROW_WEIGHT, k);
    for (let bin = distance > half ? radiusBin(distance - half) : 0; ; bin++) {
      const away = (f64At(values, bin) - distance) * perHalf;
      if (away >= 1) break;
      if (away > -1) addF64(row, bin, weight * (1 - away * away));
    }
  } while (++k < length);
}

/** The time from `time` to the nearer end of the period. @inline */
function marginOf(time: f64): f64 {
  return lesser(time - periodStart, periodEnd - time);
}

/** One layer of times. The row holds place numbers by now, and SPARE_I32 where each pair's radius bin starts. */
function addLayer(table: usize, layer: usize, centre: i32, length: i32, both: bool): void {
  const time = f64At(layer, centre);
  const margin = marginOf(time);
  const period = periodEnd - periodStart;
  let k = 0;
  do {
    const other = f64At(layer, i32At(ROW_AT, k));
    const lag = abs(other - time);
    const first = i32At(SPARE_I32, k);
    const bin = lagBin(lag);
    const otherMargin = both ? marginOf(other) : margin;
    let weight = f64At(ROW_WEIGHT, k);
    if (correction === ISOTROPIC) weight *= 1 + 0.5 * (i32(lag > margin) + i32(lag > otherMargin));
    else if (correction === TRANSLATION) weight *= 100 * (period - lag) > period ? period / (period - lag) : 100;
    else if (correction === BORDER) {
      addF64(table, first + max(bin, lagBin(margin)), -weight / 2);
      addF64(table, first + max(bin, lagBin(otherMargin)), -weight / 2);
    }
    addF64(table, first + bin, weight);
  } while (++k < length);
}

/** The spatial weights serve every layer. */
function addTimed(centre: i32, length: i32, leastBin: i32, both: bool): void {
  for (let k = 0; k < length; k++) {
    const bin = search(radii, radiusStarts, radiusScale, f64At(ROW_DISTANCE, k));
    setI32(SPARE_I32, k, max(bin, leastBin) * (lagCount + 1));
    setI32(ROW_AT, k, i32At(HALO_PLACE, i32At(ROW_AT, k)));
  }
  for (let layer = 0; layer < layers; layer++) {
    const table = sums + <usize>(8 * layer * (radiusCount + 1) * (lagCount + 1));
    addLayer(table, times + <usize>(8 * layer * placeCount), centre, length, both);
  }
}

/** Sums a centre's pairs with the halo from position `from` on. `self` is its own position there, or −1. */
export function sumRow(centre: i32, from: i32, count: i32, self: i32, edge: bool): void {
  const point = pointAt(points, centre);
  const both = symmetric && !edge;
  const clearance = edge ? f64At(clearances, centre) : 0;
  const arcs = edge && correction === ISOTROPIC;
  const takenAway = edge && correction === BORDER;
  const length = pickRow(point, from, count, arcs ? clearance * clearance : -1);
  if (length === 0) return;
  if (arcs) isotropicExcess(centre, length);

  const factor = centreWeight(centre) * (both ? 2 : takenAway ? -1 : 1);
  if (self >= 0) setF64(HALO_WEIGHT, self, selfWeight(centre) * (both ? 0.5 : 1));
  for (let k = 0; k < length; k++) {
    const weight = factor * f64At(HALO_WEIGHT, i32At(ROW_AT, k));
    setF64(ROW_WEIGHT, k, arcs ? weight * f64At(ROW_WEIGHT, k) : weight);
  }
  if (self >= 0) setF64(HALO_WEIGHT, self, f64At(weights, centre));
  if (sector || correction === TRANSLATION) weighShifts(point, length, both);

  const leastBin = takenAway ? radiusBin(clearance) : 0;
  if (lagCount > 0) addTimed(centre, length, leastBin, both);
  else if (bandwidth > 0) addSmoothed(rowOf(centre), length);
  else addToBins(rowOf(centre), length, leastBin);
}
