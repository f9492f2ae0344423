// The ground under a flow: its domain, and the buildings on it.
import type { Flow } from "halocline";
import type { Raster } from "halocline/io";
import { optional, SettingError } from "../../state/faults.ts";
import { count } from "../../support/format.ts";
import { extent } from "../../support/numbers.ts";
import type { Settings } from "./settings.ts";

const MOST_CELLS = 8_000_000;
const LEAST_MARGIN = 8;
const LEAST_TOP = 60;

/** The domain is at least this many times as high as the tallest building. */
const HEADROOM = 2.25;

export const RAISE_METRES = 10;

/** A new building reaches this many columns each way from the one chosen. */
const NEW_REACH = 2;

/** As the command's flags of the same names. */
export interface Layout {
  cell?: number;
  margin: number;
  levels: number;
  dz: number;
}

/** The raster in the middle of open ground. */
export function siteOf(raster: Raster, settings: Settings) {
  const { columns, rows } = raster;
  const { levels } = settings;
  const cell = optional(settings.cell);
  const widths = cell === undefined ? raster.cellSize : [cell, cell];
  if (!widths) throw new SettingError("cell", "This file does not say how wide a cell is. Give that here.");
  if (!(widths[0] > 0)) throw new SettingError("cell", "Use a width above 0.");
  if (!(Number.isInteger(levels) && levels > 3)) throw new SettingError("levels", "Use a whole number of 4 or more.");
  const margin = Math.max(LEAST_MARGIN, Math.ceil(Math.max(columns, rows) / 4));
  const shape = [columns + 2 * margin, rows + 2 * margin, levels];
  const cells = shape[0] * shape[1] * levels;
  if (cells > MOST_CELLS) {
    const remedy = 'Use fewer levels or a coarser raster, or run "halocline wind".';
    throw new SettingError("levels", `That makes ${count(cells, "cell")}; the studio takes 8 million. ${remedy}`);
  }
  const dz = Math.ceil((2 * Math.max(LEAST_TOP, HEADROOM * extent(raster.heights)[1])) / levels) / 2;
  const heights = new Float64Array(shape[0] * shape[1]);
  raster.heights.forEach((height, at) => {
    heights[margin + (at % columns) + (margin + Math.floor(at / columns)) * shape[0]] = Math.max(0, height) || 0;
  });
  return { setup: { shape, spacing: [...widths, dz], heights }, layout: { cell, margin, levels, dz } as Layout };
}

/** The edges of the cells along x, y and z, in metres. */
export function edgesOf({ spacing }: Flow): number[][] {
  return spacing.map((widths) => {
    let edge = 0;
    return [0, ...widths.map((width) => (edge += width))];
  });
}

/** The columns that touch `start` and are as high as it. */
function buildingAt(heights: Float64Array, nx: number, start: number): Set<number> {
  const found = new Set([start]);
  for (const column of found) {
    const beside = [
      column % nx > 0 ? column - 1 : -1,
      column % nx < nx - 1 ? column + 1 : -1,
      column - nx,
      column + nx,
    ];
    for (const other of beside) if (heights[other] === heights[start]) found.add(other);
  }
  return found;
}

function* plotAt([nx, ny]: readonly number[], i: number, j: number): Generator<number> {
  for (let y = Math.max(0, j - NEW_REACH); y <= Math.min(ny - 1, j + NEW_REACH); y++) {
    for (let x = Math.max(0, i - NEW_REACH); x <= Math.min(nx - 1, i + NEW_REACH); x++) yield x + y * nx;
  }
}

/** Raising open ground puts up a new building. Nothing is raised past `highest`. */
export function edited(base: Float64Array, shape: readonly number[], edits: string, highest: number): Float64Array {
  const heights = base.slice();
  for (const [, sign, ...place] of edits.matchAll(/([-+])(\d+),(\d+)/g)) {
    const [i, j] = place.map(Number);
    if (i >= shape[0] || j >= shape[1]) continue;
    const column = i + j * shape[0];
    const height = heights[column];
    if (height <= 0 && sign === "-") continue;
    const raised = Math.min(Math.max(height, 0) + RAISE_METRES, highest);
    for (const part of height > 0 ? buildingAt(heights, shape[0], column) : plotAt(shape, i, j)) {
      heights[part] = sign === "-" ? 0 : Math.max(heights[part], raised);
    }
  }
  return heights;
}

/** The numbers [i, j] of the column at a place in metres, if that is in the domain. */
export function columnAt(edges: number[][], place: readonly number[]): number[] | undefined {
  const column = place.map((position, axis) => edges[axis].findIndex((edge) => edge > position) - 1);
  return column.every((index) => index >= 0) ? column : undefined;
}
