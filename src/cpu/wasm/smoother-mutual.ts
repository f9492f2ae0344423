// Weighs each pair of rows once, and adds it to the sums of both. See kernels/smoother-mutual.ts.
import { LANES, Real, SIZE } from "./real";
import { axes, columnOf, LEAF_ROWS, leavesWithin, rowCount, rowExponents, setQuery } from "./smoother/tree";
import { add, at, exponentiate, mul, splat, total } from "./smoother/vectors";

export { setLevel, setRows } from "./smoother/tree";

const BATCH_LEAVES = 16;
const MOST_AXES = 64;

const weights = memory.data(BATCH_LEAVES * LEAF_ROWS * SIZE, 16);
const point = memory.data(MOST_AXES * SIZE, 16);

/** Leaf after leaf: LEAF_ROWS values for each column, of which the first is all ones. */
let values: usize = 0;
let columns = 0;
/** Laid out as `values`: what one leaf's rows add to the others, in Reals. Zero between leaves. */
let partials: usize = 0;
/** A byte for each leaf, set while it has partials. */
let touched: usize = 0;
let near: usize = 0;
let nearGaps: usize = 0;

export function setArrays(
  forValues: usize,
  count: i32,
  forPartials: usize,
  forTouched: usize,
  forNear: usize,
  forGaps: usize,
): void {
  values = forValues;
  columns = count;
  partials = forPartials;
  touched = forTouched;
  near = forNear;
  nearGaps = forGaps;
}

/** Adds weight × own value to the partials at `target`, and gives weight × their values. @inline */
function trade(weight: v128, own: v128, target: usize, theirs: usize): v128 {
  v128.store(target, add(v128.load(target), mul(weight, own)));
  return mul(weight, v128.load(theirs));
}

/** @inline */
function addWeight(target: usize, weight: usize, offset: usize): void {
  v128.store(target + offset, add(v128.load(target + offset), v128.load(weight + offset)));
}

/** Adds a batch's weights to the partials of the column of ones. */
function giveWeights(leaves: usize, count: i32): void {
  const stride = columns * LEAF_ROWS;
  const firstTarget = partials;
  const end = leaves + 4 * count;
  let weight = weights;
  do {
    let target = at(firstTarget, load<i32>(leaves) * stride);
    for (let i = 0; i < LEAF_ROWS; i += 8 * LANES, weight += 128, target += 128) {
      addWeight(target, weight, 0);
      addWeight(target, weight, 16);
      addWeight(target, weight, 32);
      addWeight(target, weight, 48);
      addWeight(target, weight, 64);
      addWeight(target, weight, 80);
      addWeight(target, weight, 96);
      addWeight(target, weight, 112);
    }
    leaves += 4;
  } while (leaves < end);
}

/** Trades one column between a row and a batch of leaves, and gives the row's sum. */
function tradeColumn(leaves: usize, count: i32, column: i32, ownValue: Real): f64 {
  const own = v128.splat<Real>(ownValue);
  const stride = columns * LEAF_ROWS;
  const firstTarget = at(partials, column * LEAF_ROWS);
  const toValues = values - partials;
  const end = leaves + 4 * count;
  let weight = weights;
  let even = splat(0);
  let odd = even;
  do {
    let target = at(firstTarget, load<i32>(leaves) * stride);
    for (let i = 0; i < LEAF_ROWS; i += 4 * LANES, weight += 64, target += 64) {
      const theirs = target + toValues;
      const first = trade(v128.load(weight), own, target, theirs);
      even = add(even, add(first, trade(v128.load(weight, 16), own, target + 16, theirs + 16)));
      const third = trade(v128.load(weight, 32), own, target + 32, theirs + 32);
      odd = add(odd, add(third, trade(v128.load(weight, 48), own, target + 48, theirs + 48)));
    }
    leaves += 4;
  } while (leaves < end);
  return total(add(even, odd));
}

/** @inline */
function accumulate(sums: usize, index: i32, amount: f64): void {
  store<f64>(sums + 8 * index, load<f64>(sums + 8 * index) + amount);
}

function pairRow(leaf: i32, row: i32, factors: usize, reach: Real, sums: usize): void {
  for (let axis = 0; axis < axes; axis++) memory.copy(at(point, axis), at(columnOf(leaf, axis), row), SIZE);
  setQuery(point, factors, -1);
  // The row's own leaf comes first.
  const found = leavesWithin(reach, leaf, near, nearGaps);
  const slot = leaf * columns * LEAF_ROWS + row;
  for (let first = 0; first < found; first += BATCH_LEAVES) {
    const count = min(BATCH_LEAVES, found - first);
    const leaves = near + 4 * first;
    for (let k = 0; k < count; k++) {
      rowExponents(load<i32>(leaves + 4 * k), at(weights, k * LEAF_ROWS));
      store<u8>(touched + load<i32>(leaves + 4 * k), 1);
    }
    if (first === 0) for (let earlier = 0; earlier <= row; earlier++) store<Real>(at(weights, earlier), <Real>Infinity);
    accumulate(sums, slot, exponentiate(weights, count * LEAF_ROWS, 0) + (first === 0 ? 1 : 0));
    giveWeights(leaves, count);
    for (let column = 1, index = slot + LEAF_ROWS; column < columns; column++, index += LEAF_ROWS) {
      const own = load<Real>(at(values, index));
      accumulate(sums, index, tradeColumn(leaves, count, column, own) + (first === 0 ? <f64>own : 0));
    }
  }
}

/** `sums` is f64, laid out as `values`. The partials join it after each leaf, so no Real takes many terms. */
export function pairLeaf(leaf: i32, factors: usize, reach: Real, sums: usize): void {
  for (let row = 0; row < min(LEAF_ROWS, rowCount - leaf * LEAF_ROWS); row++) pairRow(leaf, row, factors, reach, sums);
  const length = columns * LEAF_ROWS;
  for (let other = leaf; other * LEAF_ROWS < rowCount; other++) {
    if (!load<u8>(touched + other)) continue;
    store<u8>(touched + other, 0);
    let source = at(partials, other * length);
    for (
      let target = sums + 8 * other * length, end = target + 8 * length;
      target < end;
      target += 16, source += 2 * SIZE
    ) {
      const pair = SIZE === 8 ? v128.load(source) : f64x2.promote_low_f32x4(v128.load64_zero(source));
      v128.store(target, f64x2.add(v128.load(target), pair));
    }
    memory.fill(at(partials, other * length), 0, length * SIZE);
  }
}
