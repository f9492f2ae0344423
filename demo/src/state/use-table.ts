import { type ColumnInfo, openTable, type Table, type TableOptions } from "halocline/io";
import type { Values } from "./settings.ts";
import type { Source } from "./source.ts";
import { type Outcome, useJob } from "./use-job.ts";

/** The settings of every view that reads a table. Blank leaves it to the reader. */
export const READING = {
  encoding: "",
  delimiter: "",
  decimal: ["", ".", ","],
  dateOrder: ["", "dmy", "mdy"],
  header: ["", "yes", "no"],
  sheet: "",
} as const;

export type Reading = Values<typeof READING>;

export function tableOptions({ encoding, delimiter, decimal, dateOrder, header, sheet }: Reading): TableOptions {
  const given = Object.entries({ encoding, delimiter, decimal, dateOrder, sheet, header: header && header === "yes" });
  return Object.fromEntries(given.filter(([, value]) => value !== ""));
}

export function useTable({ files, name }: Source, reading: Reading): Outcome<Table> {
  const options = tableOptions(reading);
  return useJob(`Open ${name}`, files && (() => openTable(files[0], options)), [files, JSON.stringify(options)]);
}

export const findColumn = (table: Table | undefined, name: string): ColumnInfo | undefined =>
  table?.columns.find((column) => column.name === name);

export const numericColumns = (table: Table | undefined): ColumnInfo[] =>
  table?.columns.filter(({ kind, isIndex }) => kind === "number" && !isIndex) ?? [];
