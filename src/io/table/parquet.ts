// Parquet, through hyparquet: one row group at a time, and only the columns asked for.
import { type Compressors, type FileMetaData, parquetMetadataAsync, parquetScan, parquetSchema } from "hyparquet";
import type { ByteSource } from "../../formats/byte-source.ts";
import { range } from "../../support/arrays.ts";
import { checkLimit } from "../../support/checks.ts";
import { parsing } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { addValue, cellText, type RowSource, SAMPLE_ROWS } from "./row-source.ts";

export interface ParquetFile {
  readonly names: string[];
  readonly rows: number;
  /** A row group at a time, up to `rowEnd`: one list of values for each of `columns` (by default, all). */
  batches(columns?: readonly string[], rowEnd?: number): AsyncIterable<ArrayLike<unknown>[]>;
  /** For each row group, a reader of one column that keeps nothing, so that only one need be in memory at a time. */
  groups(): Promise<((column: string) => Promise<ArrayLike<unknown>>)[]>;
}

/** The parser reads plain and Snappy pages itself. */
async function compressorsFor({ row_groups }: FileMetaData): Promise<Compressors | undefined> {
  const codecs = row_groups.flatMap((group) => group.columns.map((column) => column.meta_data?.codec));
  if (codecs.every((codec) => codec === "UNCOMPRESSED" || codec === "SNAPPY")) return undefined;
  return (await import("hyparquet-compressors")).compressors;
}

function checkGroups({ row_groups }: FileMetaData, file: string): void {
  const remedy = "write it with smaller row groups";
  for (const group of row_groups) {
    checkLimit(`rows in a row group of ${file}`, Number(group.num_rows), LIMITS.groupRows, remedy);
    for (const { meta_data } of group.columns) {
      const bytes = Number(meta_data?.total_uncompressed_size ?? 0);
      checkLimit(`bytes in one column of a row group of ${file}`, bytes, LIMITS.wholeFile, remedy);
    }
  }
}

export async function openParquet(source: ByteSource): Promise<ParquetFile> {
  const guarded = <T>(parse: () => T | Promise<T>) => parsing(source.name, "Parquet", parse);
  const file = {
    byteLength: source.size,
    slice(start: number, end = source.size): Promise<ArrayBuffer> {
      const bytes = source.read(start, end - start).then((read) => new Uint8Array(read).buffer);
      // The parser fetches ahead and may never look at the result; a failure must not then end the process.
      bytes.catch(() => {});
      return bytes;
    },
  };
  const metadata = await guarded(() => parquetMetadataAsync(file));
  await guarded(() => checkGroups(metadata, source.name));
  const names = await guarded(() => parquetSchema(metadata).children.map((child) => child.element.name));
  const compressors = await compressorsFor(metadata);

  async function* batches(columns: readonly string[] = names, most = Infinity): AsyncGenerator<ArrayLike<unknown>[]> {
    const scan = await guarded(() => parquetScan({ file, metadata, compressors }));
    for (const { rowStart, rowEnd: groupEnd } of scan.ranges) {
      const rowEnd = Math.min(groupEnd, most);
      if (rowEnd <= rowStart) continue;
      yield await guarded(async () => {
        const batch: ArrayLike<unknown>[] = [];
        for (const column of columns) batch.push(await scan.readColumn({ column, rowStart, rowEnd }));
        if (batch.some(({ length }) => length !== rowEnd - rowStart)) throw new Error("a column has lost rows");
        return batch;
      });
    }
  }

  async function groups(): ReturnType<ParquetFile["groups"]> {
    const { ranges } = await guarded(() => parquetScan({ file, metadata, compressors }));
    return ranges.map(
      ({ rowStart, rowEnd }) =>
        (column) =>
          guarded(async () => {
            // A scan holds on to what it has read, so each column has one of its own.
            const scan = await parquetScan({ file, metadata, compressors, columns: [column], rowStart, rowEnd });
            const values = await scan.readColumn({ column, rowStart, rowEnd });
            if (values.length !== rowEnd - rowStart) throw new Error("a column has lost rows");
            return values;
          }),
    );
  }
  return { names, rows: Number(metadata.num_rows), batches, groups };
}

export async function openParquetRows(source: ByteSource): Promise<RowSource> {
  const { names, batches } = await openParquet(source);
  const sample: string[][] = [];
  for await (const batch of batches(names, SAMPLE_ROWS)) {
    sample.push(...range(batch[0]?.length ?? 0).map((row) => batch.map((values) => cellText(values[row]))));
  }
  return {
    names,
    hasHeader: true,
    sample,
    notes: [],
    unit: "row",
    async scan(sinks, beginRow) {
      let place = 0;
      for await (const batch of batches(sinks.map((sink) => names[sink.index]))) {
        for (let row = 0; row < batch[0].length; row++) {
          beginRow(++place);
          for (let i = 0; i < sinks.length; i++) addValue(sinks[i], batch[i][row]);
        }
      }
    },
  };
}
