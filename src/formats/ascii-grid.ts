// ESRI ASCII grids: lines of a keyword and a number, then the cells row by row from the north.
import { invalidInput, show } from "../support/errors.ts";
import { checkCells, type Grid, isNoData } from "./grid.ts";

const KEYWORD = /^(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)$/i;
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const NOT_A_NUMBER = /^[+-]?(nan|null|na)$/i;
const USUAL_NO_DATA = -9999;

export function isAsciiGrid(start: string): boolean {
  return KEYWORD.test(start.trimStart().split(/\s/, 1)[0]);
}

function numberIn(word: string): number | undefined {
  if (NOT_A_NUMBER.test(word)) return Number.NaN;
  const value = NUMBER.test(word) ? Number(word.replace(",", ".")) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

function placeOf(header: Map<string, number>, name: string): Pick<Grid, "cellSize" | "origin"> {
  const [dx, dy] = ["dx", "dy"].map((key) => header.get(key) ?? header.get("cellsize") ?? Number.NaN);
  if (!(dx > 0 && dy > 0)) throw invalidInput(`${name} has no cellsize above 0; correct its header.`);
  const corner = (axis: string, width: number) =>
    header.get(`${axis}llcorner`) ?? (header.get(`${axis}llcenter`) ?? width / 2) - width / 2;
  return { cellSize: [dx, dy], origin: [corner("x", dx), corner("y", dy)] };
}

export function parseAsciiGrid(text: string, name: string): Grid {
  const words = /\S+/g;
  const nextWord = () => words.exec(text)?.[0];
  const numberAt = (word = "") => {
    const value = numberIn(word);
    if (value !== undefined) return value;
    const line = text.slice(0, words.lastIndex || undefined).split(/\r\n?|\n/).length;
    throw invalidInput(`${name} has ${show(word)} on line ${line}, where a number belongs; correct it.`);
  };

  const header = new Map<string, number>();
  let word = nextWord();
  for (; word && KEYWORD.test(word); word = nextWord()) header.set(word.toLowerCase(), numberAt(nextWord()));
  if (word) numberAt(word);
  const [columns, rows] = [header.get("ncols") ?? 0, header.get("nrows") ?? 0];
  checkCells(name, columns, rows);
  const place = placeOf(header, name);
  const miscounted = (problem: string) =>
    invalidInput(`${name} ${problem} the ${columns} × ${rows} values that its header announces; export it again.`);
  if (2 * columns * rows > text.length) throw miscounted("is truncated: it has fewer than");

  const noData = header.get("nodata_value") ?? USUAL_NO_DATA;
  const heights = new Float64Array(columns * rows);
  for (let row = rows - 1; row >= 0; row--) {
    for (let column = 0; column < columns; column++, word = nextWord()) {
      if (!word) throw miscounted("is truncated: it has fewer than");
      const value = numberAt(word);
      heights[row * columns + column] = isNoData(value, noData) ? Number.NaN : value;
    }
  }
  if (word) throw miscounted("has more than");
  return { columns, rows, heights, ...place };
}
