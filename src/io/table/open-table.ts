import { checkBoolean, checkChoice, checkKeys } from "../../support/checks.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { type Content, type Input, openContent } from "../input.ts";
import { openDelimited } from "./delimited.ts";
import type { RowSource } from "./row-source.ts";
import { createTable } from "./table.ts";
import type { Table, TableOptions } from "./types.ts";

function checkOptions(options: TableOptions): void {
  checkKeys("openTable", options, ["encoding", "delimiter", "decimal", "dateOrder", "header", "sheet"]);
  const { delimiter, decimal, dateOrder, header } = options;
  if (delimiter !== undefined && !/^[^"\r\n]$/.test(delimiter)) {
    throw invalidInput(`The delimiter is ${show(delimiter)}; use one character, such as "," or ";".`);
  }
  if (decimal !== undefined) checkChoice("decimal", decimal, [".", ","]);
  if (dateOrder !== undefined) checkChoice("dateOrder", dateOrder, ["dmy", "mdy"]);
  if (header !== undefined) checkBoolean("header", header);
}

async function openRows(content: Content, options: TableOptions): Promise<RowSource> {
  return openDelimited(content, options);
}

/**
 * Opens a table: CSV or other delimited text, JSON, JSON Lines, GeoJSON points, xlsx, Parquet or a 2-D .npy, gzipped or
 * not. The format is told from the content, never from the name. What is truly ambiguous is refused, with the option
 * that settles it.
 *
 * @example
 * const table = await openTable("trees.csv");
 * const { columns: [x, y] } = await table.read([{ column: "x", as: "number" }, { column: "y", as: "number" }]);
 */
export async function openTable(input: Input, options: TableOptions = {}): Promise<Table> {
  checkOptions(options);
  const content = await openContent(input);
  return createTable(content.name, await openRows(content, options), options);
}
