// An ensemble in a table: a column for each point and a row for each run, or a row for each value, grouped by point.
import type { ByteSource } from "../../formats/byte-source.ts";
import { dtypeOf, type Floats } from "../../formats/dtype.ts";
import { NO_PACKING } from "../../formats/packing.ts";
import { groupBy, range } from "../../support/arrays.ts";
import { checkLimit } from "../../support/checks.ts";
import { invalidInput } from "../../support/errors.ts";
import { LIMITS } from "../limits.ts";
import { openTable } from "../table/open-table.ts";
import type { Table } from "../table/types.ts";
import type { Opening, Part } from "./part.ts";
import { describeLayout, type Layout, layoutOf } from "./table-layout.ts";

/** The values of each point. They need not be equally many. */
interface Samples {
  readonly labels: string[];
  readonly samples: ArrayLike<number>[];
}

const labelOf = (key: string): string => key.replaceAll("\0", " ");

async function readWide(table: Table, { values: taken }: Layout, { options }: Opening): Promise<Samples> {
  const requests = taken.map((column) => ({ column, as: "number" as const }));
  const { columns } = await table.read(requests, { missing: "keep", signal: options.signal });
  return { labels: taken.map(({ name }) => name), samples: columns.map(({ values }) => values) };
}

/** A guess at the groups is wrong if a point has one run twice. */
function checkRunsOnce(table: Table, keys: string[], runs: ArrayLike<unknown>, placeOf: (row: number) => string): void {
  const seen = new Set<string>();
  for (const [row, key] of keys.entries()) {
    if (seen.add(`${key}\0${runs[row]}`).size > row) continue;
    throw invalidInput(
      `${table.name} has run ${runs[row]} of ${labelOf(key)} again at ${placeOf(row)}; name the columns that tell its points apart with --group.`,
    );
  }
}

async function readGrouped(
  table: Table,
  { groups = [], values: taken, runs }: Layout,
  { options }: Opening,
): Promise<Samples> {
  const requests = [
    ...taken.map((column) => ({ column, as: "number" as const })),
    ...[...groups, ...(runs ? [runs] : [])].map((column) => ({ column, as: "text" as const })),
  ];
  const { columns, rows, placeOf } = await table.read(requests, { missing: "keep", signal: options.signal });
  const [numbers, names] = [columns.slice(0, taken.length), columns.slice(taken.length, taken.length + groups.length)];
  const keys = range(rows).map((row) => {
    const blank = names.find(({ values }) => values[row] === "");
    if (blank)
      throw invalidInput(`${table.name} has no ${blank.name} at ${placeOf(row)}; fill it in or remove the row.`);
    return names.map(({ values }) => values[row]).join("\0") || `row ${row + 1}`;
  });
  if (runs) checkRunsOnce(table, keys, columns[columns.length - 1].values, placeOf);
  const points = groupBy(range(rows), (row) => keys[row]);
  return {
    labels: [...points.keys()].map(labelOf),
    samples: [...points.values()].map((group) =>
      group.flatMap((row) => numbers.map(({ values }) => values[row] as number)),
    ),
  };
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
  const layout = layoutOf(table, opening.options);
  opening.notes.add(describeLayout(table, layout));
  const { labels, samples } = await (layout.groups ? readGrouped : readWide)(table, layout, opening);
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
