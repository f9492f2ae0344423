// Values in rising order.

/** The values that are not NaN, sorted. */
export function sortedValues(values: ArrayLike<number>): Float64Array {
  const sorted = new Float64Array(values).sort();
  let count = sorted.length;
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--;
  return sorted.subarray(0, count);
}

/** The first index below `end` at which `holds` is true, as it is at all later ones; otherwise `end`. */
export function firstWhere(end: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, end];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function countUpTo(sorted: ArrayLike<number>, value: number): number {
  return firstWhere(sorted.length, (index) => sorted[index] > value);
}

function mergeTwo(a: Float64Array, b: Float64Array): Float64Array {
  const merged = new Float64Array(a.length + b.length);
  let [i, j] = [0, 0];
  while (i < a.length && j < b.length) merged[i + j] = a[i] <= b[j] ? a[i++] : b[j++];
  merged.set(i < a.length ? a.subarray(i) : b.subarray(j), i + j);
  return merged;
}

export function mergeSorted(lists: readonly Float64Array[]): Float64Array {
  if (lists.length <= 1) return lists[0] ?? new Float64Array();
  const half = lists.length >> 1;
  return mergeTwo(mergeSorted(lists.slice(0, half)), mergeSorted(lists.slice(half)));
}
