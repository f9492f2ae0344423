// What each file format gives the table: names, a sample, and a pass over the rows.

/** Takes one column's cells in order. */
export interface CellSink {
  /** The column's position, from 0. */
  readonly index: number;
  /** The cell is `text.slice(start, end)`, which most numbers never need cut out. */
  addText(text: string, start: number, end: number): void;
  addNumber(value: number): void;
}

export interface RowSource {
  /** "" where the file gives none. */
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  readonly sample: readonly (readonly string[])[];
  /** A scan may add to them. */
  readonly notes: string[];
  /** What messages call a row's place. */
  readonly unit: "line" | "row";
  readonly delimiter?: string;
  /** The first two columns are x and y, whatever the others are called. */
  readonly startsWithCoordinates?: boolean;
  /** Calls `beginRow` with each row's place, then hands that row's cells to the sinks. */
  scan(sinks: readonly CellSink[], beginRow: (place: number) => void): Promise<void>;
}

/** Rows from which the layout and the kinds of the columns are judged. */
export const SAMPLE_ROWS = 200;

/** A value of a format that has types, as the text a CSV file would hold. */
export function cellText(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "" : value.toISOString();
  if (typeof value !== "object") return String(value);
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? Number(item) : item));
}

export function addValue(sink: CellSink, value: unknown): void {
  if (typeof value === "number") {
    sink.addNumber(value);
  } else {
    const text = cellText(value);
    sink.addText(text, 0, text.length);
  }
}

/** Rows that are in memory already. */
export function memoryRows(
  names: readonly string[],
  count: number,
  cell: (row: number, column: number) => unknown,
): RowSource {
  return {
    names,
    hasHeader: names.some(Boolean),
    sample: Array.from({ length: Math.min(count, SAMPLE_ROWS) }, (_, row) =>
      names.map((_, i) => cellText(cell(row, i))),
    ),
    notes: [],
    unit: "row",
    async scan(sinks, beginRow) {
      for (let row = 0; row < count; row++) {
        beginRow(row + 1);
        for (const sink of sinks) addValue(sink, cell(row, sink.index));
      }
    },
  };
}
