import { isAsciiGrid, parseAsciiGrid } from "../../formats/ascii-grid.ts";
import type { ByteSource } from "../../formats/byte-source.ts";
import { checkCells, type Grid } from "../../formats/grid.ts";
import { readNpy, readNpyHeader } from "../../formats/npy.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { decodeHead, detectEncoding, wholeText } from "../encoding.ts";
import { binaryFormat, type Content, type Input, openContent, parsing, startsWith } from "../input.ts";

/** Heights on a regular grid, x fastest and y rising, as `createFlow` takes them once the gaps are filled. */
export interface Raster extends Grid {
  /** How many cells have no data. Their heights are NaN. */
  readonly missing: number;
  /** A sentence for each choice that was made unasked. */
  readonly notes: string[];
}

const TIFF_SIGNATURES = ["II*\0", "MM\0*", "II+\0", "MM\0+"];
/** Cells this small, at a place that could be a longitude and a latitude, are more likely degrees than metres. */
const LARGEST_CELL_IN_DEGREES = 0.01;

async function readNpyGrid(source: ByteSource, notes: string[]): Promise<Grid> {
  const { shape } = await readNpyHeader(source);
  const [rows, columns] = shape;
  if (shape.length !== 2) throw invalidInput(`${source.name} has the shape ${show(shape)}; save heights as [y, x].`);
  checkCells(source.name, columns, rows);
  notes.push(`${source.name} was read as [y, x], with its first row in the south.`);
  return { columns, rows, heights: new Float64Array((await readNpy(source)).values), origin: [0, 0] };
}

async function readTextGrid(content: Content, notes: string[]): Promise<Grid> {
  const { name, head } = content;
  const isMarked = startsWith(head, "\xff\xfe") || startsWith(head, "\xfe\xff");
  const encoding = detectEncoding(head, name, isMarked ? undefined : "utf-8");
  if (!isAsciiGrid(decodeHead(head, encoding))) {
    throw invalidInput(`${name} is not a raster that can be read; use an ESRI ASCII grid, a GeoTIFF or a .npy file.`);
  }
  const grid = parseAsciiGrid(await wholeText(content, encoding), name);
  const [[x, y], [width] = [1]] = [grid.origin, grid.cellSize];
  if (width < LARGEST_CELL_IN_DEGREES && Math.abs(x) <= 360 && Math.abs(y) <= 90) {
    notes.push(`The cells of ${name} are ${width} wide, which was read as metres; if it is degrees, project the grid.`);
  }
  return grid;
}

async function readGrid(content: Content, notes: string[]): Promise<Grid> {
  if (binaryFormat(content) === "npy") return readNpyGrid(await content.source(), notes);
  if (!TIFF_SIGNATURES.some((signature) => startsWith(content.head, signature))) return readTextGrid(content, notes);
  const { readGeoTiff } = await import("./geotiff.ts");
  return parsing(content.name, "GeoTIFF", async () => readGeoTiff(await content.source(), notes));
}

/** Reads heights from an ESRI ASCII grid, a GeoTIFF or a 2-D .npy, gzipped or not. The content tells the format. */
export async function readRaster(input: Input): Promise<Raster> {
  const notes: string[] = [];
  const grid = await readGrid(await openContent(input), notes);
  const { heights } = grid;
  let missing = 0;
  for (let cell = 0; cell < heights.length; cell++) {
    if (Number.isFinite(heights[cell])) continue;
    heights[cell] = Number.NaN;
    missing++;
  }
  return { ...grid, missing, notes };
}
