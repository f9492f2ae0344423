// Equal bins over the sample's range. x goes in the largest k < L with k·(max − min) ≤ L·(x − min), in f64.
import { end, highest, lowest, size, spare, values } from "./sample";
import { all, minus, plus, rounder, times } from "./vector";

/** More than the most bins that a caller may ask for. */
export const MOST_EDGES = 1024;

/** Four tallies for each bin, taken in turn, so that one increment need not wait for the last. */
const TALLIES = memory.data(16 * MOST_EDGES, 16);

export let bins = 0;

export function setBins(count: i32): void {
  bins = count;
}

/** @inline */
export function countIn(bin: i32): i32 {
  const at = TALLIES + 16 * bin;
  return load<i32>(at) + load<i32>(at, 4) + load<i32>(at, 8) + load<i32>(at, 12);
}

/** How far edge k lies above the lowest value. @inline */
export function edgeOffset(k: i32): f64 {
  return k * ((highest - lowest) / bins);
}

/** Applies the rule itself to one vector's values, for which the guess may be out by one. @inline */
function settle<T>(offset: usize): void {
  const span = highest - lowest;
  for (let at = offset; at < offset + 16; at += sizeof<T>()) {
    const reach = bins * (<f64>load<T>(values + at) - lowest);
    let bin = <i32>load<i16>(spare + at);
    bin += <i32>((bin + 1) * span <= reach) - <i32>(bin * span > reach);
    store<i16>(spare + at, min(bin, bins - 1));
  }
}

/** @inline */
function tally(bin: usize, turn: usize): void {
  const at = (bin << 4) + turn;
  store<i32>(at, load<i32>(at, TALLIES) + 1, TALLIES);
}

/** Leaves each value's bin in the low 16 bits of its place in `spare`. */
function findBins<T>(): void {
  const origin = all<T>(lowest);
  const factor = all<T>(bins / (highest - lowest));
  const clear = all<T>(0.5 - bins * (sizeof<T>() === 4 ? 4e-7 : 1e-15));
  let at: usize = 0;
  do {
    const place = minus<T>(times<T>(minus<T>(v128.load(values + at), origin), factor), all<T>(0.5));
    const rounded = plus<T>(place, rounder<T>());
    v128.store(spare + at, rounded);
    const offCentre = v128.abs<T>(minus<T>(place, minus<T>(rounded, rounder<T>())));
    if (v128.any_true(v128.gt<T>(offCentre, clear))) settle<T>(at);
    at += 16;
  } while (at < end);
}

export function countBins<T>(): void {
  findBins<T>();
  memory.fill(TALLIES, 0, 16 * bins);
  const stop = spare + size * sizeof<T>();
  let at = spare;
  for (; at + 4 * sizeof<T>() <= stop; at += 4 * sizeof<T>()) {
    tally(load<u16>(at), 0);
    tally(load<u16>(at, sizeof<T>()), 4);
    tally(load<u16>(at, 2 * sizeof<T>()), 8);
    tally(load<u16>(at, 3 * sizeof<T>()), 12);
  }
  for (; at < stop; at += sizeof<T>()) tally(load<u16>(at), 0);
}
