import { checkBoolean, checkChoice, checkKeys } from "../../support/checks.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { decodeHead, detectEncoding } from "../encoding.ts";
import { binaryFormat, type Content, type Input, openContent } from "../input.ts";
import { looksLikeJson } from "../json.ts";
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

/** Each format's parser is loaded only when a file needs it. */
async function openRows(content: Content, options: TableOptions): Promise<RowSource> {
  const { name, head } = content;
  const format = binaryFormat(content);
  if (format === "zip") return (await import("./xlsx.ts")).openWorkbook(content, options);
  if (format === "parquet") return (await import("./parquet.ts")).openParquetRows(await content.source());
  if (format === "npy") return (await import("./npy-rows.ts")).openNpyRows(await content.source());
  if (format === "xls")
    throw invalidInput(`${name} is an old or encrypted Excel workbook; save it as plain xlsx or CSV.`);
  if (format === "shapefile") throw invalidInput(`${name} is a shapefile; export its points as CSV or GeoJSON.`);
  const encoding = detectEncoding(head, name, options.encoding);
  const start = decodeHead(head, encoding);
  if (/^\s*<(\?xml|!doctype|html|table)/i.test(start)) throw invalidInput(`${name} is HTML or XML; save it as CSV.`);
  if (options.delimiter !== undefined || !looksLikeJson(start)) return openDelimited(content, options);
  return (await import("./json-rows.ts")).openJsonRows(content, encoding, start, options);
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
