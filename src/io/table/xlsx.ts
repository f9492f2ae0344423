// Excel workbooks, through read-excel-file.
import { zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { checkLimit } from "../../support/checks.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { type Content, parsing } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { unzip } from "../zip.ts";
import { gridRows } from "./grid.ts";
import type { RowSource } from "./row-source.ts";
import type { TableOptions } from "./types.ts";

interface Sheet {
  readonly sheet: string;
  readonly data: unknown[][];
}

/** The parser fills the whole rectangle up to the farthest cell, so its size is found first. */
function cellsSpanned(xml: Uint8Array): number {
  let [rows, columns] = [0, 1];
  for (const [, letters, digits] of new TextDecoder().decode(xml).matchAll(/\sr\s*=\s*["']([A-Z]*)([^"'<>]*)/g)) {
    let column = 0;
    for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
    columns = Math.max(columns, column);
    rows = Math.max(rows, Number(digits) || 0);
  }
  return rows * columns;
}

function chooseSheet(sheets: readonly Sheet[], file: string, wanted: TableOptions["sheet"]): Sheet {
  // A cover or a page of notes often comes before the data.
  const hasData = ({ data }: Sheet) => data.filter((row) => row.some((cell) => typeof cell === "number")).length > 2;
  const first = sheets.find(hasData) ?? sheets.find(({ data }) => data.length > 0);
  if (wanted === undefined) return first ?? { sheet: "", data: [] };
  const name = String(wanted).trim().toLowerCase();
  const named =
    typeof wanted === "string" ? sheets.find(({ sheet }) => sheet.trim().toLowerCase() === name) : undefined;
  const found = named ?? sheets[Number(wanted) - 1];
  if (found) return found;
  throw invalidInput(
    `${file} has no sheet ${show(wanted)}; it has ${sheets.map(({ sheet }) => show(sheet)).join(", ")}.`,
  );
}

/** A sheet stores a time as a fraction of a day, which comes back up to a millisecond short. */
function mendTime(value: unknown): unknown {
  return value instanceof Date && (value.getTime() + 1) % 1000 === 0 ? new Date(value.getTime() + 1) : value;
}

export async function openWorkbook(content: Content, options: TableOptions): Promise<RowSource> {
  const { name } = content;
  const parts = await unzip(content, /\.xml(\.rels)?$/);
  if (!("xl/workbook.xml" in parts)) {
    throw invalidInput(`${name} is a zip archive but no xlsx workbook; unpack it, or save it as xlsx or CSV.`);
  }
  const cells = Object.values(parts).reduce((sum, xml) => sum + cellsSpanned(xml), 0);
  checkLimit(`cells in ${name}`, cells, LIMITS.workbookCells, "save the sheet as CSV");
  // Handing the checked parts over uncompressed spares unpacking them twice.
  const stored = zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
  const sheets: Sheet[] = await parsing(name, "xlsx", () => readWorkbook(stored));
  const { sheet, data } = chooseSheet(sheets, name, options.sheet);
  const rows = gridRows(
    data.map((row) => row.map(mendTime)),
    name,
    options.header,
  );
  const isChoice = options.sheet === undefined && sheets.filter(({ data }) => data.length > 0).length > 1;
  const choice = `The sheet ${show(sheet)} of ${name} was read; --sheet chooses another.`;
  return isChoice ? { ...rows, notes: [choice, ...rows.notes] } : rows;
}
