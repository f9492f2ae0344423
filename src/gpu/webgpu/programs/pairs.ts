import {
  binsOf,
  isSymmetric,
  type PairRules,
  type PairsResult,
  type PairsShared,
  type PairsTask,
  sweepsOf,
  type UnsurePairs,
} from "../../../kernels/pairs.ts";
import type { Places } from "../../../kernels/places.ts";
import { binOf } from "../../../partition/bins.ts";
import { linksOf } from "../../../partition/links.ts";
import weights from "../../../shaders/pair-weights.wgsl";
import shader from "../../../shaders/pairs.wgsl";
import type { GpuTaskProgram } from "../program.ts";
import type { DeviceArray, GpuScope } from "../scope.ts";
import { encodeRules } from "./pairs/encode.ts";
import { listLinks, type Pages, uploadPlaces } from "./pairs/pages.ts";

/** Loop iterations in one invocation. Some drivers end loops silently not far above this. */
const MOST_STEPS = 16_000;
const MOST_NEIGHBOURS = 512;

/** Workgroup memory is zeroed for every link, so a short table gets a small one. */
const GROUP_BINS = [64, 1280];

/** The product of two lighter weights would keep under 18 bits in the fixed-point sums. */
const LEAST_WEIGHT = 2 ** -7;

/** Loop iterations for one pair, apart from its edge weight: searches of the radii and lags, and smoothing. */
function stepsPerPair({ radii, time, bandwidth }: PairRules, layers: number): number {
  const search = (values: Float64Array): number => Math.log2(values.length + 1) + 1;
  const smoothed = bandwidth ? radii.reduce((most, r, k) => Math.max(most, binOf(radii, r + 2 * bandwidth) - k), 0) : 0;
  return 2 * search(radii) + smoothed + (time ? 3 * layers * search(time.lags) : 0);
}

/** Room for every pair of a small task, and for far more than the usual share of a large one. */
function unsureCapacity(pairs: number, scope: GpuScope): number {
  return Math.ceil(Math.min(pairs + 8, 2 ** 16 + pairs / 16, 2 ** 21, scope.maxBufferBytes / 8 - 1));
}

async function readUnsure(scope: GpuScope, list: DeviceArray, count: number): Promise<UnsurePairs> {
  const words = await scope.read(list, Uint32Array, 2 * count, 2);
  const sorted = new Uint32Array(words.length);
  let [front, back] = [0, words.length];
  for (let k = 0; k < words.length; k += 2) {
    const to = words[k + 1] >>> 31 ? back - 2 : front;
    sorted[to] = words[k];
    sorted[to + 1] = words[k + 1] & 0x7fffffff;
    if (words[k + 1] >>> 31) back -= 2;
    else front += 2;
  }
  return { main: sorted.subarray(0, front), edge: sorted.subarray(front) };
}

function fixedPointAt(words: Uint32Array, bin: number): number {
  return (words[3 * bin + 2] | 0) * 2 ** 32 + words[3 * bin + 1] + words[3 * bin] / 2 ** 32;
}

/** Whether the errors that the shader gathered beside a smoothed curve are within what is promised of it. */
function smoothedWell({ radii }: PairRules, words: Uint32Array, sums: Float64Array): boolean {
  const peak = radii.reduce((most, r, k) => (r > 0 ? Math.max(most, sums[k] / r) : most), 0);
  return radii.every((r, k) => r === 0 || fixedPointAt(words, sums.length + k) <= Math.max(sums[k], 1e-3 * peak * r));
}

export const open: GpuTaskProgram<PairsShared, PairsTask, PairsResult> = async (shared, session) => {
  const { rules } = shared;
  const encoded = encodeRules(rules);
  const fits = encoded.fits && encoded.tables.byteLength <= session.maxBufferBytes;
  const tables = fits ? session.upload(encoded.tables) : null;
  const resident = shared.places && uploadPlaces(session, rules, shared.places);

  return async (task, scope) => {
    const places = (task.places ?? shared.places) as Places;
    const paged = task.places ? uploadPlaces(scope, rules, places) : (resident as Pages);
    const sums = new Float64Array((rules.local ? task.count : places.layers) * binsOf(rules));
    const bins = sums.length * (rules.bandwidth ? 2 : 1);
    const steps = stepsPerPair(rules, places.layers);
    const declined: PairsResult = { sums: new Float64Array(0), unsure: "all" };
    if (!tables || 12 * bins > scope.maxBufferBytes) return declined;
    if (steps + encoded.outlineSteps > MOST_STEPS || paged.leastWeight < LEAST_WEIGHT) return declined;

    const lists = sweepsOf(rules).flatMap((sweep) => {
      // The main sweep of the isotropic correction has no weights, and gets the lean pipeline.
      const outline = sweep === "main" && rules.correction === "isotropic" ? 0 : encoded.outline;
      const pairSteps = steps + (outline ? encoded.outlineSteps : 0);
      const span = Math.min(Math.floor(MOST_STEPS / pairSteps), MOST_NEIGHBOURS);
      const links = listLinks(linksOf(rules, places, task, sweep, sums), paged, span, scope.maxBufferBytes / 16);
      return links.map((list) => ({ ...list, sweep, outline, work: 10 * pairSteps }));
    });
    const pairs = lists.reduce((total, list) => total + list.pairs[list.pairs.length - 1], 0);
    const capacity = unsureCapacity(pairs, scope);
    const outputs = { sums: scope.zeros(3 * bins), unsure: scope.zeros(2 + 2 * capacity) };
    const groupBins = rules.local ? undefined : GROUP_BINS.find((size) => size >= bins);

    for (const { sweep, outline, work, centrePage, neighbourPage, words, pairs } of lists) {
      const constants = { OUTLINE: outline, GROUP_BINS: groupBins ?? GROUP_BINS[0] };
      const { sum_pairs } = await scope.pipelines([shader, weights], ["sum_pairs"], constants);
      const [centres, neighbours] = [paged.pages[centrePage], paged.pages[neighbourPage]];
      const buffers = {
        ...outputs,
        tables,
        links: scope.upload(Uint32Array.from(words)),
        centres: centres.places,
        neighbours: neighbours.places,
        centre_times: centres.times,
        neighbour_times: neighbours.times,
      };
      const params = {
        ...encoded.params,
        centre_page: centrePage * paged.size,
        neighbour_page: neighbourPage * paged.size,
        first_centre: task.first,
        edge: Number(sweep === "edge"),
        both: Number(sweep === "main" && isSymmetric(rules, places)),
        merged: Number(places.weighting === "records"),
        layers: places.layers,
        time_slack: paged.timeSlack,
        group_bins: groupBins ? bins : 0,
      };
      await scope.inSlices(
        pairs.length - 1,
        pairs.map((count) => count * work),
        (first, count, work) =>
          scope.dispatch(sum_pairs, {
            params: { ...params, first_link: first, end_link: first + count },
            buffers,
            groups: count,
            work,
          }),
      );
    }

    const [words, [unsure]] = await Promise.all([
      scope.read(outputs.sums, Uint32Array, 3 * bins),
      scope.read(outputs.unsure, Uint32Array, 1),
    ]);
    for (let bin = 0; bin < sums.length; bin++) sums[bin] += fixedPointAt(words, bin);
    if (unsure > capacity || (rules.bandwidth && !smoothedWell(rules, words, sums))) return declined;
    return { sums, unsure: unsure > 0 ? await readUnsure(scope, outputs.unsure, unsure) : undefined };
  };
};
