// The grids of multigrid. Only x and y are coarsened, and only where cells are narrow. The smoother leaves an error
// smooth only across a cell's narrow sides, so this keeps the rate of a cycle on stretched and anisotropic grids.
import { type Axis, centresOf, type Grid, isPeriodic, leastOf, sumOf, widthAt } from "../grid.ts";

/** Cells up to this many times as wide as the narrowest count as narrow. */
const NARROW = 1.5;

/** How one axis of a grid comes from that of the finer one. */
export interface Merge {
  /** The first fine cell of each coarse cell, and then the number of fine cells. */
  starts: number[];
  coarse: Axis;
}

/** Merges each cell below `narrow` with a neighbour. Pairing from the far end in turn lets no cell stay single. */
function mergeAxis({ widths, faces }: Axis, narrow: number, backwards: boolean): Merge {
  const n = widths.length;
  const ordered = backwards ? widths.toReversed() : widths;
  const edges = [0];
  for (let i = 0; i < n; edges.push(i)) i += i + 1 < n && Math.min(ordered[i], ordered[i + 1]) < narrow ? 2 : 1;
  const starts = backwards ? edges.map((edge) => n - edge).reverse() : edges;
  const merged = Float64Array.from(starts.slice(1), (end, c) => sumOf(widths.subarray(starts[c], end)));
  return { starts, coarse: { widths: merged, faces } };
}

/** The merges of x and y from each grid to the next, down to one column. */
export function coarsen(grid: Grid): Merge[][] {
  const merges: Merge[][] = [];
  for (let [axes, narrow] = [grid.slice(0, 2), 0]; axes.some(({ widths }) => widths.length > 1); ) {
    const narrowest = Math.min(...axes.filter(({ widths }) => widths.length > 1).map(({ widths }) => leastOf(widths)));
    narrow = Math.max(2 * narrow, NARROW * narrowest);
    const merge = axes.map((axis) => mergeAxis(axis, narrow, merges.length % 2 === 1));
    merges.push(merge);
    axes = merge.map(({ coarse }) => coarse);
  }
  return merges;
}

/**
 * For each fine cell, the coarse cell before its centre and the weight of the one after. Past the last centre the
 * value goes to zero at a Dirichlet face, holds at a Neumann face, and wraps if periodic.
 */
export function interpolation(fine: Axis, { starts, coarse }: Merge): { parent: number; blend: number }[] {
  const [from, to] = [centresOf(coarse.widths), centresOf(fine.widths)];
  return starts.slice(1).flatMap((end, c) => {
    if (end - starts[c] === 1) return [{ parent: c, blend: 0 }];
    return [0, 1].map((side) => {
      const beyond = c + 2 * side - 1;
      const face = (beyond < 0 || beyond === from.length) && !isPeriodic(coarse) ? coarse.faces[side] : undefined;
      const reach = (coarse.widths[c] + (face ? 0 : widthAt(coarse, beyond))) / 2;
      const weight = face === "neumann" ? 0 : Math.abs(to[starts[c] + side] - from[c]) / reach;
      return side === 0 ? { parent: c - 1, blend: 1 - weight } : { parent: c, blend: weight };
    });
  });
}
