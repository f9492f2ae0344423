// Sums the pairs of one leaf of centres: walks the tree, counts whole cells that fall in one bin, and gathers the
// places that are left into a halo, which each centre then runs through.
//
// Hot loops here and in points/ test at their end. V8 11 (Node 20) moves whatever a `for` loop alone uses, such as
// a vector of constants, into its body, which halved their speed.
import { HALO, HALO_PLACE } from "./points/halo";
import {
  addF64,
  endOf,
  f64At,
  farthest2,
  firstOf,
  highOf,
  i32At,
  lowOf,
  nearest2,
  nextOf,
  pointAt,
  setF64,
  setI32,
} from "./points/memory";
import { loadHalo, sumRow } from "./points/rows";
import {
  boxes,
  centreWeight,
  clearances,
  correction,
  ISOTROPIC,
  lagCount,
  local,
  lumps,
  masses,
  neighbourRoot,
  nodeCount,
  nodes,
  plain,
  points,
  radii,
  radiusBin,
  radiusCount,
  reach,
  reach2,
  rowOf,
  selfWeight,
  sums,
  symmetric,
  weights,
  widestBin,
} from "./points/settings";
import { addToBin, canTally, loadNarrowHalo, takeCount, tally, tallyError } from "./points/tally";
import { drainTimed, loadHaloTimes, tallyTimed } from "./points/timed-tally";

export { HALO } from "./points/halo";
export * from "./points/settings";
export { edgeBoxes, edgeNodeCount, edgeNodes, edges } from "./points/window";

/** Adds to a centre's row the weight of its neighbours in a bin. The edge sweep takes it away, from `leastBin` on. @inline */
function credit(centre: i32, bin: i32, leastBin: i32, edge: bool, weight: f64): void {
  addF64(rowOf(centre), max(bin, leastBin), (edge ? -weight : weight) * centreWeight(centre));
}

/** @inline */
function leastBinOf(centre: i32, edge: bool): i32 {
  return edge ? radiusBin(f64At(clearances, centre)) : 0;
}

/** Gives every centre the neighbours that were counted for the leaf as a whole. */
function spreadLumps(first: i32, end: i32, edge: bool): void {
  let mass: f64 = 0;
  for (let centre = first; centre < end; centre++) {
    mass += f64At(weights, centre);
    if (!edge && !local) continue;
    const leastBin = leastBinOf(centre, edge);
    for (let bin = 0; bin < radiusCount; bin++) credit(centre, bin, leastBin, edge, f64At(lumps, bin));
  }
  for (let bin = 0; bin < radiusCount; bin++) {
    if (!edge && !local) addF64(sums, bin, (symmetric ? 2 : 1) * mass * f64At(lumps, bin));
    setF64(lumps, bin, 0);
  }
}

/** Counts a weight at once if all distances between two squared bounds fall in one bin. @inline */
function lump(near2: f64, far2: f64, weight: f64): bool {
  const bin = radiusBin(sqrt(near2));
  if (bin === radiusCount || sqrt(far2) > f64At(radii, bin)) return false;
  addF64(lumps, bin, weight);
  return true;
}

/** The counters keep the pooled counts until `finishMainSweep`; others go to the centre's row at once. */
function tallyRow(centre: i32, self: i32, count: i32, edge: bool, origin: v128, error: f64): void {
  const both = symmetric && !edge;
  const pooled = !local && !edge;
  const weight = pooled ? <i32>f64At(weights, centre) : 1;
  tally(centre, weight, both ? self + 1 : 0, count, origin, error);
  if (self >= 0) {
    const missing = both ? selfWeight(centre) / 2 : selfWeight(centre) - f64At(weights, centre);
    addToBin(0, <i64>(missing * weight));
  }
  if (pooled) return;
  const leastBin = leastBinOf(centre, edge);
  for (let bin = 0; bin < radiusCount; bin++) credit(centre, bin, leastBin, edge, takeCount(bin));
}

/** `own` is the place at the halo's start if the centres are in it, and otherwise −1. */
function sumHalo(leaf: i32, first: i32, end: i32, own: i32, count: i32, edge: bool): void {
  if (count === 0) return;
  const low = lowOf(boxes, leaf);
  const high = highOf(boxes, leaf);
  const size = sqrt(farthest2(low, high, low, high));
  const timed = lagCount > 0;
  const tallied = !(edge && (correction === ISOTROPIC || timed)) && canTally(size);
  const error = tallyError(size);
  if (tallied) loadNarrowHalo(count, low);
  else loadHalo(count);
  if (tallied && timed) loadHaloTimes(count);
  for (let centre = first; centre < end; centre++) {
    if (edge && f64At(clearances, centre) > reach) continue;
    const self = own < 0 ? -1 : centre - own;
    if (tallied && timed) {
      tallyTimed(centre, self + 1, count, low, error);
      // Merged records have one layer of times, and are no distance and no time apart.
      if (self >= 0) addToBin(0, <i64>(selfWeight(centre) * f64At(weights, centre)));
    } else if (tallied) tallyRow(centre, self, count, edge, low, error);
    else sumRow(centre, symmetric && !edge ? max(self, 0) : 0, count, self, edge);
  }
}

/** Adds to the halo a leaf's places that are within reach of the box. Gives the new count. */
function gather(leaf: i32, low: v128, high: v128, start: i32): i32 {
  const at = points;
  const most = reach2;
  let count = start;
  let place = firstOf(nodes, leaf);
  const end = endOf(nodes, leaf);
  do {
    const point = pointAt(at, place);
    setI32(HALO_PLACE, count, place);
    count += i32(nearest2(low, high, point, point) <= most);
  } while (++place < end);
  return count;
}

/** Counts at once the halo's places from `start` on that are in one bin from all of the box, and removes them. */
function lumpPlaces(low: v128, high: v128, start: i32, end: i32): i32 {
  let count = start;
  for (let k = start; k < end; k++) {
    const place = i32At(HALO_PLACE, k);
    const point = pointAt(points, place);
    const bin = radiusBin(sqrt(nearest2(low, high, point, point)));
    const split = sqrt(farthest2(low, high, point, point)) > f64At(radii, bin);
    addF64(lumps, bin, f64At(weights, place) * i32(!split));
    setI32(HALO_PLACE, count, place);
    count += i32(split);
  }
  return count;
}

/** One sweep for the centres `first` to `end` of a leaf. `leafSize` is the most places that any leaf holds. */
export function sumLeaf(leaf: i32, first: i32, end: i32, edge: bool, leafSize: i32): void {
  let clearance = Infinity;
  if (edge) for (let centre = first; centre < end; centre++) clearance = min(clearance, f64At(clearances, centre));
  if (edge && clearance > reach) return;
  const low = lowOf(boxes, leaf);
  const high = highOf(boxes, leaf);
  const arcs = edge && correction === ISOTROPIC;
  const beyond2 = arcs ? clearance * clearance : -1;
  const laterOnly = symmetric && !edge;
  const lumping = plain && !arcs && sqrt(farthest2(low, high, low, high)) <= widestBin;

  let own = neighbourRoot > 0 ? -1 : firstOf(nodes, leaf);
  let count = 0;
  if (own >= 0) for (let place = own; place < endOf(nodes, leaf); place++) setI32(HALO_PLACE, count++, place);
  for (let node = laterOnly ? leaf + 1 : neighbourRoot; node < nodeCount; node++) {
    const next = nextOf(nodes, node);
    const near2 = nearest2(low, high, lowOf(boxes, node), highOf(boxes, node));
    const far2 = farthest2(low, high, lowOf(boxes, node), highOf(boxes, node));
    const holdsLeaf = node <= leaf && leaf < next;
    if (near2 > reach2 || far2 <= beyond2) node = next - 1;
    else if (lumping && !holdsLeaf && lump(near2, far2, f64At(masses, node))) node = next - 1;
    else if (next === node + 1 && !holdsLeaf) {
      const gathered = gather(node, low, high, count);
      count = lumping ? lumpPlaces(low, high, count, gathered) : gathered;
      if (count <= HALO - leafSize) continue;
      sumHalo(leaf, first, end, own, count, edge);
      own = -1;
      count = 0;
    }
  }
  sumHalo(leaf, first, end, own, count, edge);
  if (lumping) spreadLumps(first, end, edge);
}

export function finishMainSweep(): void {
  if (lagCount > 0) drainTimed();
  else for (let bin = 0; bin < radiusCount; bin++) addF64(sums, bin, (symmetric ? 2 : 1) * takeCount(bin));
}

/** Sums the listed pairs, (neighbour, centre) after (neighbour, centre), in which each centre's are together. */
export function sumListed(list: usize, length: i32, edge: bool): void {
  for (let k = 0; k < length; ) {
    const centre = i32At(list, 2 * k + 1);
    let count = 0;
    let self = -1;
    for (; k < length && count < HALO && i32At(list, 2 * k + 1) === centre; k++) {
      if (i32At(list, 2 * k) === centre) self = count;
      setI32(HALO_PLACE, count++, i32At(list, 2 * k));
    }
    loadHalo(count);
    sumRow(centre, 0, count, self, edge);
  }
}
