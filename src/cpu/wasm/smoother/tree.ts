// The exponents of rows and boxes as one query sees them, and the two walks down the tree.
import { DOUBLE, LANES, Real, SIZE } from "../real";
import { add, at, broadcast, mul, offset, splat } from "./vectors";

// As in kernels/smoother.ts.
export const LEAF_ROWS = 32;
const FAN_OUT = 16;
const NEAR_ENOUGH: Real = 6;

const MOST_LEVELS = 8;

/** For each level, where its boxes lie and how many nodes it has. Siblings lie together: by axis, lows then highs. */
const levels = memory.data(8 * MOST_LEVELS);
const gapsByLevel = memory.data(MOST_LEVELS * FAN_OUT * SIZE, 16);
const leafScratch = memory.data(LEAF_ROWS * SIZE, 16);

export let dims = 0;
export let axes = 0;
export let windowed = false;
export let rowCount = 0;
/** Leaf after leaf: LEAF_ROWS coordinates for each axis. */
let coordinates: usize = 0;
let top = 0;

export let query: usize = 0;
export let factors: usize = 0;
let leftOut = -1;

export let nearest = 0;
export let nearestExponent: Real = 0;

export function setRows(address: usize, count: i32, continuous: i32, allAxes: i32, epanechnikov: bool): void {
  coordinates = address;
  rowCount = count;
  dims = continuous;
  axes = allAxes;
  windowed = epanechnikov;
}

/** Call it from the leaves up. */
export function setLevel(level: i32, boxes: usize, nodes: i32): void {
  store<u32>(levels + 8 * level, <u32>boxes);
  store<i32>(levels + 8 * level, nodes, 4);
  top = level;
}

export function setQuery(address: usize, axisFactors: usize, rowLeftOut: i32): void {
  query = address;
  factors = axisFactors;
  leftOut = rowLeftOut;
}

/** @inline */
export function columnOf(leaf: i32, axis: i32): usize {
  return at(coordinates, (leaf * axes + axis) * LEAF_ROWS);
}

/** @inline */
function square(v: v128): v128 {
  return mul(v, v);
}

/** The exponent that a distance of `gap` adds on a category's axis, or on that of a window. @inline */
function step(gap: v128, axis: i32): v128 {
  const factor = broadcast(at(factors, axis));
  if (axis < dims) return v128.and(v128.le<Real>(factor, gap), splat(Infinity));
  const known = DOUBLE ? load<f64>(at(query, axis)) >= 0 : load<i32>(at(query, axis)) >= 0;
  return v128.and(v128.lt<Real>(splat(0), gap), known ? factor : splat(0));
}

/** @inline */
function gaussianExponents(leaf: i32, out: usize): void {
  const count = windowed ? 0 : dims;
  const point = query;
  const scales = factors;
  const rows = columnOf(leaf, 0);
  for (let first = 0; first < LEAF_ROWS; first += 8 * LANES) {
    let q0 = splat(0);
    let q1 = q0;
    let q2 = q0;
    let q3 = q0;
    let q4 = q0;
    let q5 = q0;
    let q6 = q0;
    let q7 = q0;
    for (let axis = 0; axis < count; axis++) {
      const here = broadcast(at(point, axis));
      const scale = broadcast(at(scales, axis));
      const column = at(rows, axis * LEAF_ROWS + first);
      q0 = add(q0, square(mul(offset(v128.load(column), here), scale)));
      q1 = add(q1, square(mul(offset(v128.load(column, 16), here), scale)));
      q2 = add(q2, square(mul(offset(v128.load(column, 32), here), scale)));
      q3 = add(q3, square(mul(offset(v128.load(column, 48), here), scale)));
      q4 = add(q4, square(mul(offset(v128.load(column, 64), here), scale)));
      q5 = add(q5, square(mul(offset(v128.load(column, 80), here), scale)));
      q6 = add(q6, square(mul(offset(v128.load(column, 96), here), scale)));
      q7 = add(q7, square(mul(offset(v128.load(column, 112), here), scale)));
    }
    const target = at(out, first);
    v128.store(target, q0);
    v128.store(target, q1, 16);
    v128.store(target, q2, 32);
    v128.store(target, q3, 48);
    v128.store(target, q4, 64);
    v128.store(target, q5, 80);
    v128.store(target, q6, 96);
    v128.store(target, q7, 112);
  }
}

/** The exponent of each row of a leaf. It is infinite for padding, and for the row left out. */
export function rowExponents(leaf: i32, out: usize): void {
  gaussianExponents(leaf, out);
  for (let axis = windowed ? 0 : dims; axis < axes; axis++) {
    const here = broadcast(at(query, axis));
    const column = columnOf(leaf, axis);
    for (let i = 0; i < LEAF_ROWS; i += LANES) {
      const gap = v128.abs<Real>(offset(v128.load(at(column, i)), here));
      v128.store(at(out, i), add(v128.load(at(out, i)), step(gap, axis)));
    }
  }
  const first = leaf * LEAF_ROWS;
  if (<u32>(leftOut - first) < <u32>LEAF_ROWS) store<Real>(at(out, leftOut - first), <Real>Infinity);
  for (let i = rowCount - first; i < LEAF_ROWS; i++) store<Real>(at(out, i), <Real>Infinity);
}

/** For each child of `parent` at `level`, an exponent that none of its rows is below. */
function childGaps(level: i32, parent: i32): usize {
  const out = at(gapsByLevel, level * FAN_OUT);
  const boxes = at(<usize>load<u32>(levels + 8 * level), parent * axes * 2 * FAN_OUT);
  const gaussianAxes = windowed ? 0 : dims;
  const zero = splat(0);
  for (let i = 0; i < FAN_OUT; i += LANES) {
    let sum = zero;
    for (let axis = 0; axis < axes; axis++) {
      const here = broadcast(at(query, axis));
      const lows = at(boxes, axis * 2 * FAN_OUT + i);
      const outside = v128.pmax<Real>(offset(v128.load(lows), here), offset(here, v128.load(at(lows, FAN_OUT))));
      const gap = v128.pmax<Real>(outside, zero);
      if (axis < gaussianAxes) sum = add(sum, square(mul(gap, broadcast(at(factors, axis)))));
      else sum = add(sum, step(gap, axis));
    }
    v128.store(at(out, i), sum);
  }
  return out;
}

/** @inline */
function childCount(level: i32, parent: i32): i32 {
  return min(FAN_OUT, load<i32>(levels + 8 * level, 4) - parent * FAN_OUT);
}

/** @inline */
function indexOfLeast(array: usize, count: i32): i32 {
  let index = 0;
  let least = load<Real>(array);
  for (let i = 1; i < count; i++) {
    const value = load<Real>(at(array, i));
    index = select(i, index, value < least);
    least = select(value, least, value < least);
  }
  return index;
}

function searchLeaf(leaf: i32): void {
  rowExponents(leaf, leafScratch);
  const row = indexOfLeast(leafScratch, LEAF_ROWS);
  const exponent = load<Real>(at(leafScratch, row));
  if (exponent >= nearestExponent) return;
  nearestExponent = exponent;
  nearest = leaf * LEAF_ROWS + row;
}

function search(level: i32, parent: i32): void {
  const gaps = childGaps(level, parent);
  while (nearestExponent > NEAR_ENOUGH) {
    const child = indexOfLeast(gaps, childCount(level, parent));
    if (load<Real>(at(gaps, child)) >= nearestExponent) return;
    store<Real>(at(gaps, child), <Real>Infinity);
    if (level > 0) search(level - 1, parent * FAN_OUT + child);
    else searchLeaf(parent * FAN_OUT + child);
  }
}

/** Sets `nearest` and `nearestExponent`. `own` is the row that the query is, or −1. */
export function findNearest(own: i32): void {
  const isItself = own >= 0 && leftOut < 0;
  nearest = max(own, 0);
  nearestExponent = isItself ? 0 : <Real>Infinity;
  if (own >= 0 && !isItself) searchLeaf(own / LEAF_ROWS);
  if (nearestExponent > NEAR_ENOUGH) search(top, 0);
}

function collect(
  level: i32,
  parent: i32,
  limit: Real,
  firstLeaf: i32,
  leaves: usize,
  leafGaps: usize,
  found: i32,
): i32 {
  const gaps = childGaps(level, parent);
  const firstNode = firstLeaf >> (ctz(FAN_OUT) * level);
  for (let i = max(0, firstNode - parent * FAN_OUT), count = childCount(level, parent); i < count; i++) {
    const gap = load<Real>(at(gaps, i));
    if (level === 0) {
      store<i32>(leaves + 4 * found, parent * FAN_OUT + i);
      store<Real>(at(leafGaps, found), gap);
      found += <i32>(gap <= limit);
    } else if (gap <= limit)
      found = collect(level - 1, parent * FAN_OUT + i, limit, firstLeaf, leaves, leafGaps, found);
  }
  return found;
}

/** Lists in order the leaves from `firstLeaf` on that may hold a finite exponent of at most `limit`, and gives how many. */
export function leavesWithin(limit: Real, firstLeaf: i32, leaves: usize, leafGaps: usize): i32 {
  return collect(top, 0, min(limit, <Real>(DOUBLE ? f64.MAX_VALUE : 1e29)), firstLeaf, leaves, leafGaps, 0);
}
