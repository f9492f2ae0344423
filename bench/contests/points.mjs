import { ripleyK } from "../../src/index.ts";
import { firms, province, uniform } from "../workloads/points.mjs";
import { count, largestGap, withArguments } from "./common.mjs";

const STEPS = 20;

/** Two differences, two squares, their sum, a root, a rounding to the bin, and an increment. */
const OPERATIONS_PER_PAIR = 8;

const radiiTo = (reach) => Array.from({ length: STEPS }, (_, i) => (reach * (i + 1)) / STEPS);

/** In a window of area 1, uncorrected K is the share of the ordered pairs that are within each radius. */
async function orderedPairs({ x, y }, reach, shared) {
  const side = 2 * [x, y].reduce((most, axis) => axis.reduce((a, b) => Math.max(a, Math.abs(b)), most), 0);
  const window = [-side / 2, -side / 2, side / 2, side / 2];
  const { k } = await ripleyK({ x, y }, { window, radii: radiiTo(reach), correction: "none", ...shared });
  return k.map((value) => Math.round((value / side ** 2) * x.length * (x.length - 1)));
}

async function pairWork(data, reach, shared) {
  const pairs = (await orderedPairs(data, reach, shared)).at(-1) / 2;
  return { operations: OPERATIONS_PER_PAIR * pairs, reason: `${count(pairs)} pairs in reach × ${OPERATIONS_PER_PAIR}` };
}

function isotropic(about, make, points, reach, tolerance, outline) {
  return {
    about,
    peer: "spatstat",
    tolerance,
    prepare({ seed, scale }) {
      const { x, y } = make(Math.round(scale * points), seed);
      const polygon = outline?.();
      const ring = polygon && [0, 1].map((axis) => Float64Array.from(polygon.coordinates[0], (at) => at[axis]));
      return {
        size: `${count(x.length)} points`,
        ours: (shared) => ripleyK({ x, y }, { window: polygon ?? [0, 0, 1, 1], radii: radiiTo(reach), ...shared }),
        theirs: ({ spatstat, save }) =>
          withArguments(spatstat("k.R"), [save("xy", x, y), reach, STEPS, ...(ring ? [save("ring", ...ring)] : [])]),
        difference: ({ k }, answer) => largestGap(k, answer),
        needs: (_, shared) => pairWork({ x, y }, reach, shared),
      };
    },
  };
}

const counts = {
  about: "Pairs of clustered points within 20 radii",
  peer: "scipy cKDTree",
  tolerance: 0,
  prepare({ seed, scale }) {
    const { x, y } = firms(Math.round(scale * 50_000), seed);
    return {
      size: `${count(x.length)} points`,
      ours: (shared) => orderedPairs({ x, y }, 20, shared),
      theirs: ({ python, save }) => withArguments(python("pairs.py", "scipy"), [save("xy", x, y), 20, STEPS]),
      difference: largestGap,
      needs: (_, shared) => pairWork({ x, y }, 20, shared),
    };
  },
};

export const points = {
  "k-square": isotropic("Isotropic K in a square, to 4% of its side", uniform, 100_000, 0.04, 1e-4),
  "k-boundary": isotropic("Isotropic K of towns in a boundary of 8,000 vertices", firms, 1500, 20, 1e-3, province),
  "k-counts": counts,
};
