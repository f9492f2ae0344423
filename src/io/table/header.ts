// Finds where a table starts among the first rows of a file or a sheet: below any titles, with or without names.
import { groupBy, range } from "../../support/arrays.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { isValue, kindOfCell, kindOfColumn } from "./kinds.ts";
import { isUsualName } from "./names.ts";

/** A row that is not blank. */
export interface SampleRow {
  readonly cells: readonly string[];
  readonly line: number;
}

export interface Heading {
  /** One a column; "" where there is none. */
  readonly names: string[];
  readonly header?: SampleRow;
  readonly units?: SampleRow;
  /** The sample's rows of data. */
  readonly body: SampleRow[];
  readonly notes: string[];
}

export const COMMENTS_NOTE = 'Rows that start with "# " were left out as comments.';

/** "#N/A" and "%" can be cells, so a row of the table's own width is a comment only if it starts with "# ". */
export function isComment(cells: readonly string[], width?: number): boolean {
  return (cells.length === width ? /^#+( |$)/ : /^(#|\/\/|%)/).test(cells[0]);
}

/** The commonest number of cells, and the rows that have it. Later rows win a tie, since titles come first. */
export function commonestRows(rows: readonly SampleRow[]): SampleRow[] {
  const groups = groupBy(rows.toReversed(), (row) => row.cells.length);
  return [...groups.values()].reduce((best, group) => (group.length > best.length ? group : best), []).reverse();
}

function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

const isWhole = (cell: string) => /^\d+$/.test(cell);

const UNIT =
  /^([([].*[)\]]|[-%$€£]|°[CFNE]?|deg(rees?)?|(k|c|m|µ)?(m|g|s|l|L|Pa|W|V|Hz)([23²³]|\/\w+)?|h|min|K|ft|ha|ppm|USD|EUR|)$/;

/** Loggers and reports put units on a row of their own, below the names. */
function isUnits({ cells }: SampleRow): boolean {
  return cells.every((cell) => UNIT.test(cell));
}

/** Row names are all different, and are either words or rising whole numbers. */
function hasRowNames(rows: readonly SampleRow[]): boolean {
  const first = rows.map((row) => row.cells[0]);
  if (first.every(isWhole)) return first.every((cell, i) => i === 0 || +cell > +first[i - 1]);
  return new Set(first).size === first.length && !first.some((cell) => kindOfCell(cell) === "number");
}

/** The shape of the data, judged from the later rows of the sample, which are clear of titles. */
class Shape {
  readonly width: number;
  private readonly count: number;
  private readonly rows: (readonly string[])[];
  /** The columns of numbers or dates. */
  private readonly valued: number[];
  private readonly kinds: string[];

  constructor(rows: readonly SampleRow[]) {
    const common = commonestRows(rows);
    this.rows = common.slice(common.length >> 1).map((row) => row.cells);
    this.count = this.rows[0].length;
    this.width = Math.max(...this.rows.map(filledWidth));
    this.kinds = range(this.width).map((i) => kindOfColumn(this.rows, i));
    this.valued = range(this.width).filter((i) => ["number", "time"].includes(this.kinds[i]));
  }

  get hasValues(): boolean {
    return this.valued.length > 0;
  }

  /** Has a cell for each column, give or take trailing separators. */
  fits({ cells }: SampleRow): boolean {
    return cells.length >= this.width && filledWidth(cells) <= this.count;
  }

  /** A title that a spreadsheet padded with separators fills one cell only. */
  isFull(row: SampleRow): boolean {
    const filled = row.cells.filter(Boolean).length;
    return this.fits(row) && (filled > this.width / 2 || (filled === 1 && this.width === 2 && !row.cells[0]));
  }

  values({ cells }: SampleRow): number[] {
    return this.valued.filter((i) => isValue(cells[i]) && !this.isWord(cells[i], i));
  }

  /** A date above numbers is a name too, as in a table with a column a day. */
  private isWord(cell: string, column: number): boolean {
    const kind = kindOfCell(cell);
    return kind === "text" || (kind === "time" && this.kinds[column] === "number");
  }

  /** How many words stand in the columns of numbers or dates. */
  words({ cells }: SampleRow): number {
    return this.valued.filter((i) => this.isWord(cells[i], i)).length;
  }

  hasWords(row: SampleRow): boolean {
    return this.words(row) > 0;
  }

  /** pandas' index beside columns of text: the only numbers count the rows, under no name. */
  headsIndex(row: SampleRow, below: SampleRow): boolean {
    return this.valued.join() === "0" && row.cells[0] === "" && below.cells[0] === "0" && this.isFull(row);
  }

  isData(row: SampleRow): boolean {
    return this.fits(row) && !this.hasWords(row) && this.values(row).length > 0;
  }

  /** Names such as 0, 1, 2 or 2019, 2020: whole numbers that the rows below do not resemble. */
  hasNumbersAsNames(row: SampleRow): boolean {
    const values = this.values(row);
    if (!values.every((i) => isWhole(row.cells[i]))) return false;
    const below = this.rows.filter((cells) => cells !== row.cells);
    const standsOut = values.some((i) => below.filter((cells) => isWhole(cells[i])).length < below.length / 2);
    if (this.hasWords(row)) return standsOut;
    const counts = (cells: readonly string[]) => values.every((i, k) => +cells[i] === +cells[values[0]] + k);
    if (values.length < 2 || below.length === 0 || !counts(row.cells)) return false;
    const start = +row.cells[values[0]];
    const areYears = start > 1800 && start < 2200;
    if (standsOut) return areYears || start === 0 || values.length > 2;
    return !below.every(counts) && (areYears || (start === 0 && values.length > 3));
  }
}

/** A title has a sentence, a label such as "Site:", or a value. */
function isProse({ cells }: SampleRow): boolean {
  return cells.some((cell) => isValue(cell) || /:|\S \S+ \w/.test(cell));
}

/** Of several rows of words above the data, the header is the one with usual names, or else the last without repeats. */
function likeliestHeader(candidates: readonly SampleRow[], shape: Shape): SampleRow | undefined {
  const usual = candidates.findLast((row) => row.cells.filter(isUsualName).length > 1);
  const isDistinct = ({ cells }: SampleRow) => new Set(cells.filter(Boolean)).size === cells.filter(Boolean).length;
  const named = candidates.filter((row) => isDistinct(row) && !isUnits(row));
  // Right below a row of names, one word in place of a number is more likely a stray word in the data. If it is not,
  // reading that column fails and names the line, whereas a header taken for a title would lose a row.
  const couldBeData = (row: SampleRow, above?: SampleRow) =>
    above?.line === row.line - 1 && shape.words(row) === 1 && !isProse(above);
  return usual ?? named.findLast((row, i) => !couldBeData(row, named[i - 1])) ?? candidates.at(-1);
}

function findHeader(rows: readonly SampleRow[], shape: Shape, isAligned: boolean): SampleRow | undefined {
  const start = rows.findIndex((row) => shape.isData(row));
  if (!shape.hasValues || start < 0) return rows.find((row) => shape.isFull(row));
  const above = rows.slice(0, start);
  const words = above.filter((row) => shape.hasWords(row) && shape.values(row).length === 0);
  const last = above.findLast(
    (row) => row.cells.every((cell) => !isValue(cell)) && row.cells.some((cell) => kindOfCell(cell) === "text"),
  );
  const isShort = last?.cells.length === shape.width - 1 && last.cells.length > 1;
  if (isShort && last === above.at(-1) && hasRowNames(rows.slice(start))) return last;
  return (
    likeliestHeader(
      words.filter((row) => shape.isFull(row)),
      shape,
    ) ??
    (start > 0 && shape.headsIndex(rows[start - 1], rows[start]) ? rows[start - 1] : undefined) ??
    rows.slice(0, start + 1).findLast((row) => shape.isFull(row) && shape.hasNumbersAsNames(row)) ??
    // Names that do not fit the rows are still a header: reading on then reports the mismatch.
    (last && !isAligned && last.cells.filter(Boolean).length > 1 ? last : undefined)
  );
}

/** NumPy and gnuplot put the names in a comment just above the data. */
function commentedHeader(above: SampleRow | undefined, width: number): SampleRow | undefined {
  if (!above || !isComment(above.cells)) return undefined;
  const first = above.cells[0].replace(/^[#/%]+\s*/, "");
  // A "#" with a column of its own is that column's name.
  const lead = first || (above.cells.length === width ? "#" : "");
  const cells = [...(lead ? [lead] : []), ...above.cells.slice(1)];
  return cells.length === width && !cells.every(isValue) ? { cells, line: above.line } : undefined;
}

/** `wanted` is the user's word on whether there is a header. */
export function findHeading(sample: readonly SampleRow[], file: string, wanted?: boolean, isAligned = false): Heading {
  const plain = sample.filter((row) => !isComment(row.cells));
  const shape = new Shape(plain.length > 0 ? plain : sample);
  const rows = sample.filter((row) => !isComment(row.cells, shape.width));
  const startsData = (row: SampleRow) =>
    shape.isFull(row) || row.cells.every((cell) => kindOfCell(cell) !== "text") || shape.isData(row);
  let header = wanted === false ? undefined : findHeader(rows, shape, isAligned);
  const start = header ? rows.indexOf(header) + 1 : rows.findIndex(startsData);
  let body = start < 0 ? [] : rows.slice(start);
  if (!header && wanted !== false) header = commentedHeader(sample[sample.indexOf(body[0]) - 1], shape.width);
  if (!header && wanted) [header, ...body] = body;
  // "m" beside an empty cell is a row of data; a unit stands above numbers.
  const units = header && body.length > 1 && isUnits(body[0]) && shape.hasWords(body[0]) ? body.shift() : undefined;
  if (body.length === 0) throw invalidInput(`${file} has no rows of data${header ? " below its header" : ""}.`);
  if (!header && wanted === undefined && shape.hasWords(body[0])) {
    const both = `Line ${body[0].line} of ${file}, ${show(body[0].cells.join(" "))}, has both words and numbers`;
    throw invalidInput(`${both}; pass --header if it names the columns, and --no-header if it is data.`);
  }
  const notes = notesOn(rows, header ?? body[0], shape);
  const isAmongData = (row: SampleRow) => row.line > (header?.line ?? 0) && shape.values(row).length > 0;
  if (sample.some((row) => isComment(row.cells, shape.width) && isAmongData(row))) notes.push(COMMENTS_NOTE);
  if (units) notes.push(`Line ${units.line} was taken as units, and left out.`);
  const names = namesOf(header, body, shape);
  if (header && names.length > header.cells.length) {
    notes.push("The header is one name short, so the first column was taken as row names, as R writes them.");
  }
  return { names, header, units, body, notes };
}

function namesOf(header: SampleRow | undefined, body: readonly SampleRow[], shape: Shape): string[] {
  const filled = Math.max(...body.filter((row) => shape.fits(row)).map((row) => filledWidth(row.cells)));
  if (!header) return range(Math.max(shape.width, filled)).map(() => "");
  const { cells } = header;
  if (cells.length === shape.width - 1 && hasRowNames(body)) return ["", ...cells];
  return cells.slice(0, Math.max(filledWidth(cells), filled));
}

function notesOn(rows: readonly SampleRow[], top: SampleRow, shape: Shape): string[] {
  const titles = rows.filter((row) => row.line < top.line).length;
  const notes = titles > 0 ? [`The table starts at line ${top.line}; what stands above it was taken as a title.`] : [];
  if (shape.isData(top) && shape.hasNumbersAsNames(top)) {
    notes.push(`Line ${top.line} counts upwards like column names; --header or --no-header says whether it is data.`);
  }
  return notes;
}
