// Local K at one radius: as colours for the map, and as a histogram.
import type { LocalKResult } from "halocline";
import type { Figure } from "halocline/plot";
import { extent, range } from "../../support/numbers.ts";
import type { Shading } from "./layers.ts";
import { atRing } from "./report.ts";

const BINS = 30;

/** Enough points to place the top of the colour scale. */
const SAMPLED = 2000;

/** The 90th percentile, so that a few dense clusters do not leave the rest one colour. */
function nearlyHighest(values: Float64Array): number {
  const stride = Math.ceil(values.length / SAMPLED);
  const sample = values.filter((value, i) => i % stride === 0 && value >= 0).sort();
  return sample[Math.floor(0.9 * sample.length)] ?? 0;
}

/** Each point's L over the radius, which is 1 by chance. */
export function shadingOf({ l, radii }: LocalKResult, ring: number): Shading {
  const values = atRing(l, radii, ring).map((value) => value / radii[ring]);
  return { label: "Local L ÷ r (1 is random)", values, domain: [0, Math.max(2, nearlyHighest(values))] };
}

export function histogramOf({ label, values }: Shading): Figure {
  const high = Math.max(2, extent(values)[1]);
  const heights = new Float64Array(BINS);
  for (const value of values) if (value >= 0) heights[Math.min(BINS - 1, Math.floor((BINS * value) / high))]++;
  const edges = range(BINS + 1).map((edge) => (edge * high) / BINS);
  const chance = { x: [1, 1], y: [0, extent(heights)[1]] };
  return {
    title: "Local K of each point",
    panels: [
      {
        x: { label },
        y: { label: "points" },
        marks: [
          { kind: "bars", edges, heights, opacity: 0.7 },
          { kind: "line", ...chance, dashed: true, colour: "#7b8794", label: "random" },
        ],
      },
    ],
  };
}
