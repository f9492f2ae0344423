import { checkLimit } from "../../support/checks.ts";
import { invalidInput } from "../../support/errors.ts";
import { LIMITS } from "../limits.ts";
import { findHeading, isComment } from "./header.ts";
import { addValue, cellText, type RowSource, SAMPLE_ROWS } from "./row-source.ts";

const isFilled = (value: unknown) => value !== null && value !== undefined && value !== "";

/** Rows of cells as a sheet has them: the table may stand anywhere, below titles and with or without a header. */
export function gridRows(grid: readonly (readonly unknown[])[], file: string, header?: boolean): RowSource {
  const rows = grid.map((values, i) => ({ values, line: i + 1 })).filter(({ values }) => values.some(isFilled));
  if (rows.length === 0) throw invalidInput(`${file} has no rows of data.`);
  const left = rows.reduce((least, { values }) => Math.min(least, values.findIndex(isFilled)), Infinity);
  const sampled = rows.slice(0, SAMPLE_ROWS);
  const length = Math.max(...sampled.map(({ values }) => values.length)) - left;
  checkLimit(`columns in ${file}`, length, LIMITS.columns, "keep only those that are needed");
  const sample = sampled.map(({ values, line }) => ({
    line,
    cells: Array.from({ length }, (_, i) => cellText(values[left + i]).trim()),
  }));
  const heading = findHeading(sample, file, header);
  return {
    names: heading.names,
    hasHeader: heading.header !== undefined,
    sample: heading.body.map((row) => row.cells),
    notes: heading.notes,
    unit: "row",
    async scan(sinks, beginRow) {
      for (const { values, line } of rows) {
        const isRemark = typeof values[left] === "string" && isComment([values[left]], 1);
        if (line < heading.body[0].line || (isRemark && !values.slice(left + 1).some(isFilled))) continue;
        beginRow(line);
        for (const sink of sinks) addValue(sink, values[left + sink.index]);
      }
    },
  };
}
