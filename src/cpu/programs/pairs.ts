import {
  binsOf,
  CORRECTIONS,
  directionOf,
  isPlain,
  isSymmetric,
  type PairRules,
  type PairsResult,
  type PairsShared,
  type PairsTask,
  reachOf,
  sweepsOf,
} from "../../kernels/pairs.ts";
import { LEAF, type Places } from "../../kernels/places.ts";
import { binTable, spacingOf } from "../../partition/bins.ts";
import { cellsOf, endOf, firstOf } from "../../partition/box-tree.ts";
import { stripsOf } from "../../partition/window/strips.ts";
import { type Globals, setGlobals } from "../globals.ts";
import type { Heap } from "../heap.ts";
import type { CpuTaskProgram } from "../program.ts";
import { loadWindow } from "./points/window.ts";

interface Exports extends Globals<"HALO"> {
  sumLeaf(leaf: number, first: number, end: number, edge: boolean, leafSize: number): void;
  finishMainSweep(): void;
  sumListed(list: number, length: number, edge: boolean): void;
}

/** Past this many bins, clearing and draining their counters would outweigh a task. */
const MOST_COUNTED_BINS = 2 ** 17;

/** Gives whether the main sweep can be tallied in whole numbers, if the places' weights are whole. */
function loadBins(wasm: Exports, heap: Heap, rules: PairRules): boolean {
  const { radii, time: { lags, period } = { lags: new Float64Array(0), period: [0, 1] } } = rules;
  const reach = reachOf(rules);
  const [byRadius, byLag] = [binTable(radii, reach), binTable(lags, lags.at(-1) ?? 0)];
  const { step, stray, widest } = spacingOf(radii);
  setGlobals(wasm, {
    reach,
    reach2: reach * reach * (1 + 1e-15),
    radii: heap.copy(Float64Array, [...radii, Number.POSITIVE_INFINITY]),
    radiusCount: radii.length,
    radiusStarts: heap.copy(Int32Array, byRadius.starts),
    radiusScale: byRadius.scale,
    radiusStep: step,
    radiusStray: stray,
    widestBin: widest,
    lags: heap.copy(Float64Array, [...lags, Number.POSITIVE_INFINITY]),
    lagCount: lags.length,
    lagStarts: heap.copy(Int32Array, byLag.starts),
    lagScale: byLag.scale,
    lagCells: byLag.starts.length - 1,
    periodStart: period[0],
    periodEnd: period[1],
  });
  if (!rules.time) return isPlain(rules);
  const lagsApart = byLag.starts.every((bin, cell, starts) => cell < 2 || bin - starts[cell - 2] <= 1);
  return lagsApart && !rules.sector && ["none", "isotropic"].includes(rules.correction);
}

function loadWeighting(wasm: Exports, heap: Heap, rules: PairRules): void {
  const { window, correction, sector } = rules;
  const strips = correction === "translation" && !window.rectangle ? stripsOf(window) : undefined;
  loadWindow(wasm, heap, window);
  setGlobals(wasm, {
    correction: CORRECTIONS.indexOf(correction),
    local: rules.local,
    plain: isPlain(rules),
    bandwidth: rules.bandwidth,
    sector: sector && heap.copy(Float64Array, sector.flatMap(directionOf)),
    sectorIsWide: sector && sector[1] - sector[0] > 180,
    sectorHasEast: sector && sector[0] <= 0,
    area: window.area,
    width: window.box[2] - window.box[0],
    height: window.box[3] - window.box[1],
    tolerance: window.tolerance,
    strips: strips && heap.copy(Float64Array, strips),
    stripCount: strips && strips.length / 4,
  });
}

/** Copies places to the heap, and gives the settings that point the kernel at them. */
function copyPlaces(heap: Heap, rules: PairRules, places: Places): Parameters<typeof setGlobals>[1] {
  return {
    points: heap.copy(Float64Array, places.points),
    weights: heap.copy(Float64Array, places.weight),
    clearances: heap.copy(Float64Array, places.clearance),
    times: heap.copy(Float64Array, places.times),
    boxes: heap.copy(Float64Array, places.tree.boxes),
    nodes: heap.copy(Int32Array, places.tree.nodes),
    masses: heap.copy(Float64Array, places.mass),
    placeCount: places.weight.length,
    nodeCount: places.mass.length,
    layers: places.layers,
    neighbourRoot: places.neighbourRoot,
    symmetric: isSymmetric(rules, places),
    unitWeights: places.weighting === "ones",
    merged: places.weighting === "records",
  };
}

export const open: CpuTaskProgram<PairsShared, PairsTask, PairsResult, Exports> = (shared, { wasm, heap }) => {
  const { rules } = shared;
  const countable = loadBins(wasm, heap, rules);
  loadWeighting(wasm, heap, rules);
  const resident = shared.places && copyPlaces(heap, rules, shared.places);
  return ({ places: own, first, count, only }) => {
    const { tree, layers, weighting } = (own ?? shared.places) as Places;
    const sums = heap.allocate(Float64Array, (rules.local ? count : layers) * binsOf(rules));
    const bins = layers * binsOf(rules);
    const counted = countable && weighting !== "real" && bins <= MOST_COUNTED_BINS && !only;
    setGlobals(wasm, {
      ...(own ? copyPlaces(heap, rules, own) : resident),
      sums,
      firstCentre: first,
      counters: counted && heap.allocate(Float64Array, 4 * bins),
      haloTimes: rules.time && heap.allocate(Float64Array, layers * (wasm.HALO.value + 8)),
      lumps: heap.allocate(Float64Array, rules.radii.length + 1),
    });
    const end = first + count;
    const leaves = only ? [] : cellsOf(tree, first, end);
    for (const sweep of sweepsOf(rules)) {
      const edge = sweep === "edge";
      for (const leaf of leaves) {
        wasm.sumLeaf(leaf, Math.max(first, firstOf(tree, leaf)), Math.min(end, endOf(tree, leaf)), edge, LEAF);
      }
      if (!edge && counted) wasm.finishMainSweep();
      if (!only) continue;
      // Sorted, the pairs are grouped by centre, and their sum does not depend on the order in which they were found.
      const list = heap.copy(Uint32Array, only[sweep]);
      new BigUint64Array(list.view.buffer, list.pointer, list.length / 2).sort();
      wasm.sumListed(list.pointer, list.length / 2, edge);
    }
    return { sums: sums.view };
  };
};
