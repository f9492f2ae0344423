// Lloyd's k-means in the plane, with a KD tree over the centres, since k may be a tenth of the points or more.
import { yieldToEventLoop } from "../../support/platform.ts";
import type { Random } from "../../support/random.ts";
import { allColumns } from "./grouping.ts";

const MOST_ROUNDS = 10;
const POINTS_BETWEEN_YIELDS = 2 ** 14;

type Plane = readonly Float64Array[];

/** Each range of the order has its median on one axis in the middle, with the lesser points before it. */
function kdOrder(centres: Plane): Uint32Array {
  const order = allColumns(centres[0].length);
  function split(part: Uint32Array, axis: number): void {
    if (part.length < 2) return;
    part.sort((a, b) => centres[axis][a] - centres[axis][b]);
    split(part.subarray(0, part.length >> 1), 1 - axis);
    split(part.subarray((part.length >> 1) + 1), 1 - axis);
  }
  split(order, 0);
  return order;
}

function nearestCentre(
  [xs, ys]: Plane,
  order: Uint32Array,
  x: number,
  y: number,
): { centre: number; distance: number } {
  const best = { centre: 0, distance: Number.POSITIVE_INFINITY };
  function search(low: number, high: number, axis: number): void {
    if (low >= high) return;
    const middle = (low + high) >> 1;
    const centre = order[middle];
    const dx = x - xs[centre];
    const dy = y - ys[centre];
    if (dx * dx + dy * dy < best.distance) Object.assign(best, { centre, distance: dx * dx + dy * dy });
    const across = axis === 0 ? dx : dy;
    search(across < 0 ? low : middle + 1, across < 0 ? middle : high, 1 - axis);
    if (across * across < best.distance) search(across < 0 ? middle + 1 : low, across < 0 ? high : middle, 1 - axis);
  }
  search(0, order.length, 0);
  return best;
}

function standardised(column: Float64Array): Float64Array {
  const mean = column.reduce((sum, value) => sum + value / column.length, 0);
  const reach = column.reduce((most, value) => Math.max(most, Math.abs(value - mean)), 0) || 1;
  const scaled = column.map((value) => (value - mean) / reach);
  const sd = Math.sqrt(scaled.reduce((sum, value) => sum + value * value, 0) / column.length) || 1;
  return scaled.map((value) => value / sd);
}

/** Up to `k` points at distinct places, spread evenly over the order of x so that no cluster is left out. */
function firstCentres([xs, ys]: Plane, k: number, random: Random): Uint32Array {
  const sorted = allColumns(xs.length).sort((a, b) => xs[a] - xs[b] || ys[a] - ys[b]);
  const distinct = sorted.filter((p, i) => i === 0 || xs[p] !== xs[sorted[i - 1]] || ys[p] !== ys[sorted[i - 1]]);
  if (distinct.length <= k) return distinct;
  const start = random.uniform();
  return allColumns(k).map((i) => distinct[Math.floor(((i + start) * distinct.length) / k)]);
}

/** Of each cluster of the standardised columns, the point nearest its centre and how many it stands for. */
export async function kMeans(columns: Plane, k: number, random: Random, check: () => void) {
  const plane = columns.map(standardised);
  const seeds = firstCentres(plane, k, random);
  let centres = plane.map((axis) => Float64Array.from(seeds, (point) => axis[point]));
  for (let round = 1; ; round++) {
    const order = kdOrder(centres);
    const [sizes, sumX, sumY, closest] = [0, 0, 0, Number.POSITIVE_INFINITY].map((start) =>
      new Float64Array(seeds.length).fill(start),
    );
    const nearest = new Uint32Array(seeds.length);
    for (let point = 0; point < plane[0].length; point++) {
      const { centre, distance } = nearestCentre(centres, order, plane[0][point], plane[1][point]);
      sizes[centre]++;
      sumX[centre] += plane[0][point];
      sumY[centre] += plane[1][point];
      if (distance < closest[centre]) [closest[centre], nearest[centre]] = [distance, point];
      if (point % POINTS_BETWEEN_YIELDS === 0) await yieldToEventLoop().then(check);
    }
    const old = centres;
    centres = [sumX, sumY].map((sums, axis) => sums.map((sum, i) => (sizes[i] > 0 ? sum / sizes[i] : old[axis][i])));
    const settled = centres.every((axis, a) => axis.every((value, i) => Math.abs(value - old[a][i]) < 1e-9));
    if (settled || round === MOST_ROUNDS) {
      return { points: nearest.filter((_, i) => sizes[i] > 0), weights: sizes.filter((size) => size > 0) };
    }
  }
}
