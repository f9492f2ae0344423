import type { Outline } from "../../kernels/pairs.ts";
import type { Random } from "../../support/random.ts";
import { binOf } from "../bins.ts";
import { Bands } from "./bands.ts";

/** A stretch of a band. If no edge meets it, all of it is inside. */
interface Cell {
  bottom: number;
  left: number;
  right: number;
  inside: boolean;
}

/** The x range of each edge's part in the band, from left to right. */
function spansIn(bands: Bands, band: number, bottom: number): [number, number][] {
  const { edges } = bands.outline;
  const spans = Array.from(bands.edgesIn(band), (at): [number, number] => {
    const [ax, ay, bx, by] = edges.subarray(at, at + 4);
    const xAt = (y: number): number => ax + (bx - ax) * Math.max(0, Math.min(1, (y - ay) / (by - ay)));
    const [p, q] = ay === by ? [ax, bx] : [xAt(bottom), xAt(bottom + bands.height)];
    return [Math.min(p, q), Math.max(p, q)];
  });
  return spans.sort((a, b) => a[0] - b[0]);
}

/** Cells that cover the window and little else, so that few draws are rejected however thin or scattered it is. */
function coverOf(bands: Bands): Cell[] {
  const cells: Cell[] = [];
  for (let band = 0; band < bands.count; band++) {
    const bottom = bands.outline.box[1] + band * bands.height;
    let last: Cell | undefined;
    for (const [left, right] of spansIn(bands, band, bottom)) {
      if (last && left <= last.right) {
        last.right = Math.max(last.right, right);
        continue;
      }
      if (last && bands.winding((last.right + left) / 2, bottom + bands.height / 2) > 0) {
        cells.push({ bottom, left: last.right, right: left, inside: true });
      }
      last = { bottom, left, right, inside: false };
      cells.push(last);
    }
  }
  return cells;
}

/** Fills x and y with independent uniform points of the window. */
export type Sampler = (random: Random, x: Float64Array, y: Float64Array) => void;

export function samplerOf(outline: Outline): Sampler {
  const bands = new Bands(outline);
  const [left, bottom, right, top] = outline.box;
  const cells = outline.rectangle ? [{ bottom, left, right, inside: true }] : coverOf(bands);
  const height = outline.rectangle ? top - bottom : bands.height;
  const ends = new Float64Array(cells.length);
  let total = 0;
  for (const [k, cell] of cells.entries()) ends[k] = total += cell.right - cell.left;
  return (random, x, y) => {
    for (let i = 0; i < x.length; ) {
      const along = random.uniform() * total;
      const k = binOf(ends, along);
      x[i] = Math.max(cells[k].left, cells[k].right - (ends[k] - along));
      y[i] = cells[k].bottom + random.uniform() * height;
      if (cells[k].inside || bands.winding(x[i], y[i]) > 0) i++;
    }
  };
}
