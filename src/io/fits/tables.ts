// Fits and their summaries as tables.
import { bytesOf } from "../../formats/dtype.ts";
import { encodeNpyHeader } from "../../formats/npy.ts";
import { FORMS, familyNames } from "../../methods/distributions/families.ts";
import type { Family, Fits, SliceSample, StreamResult } from "../../methods/distributions/types.ts";
import { range } from "../../support/arrays.ts";
import { type CsvColumn, formatCsv } from "../table/write-csv.ts";

const QUANTITIES = ["error", "logLikelihood", "mean", "sd", "mode"] as const;
const METHODS = ["fitted", "copied", "predicted", "copied prediction"];

type Pieces = Iterable<[fits: Fits, first: number]>;

export interface Layout {
  shape: readonly number[];
  labels?: readonly string[];
}

const parameterColumn = ({ parameters }: Fits, index: number): Float64Array =>
  parameters.filter((_, i) => i % 3 === index);

function placeColumns(points: number[], { shape, labels }: Layout): CsvColumn[] {
  const [length, lines] = shape.toReversed();
  const columns: CsvColumn[] = [["point", points]];
  if (labels) columns.push(["name", points.map((point) => labels[point])]);
  if (shape.length > 2) columns.push(["slice", points.map((point) => Math.floor(point / length / lines))]);
  if (shape.length > 1) {
    columns.push(["line", points.map((point) => Math.floor(point / length) % lines)]);
    columns.push(["position", points.map((point) => point % length)]);
  }
  return columns;
}

/** A row for each point. */
export function* fitsCsv(pieces: Pieces, layout: Layout): Generator<string> {
  let headed = false;
  for (const [fits, first] of pieces) {
    const families = Array.from(fits.family, (code) => familyNames[code]);
    const text = formatCsv([
      ...placeColumns(
        families.map((_, i) => first + i),
        layout,
      ),
      ["family", families],
      ...QUANTITIES.map((name): CsvColumn => [name, fits[name]]),
      ["parameters", families.map((family) => FORMS[family as Family]?.names.join(" "))],
      ...range(3).map((index): CsvColumn => [`parameter${index + 1}`, parameterColumn(fits, index)]),
      ["observed", fits.observed],
      ["method", Array.from(fits.method, (method) => METHODS[method])],
    ]);
    yield headed ? text.slice(text.indexOf("\n") + 1) : text;
    headed = true;
  }
}

/** One f64 array whose last axis is family, error, log-likelihood, mean, sd, mode and the three parameters. */
export function* fitsNpy(pieces: Pieces, shape: readonly number[]): Generator<Uint8Array> {
  const width = 1 + QUANTITIES.length + 3;
  yield encodeNpyHeader("<f8", [...shape, width]);
  for (const [fits] of pieces) {
    const columns = [
      fits.family,
      ...QUANTITIES.map((name) => fits[name]),
      ...range(3).map((i) => parameterColumn(fits, i)),
    ];
    yield bytesOf(
      new Float64Array(fits.family.length * width).map((_, i) => columns[i % width][Math.floor(i / width)]),
    );
  }
}

function rowsCsv<Row>(
  rows: readonly Row[],
  keys: readonly (keyof Row & string)[],
  counts: (row: Row) => Record<string, number>,
): string {
  const found = familyNames.filter((name) => rows.some((row) => counts(row)[name]));
  return formatCsv([
    ...keys.map((key): CsvColumn => [key, rows.map((row) => row[key] as number)]),
    ...found.map((name): CsvColumn => [name, rows.map((row) => counts(row)[name] ?? 0)]),
  ]);
}

/** A row for each slice, ending with how many points chose each family. */
export function slicesCsv(result: StreamResult): string {
  const keys = [
    "slice",
    "points",
    "averageError",
    "averageMean",
    "averageSd",
    "fitted",
    "copied",
    "predicted",
    "missingValues",
  ] as const;
  return rowsCsv(result.slices ?? [{ slice: 0, ...result }], keys, (row) => row.chosenAt);
}

/** A row for each slice, ending with each family's share. */
export function samplesCsv(slices: readonly SliceSample[]): string {
  return rowsCsv(slices, ["slice", "sampled", "averageMean", "averageSd"], (row) => row.shares);
}
