// Formats whose records are no run of bytes become ones whose records are.
import type { ByteSource } from "../../formats/byte-source.ts";
import { encodeNpyHeader, type NpyHeader } from "../../formats/npy.ts";
import { fortranStridesOf, product, stridesOf } from "../../formats/strides.ts";
import { cellText } from "../table/row-source.ts";
import type { TableOptions } from "../table/types.ts";
import { type StoredFile, sourceOf } from "./stored.ts";

const PIECE_BYTES = 1 << 16;
const STRIP_BYTES = 1 << 22;
const [LINE_FEED, QUOTE, COMMA] = [10, 34, 44];

/** Blocks are data, so unlike a result's CSV nothing is put before text that looks like a formula. */
function cell(value: unknown): string {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  if (typeof value === "bigint") return String(value);
  const text = cellText(value);
  return /[",\r\n]|^[\s#%/]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvRows(columns: readonly ArrayLike<unknown>[]): Generator<string> {
  let text = "";
  for (let row = 0; row < columns[0].length; row++) {
    let line = cell(columns[0][row]);
    for (let i = 1; i < columns.length; i++) line += `,${cell(columns[i][row])}`;
    text += `${line || '""'}\n`;
    if (text.length < PIECE_BYTES) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** A column's cells as UTF-8, which takes a small part of the memory that their values do. */
class PackedCells {
  bytes = new Uint8Array();
  /** Cell i is from `edges[i]` to `edges[i + 1]`. */
  edges = new Uint32Array(1);
  rows = 0;

  fill(values: ArrayLike<unknown>): void {
    const encoder = new TextEncoder();
    this.rows = values.length;
    if (this.edges.length <= this.rows) this.edges = new Uint32Array(this.rows + 1);
    let text = "";
    for (let row = 0, end = 0; row < this.rows; this.edges[++row] = end) {
      // Sorted data repeats its values, and a date takes long to write.
      if (row === 0 || values[row] !== values[row - 1]) text = cell(values[row]);
      this.reserve(end + 3 * text.length);
      let ascii = 0;
      for (; ascii < text.length && text.charCodeAt(ascii) < 128; ascii++) this.bytes[end++] = text.charCodeAt(ascii);
      if (ascii < text.length) end += encoder.encodeInto(text.slice(ascii), this.bytes.subarray(end)).written;
    }
  }

  private reserve(length: number): void {
    if (length <= this.bytes.length) return;
    const larger = new Uint8Array(Math.ceil(1.5 * length));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}

/** Each piece is valid until the next is asked for. */
function* packedRows(columns: PackedCells[]): Generator<Uint8Array> {
  let [piece, end] = [new Uint8Array(PIECE_BYTES), 0];
  for (let row = 0; row < columns[0].rows; row++) {
    const length = columns.reduce((sum, { edges }) => sum + edges[row + 1] - edges[row] + 1, 0);
    if (end + length + 2 > piece.length) {
      yield piece.subarray(0, end);
      [piece, end] = [length + 2 > piece.length ? new Uint8Array(length + 2) : piece, 0];
    }
    // A lone empty cell would be a blank line, which is no record.
    for (let quotes = length === 1 ? 2 : 0; quotes > 0; quotes--) piece[end++] = QUOTE;
    for (const { bytes, edges } of columns) {
      for (let at = edges[row]; at < edges[row + 1]; at++) piece[end++] = bytes[at];
      piece[end++] = COMMA;
    }
    piece[end - 1] = LINE_FEED;
  }
  yield piece.subarray(0, end);
}

export async function* parquetAsCsv(file: StoredFile): AsyncGenerator<Uint8Array | string> {
  const { names, groups } = await (await import("../table/parquet.ts")).openParquet(sourceOf(file));
  const columns = names.map(() => new PackedCells());
  yield* csvRows(names.map((name) => [name]));
  for (const readColumn of await groups()) {
    for (const [i, name] of names.entries()) columns[i].fill(await readColumn(name));
    yield* packedRows(columns);
  }
}

/** For a workbook or a JSON document, which are parsed whole. */
export async function* tableAsCsv({ stored }: StoredFile, options: TableOptions): AsyncGenerator<string> {
  const table = await (await import("../table/open-table.ts")).openTable(stored, options);
  const requests = table.columns.map((column) => ({ column, as: "text" as const }));
  const { columns } = await table.read(requests, { missing: "keep" });
  yield* csvRows(table.columns.map(({ name, isIndex }) => [isIndex ? "" : name]));
  yield* csvRows(columns.map(({ values }) => values));
}

/** A Fortran-order .npy in C order, a strip of rows at a time. */
export async function* inRowOrder(source: ByteSource, header: NpyHeader, dtype: string): AsyncGenerator<Uint8Array> {
  const [rows, ...rowShape] = header.shape;
  const [width, cells] = [header.dtype.bytes, product(rowShape)];
  const [byRow, byColumn] = [stridesOf(rowShape), fortranStridesOf(rowShape)];
  const columnOf = (cell: number): number =>
    rowShape.reduce((column, length, axis) => column + (Math.floor(cell / byRow[axis]) % length) * byColumn[axis], 0);
  yield encodeNpyHeader(dtype, header.shape);
  const step = Math.min(rows, Math.ceil(STRIP_BYTES / (cells * width)));
  const strip = new Uint8Array(step * cells * width);
  for (let first = 0; first < rows; first += step) {
    const count = Math.min(step, rows - first);
    for (let cell = 0; cell < cells; cell++) {
      const values = await source.read(header.dataOffset + (columnOf(cell) * rows + first) * width, count * width);
      for (let row = 0; row < count; row++) {
        for (let byte = 0; byte < width; byte++)
          strip[(row * cells + cell) * width + byte] = values[row * width + byte];
      }
    }
    yield strip.subarray(0, count * cells * width);
  }
}
