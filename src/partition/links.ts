// For back ends that do not walk trees: which runs of places each group of centres must visit.
import { isPlain, isSymmetric, type PairRules, reachOf, type Sweep } from "../kernels/pairs.ts";
import { LEAF, type Places } from "../kernels/places.ts";
import { binOf, spacingOf } from "./bins.ts";
import { cellsOf, endOf, firstOf, greatestDistance, isLeaf, leastDistance, nextOf } from "./box-tree.ts";
import type { Range } from "./ranges.ts";

/** At most `LEAF` centres, and the runs of their possible neighbours as first, end after first, end. */
export interface Links extends Range {
  runs: number[];
}

/** Cells that fall in one bin are added to `sums` here, and left out of the runs. */
export function linksOf(rules: PairRules, places: Places, centres: Range, sweep: Sweep, sums: Float64Array): Links[] {
  const { tree, mass, weight, clearance } = places;
  const { radii } = rules;
  const reach = reachOf(rules);
  const laterOnly = sweep === "main" && isSymmetric(rules, places);
  const countable = sweep === "main" && isPlain(rules) && !rules.local && places.weighting !== "real";
  const { widest } = spacingOf(radii);

  function runsOf(cell: number, first: number, end: number): number[] {
    const leastClearance = sweep === "edge" ? Math.min(...clearance.subarray(first, end)) : -1;
    if (leastClearance > reach) return [];
    const beyond = rules.correction === "isotropic" ? leastClearance : -1;
    const lumping = countable && greatestDistance(tree, cell, cell) <= widest;
    const centreWeight = weight.subarray(first, end).reduce((sum, value) => sum + value) * (laterOnly ? 2 : 1);
    const runs: number[] = [];
    for (let node = laterOnly ? cell : places.neighbourRoot; node < mass.length; node++) {
      const near = leastDistance(tree, cell, node);
      const far = greatestDistance(tree, cell, node);
      if (near <= reach && far > beyond) {
        const apart = endOf(tree, node) <= first || firstOf(tree, node) >= end;
        const bin = lumping && apart ? binOf(radii, near) : -1;
        if (bin >= 0 && far <= radii[bin] && !(laterOnly && endOf(tree, node) <= first))
          sums[bin] += centreWeight * mass[node];
        else if (!isLeaf(tree, node) && (lumping || far > reach || near < beyond)) continue;
        else if (runs.at(-1) === firstOf(tree, node)) runs[runs.length - 1] = endOf(tree, node);
        else runs.push(firstOf(tree, node), endOf(tree, node));
      }
      node = nextOf(tree, node) - 1;
    }
    return runs;
  }

  const end = centres.first + centres.count;
  return cellsOf(tree, centres.first, end, LEAF).map((cell) => {
    const [from, to] = [Math.max(centres.first, firstOf(tree, cell)), Math.min(end, endOf(tree, cell))];
    return { first: from, count: to - from, runs: runsOf(cell, from, to) };
  });
}
