// Finds the points of a window that have the same value in every run. A hash only proposes: the values decide.
// Runs are compared in order, so a copy is the very bits that the point's own fit would give, in any window.
import { yieldToEventLoop } from "../../support/platform.ts";
import type { Window } from "./reader.ts";

/** A few runs tell most points apart, at a small part of the cost of reading them all. */
const PROBED_RUNS = 24;
const TRIAL_POINTS = 1024;
const VALUES_BETWEEN_YIELDS = 2 ** 22;

export function allColumns(count: number): Uint32Array {
  const columns = new Uint32Array(count);
  for (let column = 0; column < count; column++) columns[column] = column;
  return columns;
}

/** Missing values are all alike. */
export const sameValue = (a: number, b: number): boolean => a === b || !(Number.isFinite(a) || Number.isFinite(b));

/** A 32-bit hash of each column's values in `probes` evenly spread runs. */
export function hashColumns({ values, runs, stride }: Window, columns: Uint32Array, probes = PROBED_RUNS): Int32Array {
  const hashes = new Int32Array(columns.length);
  const double = new Float64Array(1);
  const words = new Int32Array(double.buffer);
  for (let run = 0; run < runs; run += Math.ceil(runs / probes)) {
    for (let i = 0; i < columns.length; i++) {
      const value = values[run * stride + columns[i]];
      // Adding zero turns −0 into 0.
      double[0] = Number.isFinite(value) ? value + 0 : Number.MAX_VALUE;
      const mixed = Math.imul(Math.imul(hashes[i] ^ words[0], 0x85ebca6b) ^ words[1], 0xc2b2ae35);
      hashes[i] = mixed ^ (mixed >>> 15);
    }
  }
  return hashes;
}

/** About what share of the points repeat another, judged by the first few lines. */
export function repeatedShare(window: Window): number {
  const hashes = hashColumns(window, allColumns(Math.min(window.count, TRIAL_POINTS)));
  return 1 - new Set(hashes).size / hashes.length;
}

/** Marks the members that differ from their leader in runs `first` to `first + 3`. Four at once share the look-ups. */
function compareRuns(
  window: Window,
  first: number,
  members: Uint32Array,
  leaders: Uint32Array,
  differs: Uint8Array,
): void {
  const { values, runs, stride } = window;
  const [a, b, c, d] = [0, 1, 2, 3].map((step) => values.subarray(Math.min(first + step, runs - 1) * stride));
  for (let i = 0; i < members.length; i++) {
    const p = members[i];
    const q = leaders[p];
    if (a[p] === a[q] && b[p] === b[q] && c[p] === c[q] && d[p] === d[q]) continue;
    if (!(sameValue(a[p], a[q]) && sameValue(b[p], b[q]) && sameValue(c[p], c[q]) && sameValue(d[p], d[q])))
      differs[i] = 1;
  }
}

/** Points each of `columns` at the first of them with its hash, and gives back those that turn out to differ from it. */
async function match(window: Window, columns: Uint32Array, probes: number, leaders: Uint32Array): Promise<Uint32Array> {
  const firstWith = new Map<number, number>();
  const hashes = hashColumns(window, columns, probes);
  for (let i = 0; i < columns.length; i++) {
    const leader = firstWith.get(hashes[i]);
    if (leader === undefined) firstWith.set(hashes[i], columns[i]);
    else leaders[columns[i]] = leader;
  }
  const members = columns.filter((column) => leaders[column] !== column);
  const differs = new Uint8Array(members.length);
  for (let run = 0, compared = 0; run < window.runs && members.length > 0; run += 4) {
    compareRuns(window, run, members, leaders, differs);
    compared += 4 * members.length;
    if (compared < VALUES_BETWEEN_YIELDS) continue;
    compared = 0;
    await yieldToEventLoop();
  }
  const strays = members.filter((_, i) => differs[i]);
  for (const column of strays) leaders[column] = column;
  return strays;
}

/** For each column, the lowest one with the same values. */
export async function findLeaders(window: Window): Promise<Uint32Array> {
  const leaders = allColumns(window.count);
  const strays = await match(window, allColumns(window.count), PROBED_RUNS, leaders);
  await match(window, strays, window.runs, leaders);
  return leaders;
}
