// An ensemble in a table: a column for each point and a row for each run, or a row for each value, grouped by point.
import type { ByteSource } from "../../formats/byte-source.ts";
import { dtypeOf, type Floats } from "../../formats/dtype.ts";
import { NO_PACKING } from "../../formats/packing.ts";
import { checkLimit } from "../../support/checks.ts";
import { invalidInput } from "../../support/errors.ts";
import { LIMITS } from "../limits.ts";
import { openTable } from "../table/open-table.ts";
import type { ColumnInfo, Table } from "../table/types.ts";
import { listed, type Opening, type Part } from "./part.ts";
import { isRunName } from "./variables.ts";

/** The values of each point. They need not be equally many. */
interface Samples {
  readonly labels: string[];
  readonly samples: ArrayLike<number>[];
}

const GROUP_NAME = /^(point|group|station|site|location|cell|gauge|well|series|variable)[ _]?(id|name|index)?$/i;
const VALUE_NAME = /^values?$/i;
/** Columns that number the rows, besides those named after runs. */
const COUNTER_NAME = /^(id|index|row|sample|iteration|trial|year|time|date)$/i;

const namesOf = (columns: readonly ColumnInfo[]): string => listed(columns.map(({ name }) => name));

/** The columns that can hold values. */
function valueColumns(table: Table, { options }: Opening): ColumnInfo[] {
  const runColumn = options.runDimension === undefined ? undefined : table.column(options.runDimension);
  const isCounter = (column: ColumnInfo) =>
    column.isIndex || (runColumn ? column === runColumn : isRunLabel(column.name) || COUNTER_NAME.test(column.name));
  return table.columns.filter((column) => column.kind === "number" && !isCounter(column));
}

/** "run" numbers the rows, but "run3" is one column of values among many. */
function isRunLabel(name: string): boolean {
  return isRunName(name) && !/\d$/.test(name);
}

/** The columns that name each row's point, if the table seems to be grouped. */
function groupColumns(table: Table, opening: Opening): ColumnInfo[] {
  const { group, variable } = opening.options;
  if (group) return group.map((key) => table.column(key));
  const named = table.columns.filter(({ name }) => GROUP_NAME.test(name));
  const numbers = valueColumns(table, opening).filter((column) => !named.includes(column));
  if (named.length > 0) return numbers.length > 0 ? named : [];
  if (variable === undefined && numbers.length !== 1 && !numbers.some(({ name }) => VALUE_NAME.test(name))) return [];
  const texts = table.columns.filter(({ kind, name, isIndex }) => kind === "text" && !isIndex && !isRunLabel(name));
  const others = numbers.filter(({ name }) => !VALUE_NAME.test(name));
  if (texts.length === 0 && variable === undefined && others.length > 0 && others.length < numbers.length) {
    throw invalidInput(`${table.name} has a column of values; name those that tell its points apart with --group.`);
  }
  return texts;
}

async function readWide(table: Table, opening: Opening): Promise<Samples> {
  const { variable, signal } = opening.options;
  const taken = variable === undefined ? valueColumns(table, opening) : [table.column(variable)];
  if (taken.length === 0) throw invalidInput(`${table.name} has no column of numbers to fit; check the file.`);
  if (taken.length > 1 && taken.filter(({ name }) => isRunName(name)).length > taken.length / 2) {
    throw invalidInput(
      `${table.name} has a column for each run; name the columns that tell its points apart with --group.`,
    );
  }
  const isTaken = new Set(taken);
  const others = table.columns.filter((column) => !isTaken.has(column) && !column.isIndex);
  const leftOut = others.length > 0 && variable === undefined ? ` Left out: ${namesOf(others)}.` : "";
  opening.notes.add(`Took each column of numbers as a point and each row as a run.${leftOut}`);
  const requests = taken.map((column) => ({ column, as: "number" as const }));
  const { columns } = await table.read(requests, { missing: "keep", signal });
  return { labels: taken.map(({ name }) => name), samples: columns.map(({ values }) => values) };
}

/** The one column of values of a grouped table, or its columns for each run. */
function groupedValueColumns(table: Table, groups: ColumnInfo[], opening: Opening): ColumnInfo[] {
  if (opening.options.variable !== undefined) return [table.column(opening.options.variable)];
  const numbers = valueColumns(table, opening).filter((column) => !groups.includes(column));
  const [named, runs] = [
    numbers.filter(({ name }) => VALUE_NAME.test(name)),
    numbers.filter(({ name }) => isRunName(name)),
  ];
  const found = [named, runs, numbers.length === 1 ? numbers : []].find(({ length }) => length > 0);
  if (found) return found;
  const choices = numbers.length > 0 ? ` (${namesOf(numbers)})` : "";
  throw invalidInput(
    `It is not clear which column of ${table.name} has the values${choices}; name it with --variable.`,
  );
}

async function readGrouped(table: Table, groups: ColumnInfo[], opening: Opening): Promise<Samples> {
  const taken = groupedValueColumns(table, groups, opening);
  opening.notes.add(`Took a point for each ${namesOf(groups)}, with the values of ${namesOf(taken)}.`);
  const { columns, rows, placeOf } = await table.read(
    [
      ...groups.map((column) => ({ column, as: "text" as const })),
      ...taken.map((column) => ({ column, as: "number" as const })),
    ],
    { missing: "keep", signal: opening.options.signal },
  );
  const [keys, numbers] = [columns.slice(0, groups.length), columns.slice(groups.length)];
  const points = new Map<string, number[]>();
  for (let row = 0; row < rows; row++) {
    const names = keys.map(({ values }) => values[row]);
    if (names.includes("")) {
      throw invalidInput(
        `${table.name} has no ${groups[names.indexOf("")].name} at ${placeOf(row)}; fill it in or remove the row.`,
      );
    }
    const key = names.join("\0");
    const sample = points.get(key) ?? [];
    if (sample.length === 0) points.set(key, sample);
    for (const { values } of numbers) sample.push(values[row] as number);
  }
  return { labels: [...points.keys()].map((key) => key.replaceAll("\0", " ")), samples: [...points.values()] };
}

function isFloat32(sample: ArrayLike<number>): boolean {
  for (let i = 0; i < sample.length; i++) if (!Object.is(Math.fround(sample[i]), sample[i])) return false;
  return true;
}

export async function openTablePart(source: ByteSource, opening: Opening): Promise<Part> {
  const { name, size } = source;
  if (opening.isOneOfMany)
    throw invalidInput(`${name} is one of several tables; join them into one, or name only one.`);
  checkLimit(`bytes in ${name}`, size, LIMITS.wholeFile, "save the ensemble as .npy, which is read in windows");
  const file = new File([(await source.read(0, size)) as Uint8Array<ArrayBuffer>], name);
  const table = await openTable(file, opening.options.table);
  const groups = groupColumns(table, opening);
  const { labels, samples } = await (groups.length > 0
    ? readGrouped(table, groups, opening)
    : readWide(table, opening));
  for (const note of table.notes) opening.notes.add(note);

  const runs = samples.reduce((most, { length }) => Math.max(most, length), 0);
  const read = async (first: number, count: number, target: Floats) => {
    target.fill(Number.NaN);
    for (let i = 0; i < count; i++) {
      const sample = samples[first + i];
      for (let run = 0; run < sample.length; run++) target[run * count + i] = sample[run];
    }
  };
  const dtype = dtypeOf(samples.every(isFloat32) ? new Float32Array() : new Float64Array());
  return { name, runs, shape: [samples.length], dtype, packing: NO_PACKING, band: 1, labels, read };
}
