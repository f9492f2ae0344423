// What the program sets before it calls the pair kernel. kernels/pairs.ts and kernels/places.ts give the meanings.
import { f64At, i32At, lesser, rounded } from "./memory";

export const BORDER = 1;
export const ISOTROPIC = 2;
export const TRANSLATION = 3;

export let correction: i32;
export let local: bool;
export let reach: f64;
/** No pair within reach has a larger squared distance. */
export let reach2: f64;
export let bandwidth: f64;

/** Radii and lags end with Infinity, and each has a table of where to start searching. */
export let radii: usize;
export let radiusCount: i32;
export let radiusStarts: usize;
export let radiusScale: f64;
/** The even steps that fit the radii, and how far a radius strays from them. */
export let radiusStep: f64;
export let radiusStray: f64;
export let widestBin: f64;

export let lags: usize;
export let lagCount: i32;
export let lagStarts: usize;
export let lagScale: f64;
export let lagCells: f64;
export let periodStart: f64;
export let periodEnd: f64;

/** The directions at which the sector starts and ends; 0 for none. */
export let sector: usize;
export let sectorIsWide: bool;
export let sectorHasEast: bool;

export let area: f64;
export let width: f64;
export let height: f64;
export let tolerance: f64;
/** 0 for a rectangle. */
export let strips: usize;
export let stripCount: i32;

export let points: usize;
export let weights: usize;
export let clearances: usize;
export let times: usize;
export let placeCount: i32;
export let layers: i32;
export let boxes: usize;
export let nodes: usize;
export let masses: usize;
export let nodeCount: i32;
export let neighbourRoot: i32;
export let symmetric: bool;
export let plain: bool;
export let unitWeights: bool;
export let merged: bool;

export let sums: usize;
/** The centre of the first row of `sums`, if `local`. */
export let firstCentre: i32;
/** Four zeroed i64 counters for each bin; 0 where pairs cannot be tallied in whole numbers. */
export let counters: usize;
/** A zeroed f64 for each radius bin. */
export let lumps: usize;
/** Room for each layer of the halo's times. */
export let haloTimes: usize;

/** The first index at which `values` reach `value`. @inline */
export function search(values: usize, starts: usize, scale: f64, value: f64): i32 {
  let bin = i32At(starts, rounded(value * scale));
  while (value > f64At(values, bin)) bin++;
  return bin;
}

/** @inline */
export function radiusBin(distance: f64): i32 {
  return distance > reach ? radiusCount : search(radii, radiusStarts, radiusScale, distance);
}

/** @inline */
export function lagBin(lag: f64): i32 {
  let bin = i32At(lagStarts, rounded(lesser(lag * lagScale, lagCells)));
  while (lag > f64At(lags, bin)) bin++;
  return bin;
}

/** How many times a place is its own neighbour. @inline */
export function selfWeight(place: i32): f64 {
  return merged ? f64At(weights, place) - 1 : 0;
}

/** The weight of a centre in its pairs. @inline */
export function centreWeight(centre: i32): f64 {
  return local ? 1 : f64At(weights, centre);
}

/** Where a centre's pairs are summed. @inline */
export function rowOf(centre: i32): usize {
  return sums + <usize>(local ? 8 * (centre - firstCentre) * (radiusCount + 1) : 0);
}
