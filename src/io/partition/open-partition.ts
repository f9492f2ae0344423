import type { Manifest } from "../../formats/manifest.ts";
import type { BlockColumns, Blocks } from "../../methods/sampling/blocks.ts";
import { checkInteger, checkKeys } from "../../support/checks.ts";
import type { ColumnKind, TableOptions } from "../table/types.ts";
import { openBlockTable } from "./block-table.ts";
import { openStored, type PartitionLocation } from "./stored-partition.ts";

/** The blocks of a stored partition. It holds nothing that needs closing. */
export interface OpenPartition extends Blocks {
  readonly manifest: Manifest;
  /** What the table reader inferred from the blocks read so far. */
  readonly notes: readonly string[];
  /** Rejects unless the block has the size and checksum that the manifest gives. `read` does this too. */
  verify(block: number): Promise<void>;
}

/**
 * Opens a partition for `estimateFromBlocks`, `checkPartition` or `blockEnsemble`. Only the manifest is read now.
 * Columns are found as `openTable` finds them, and dates become seconds since 1970.
 *
 * @example
 * const { estimates } = await estimateFromBlocks(await openPartition("blocks"), { statistics: [{ mean: "delay" }] });
 */
export async function openPartition(
  location: PartitionLocation,
  options: Pick<TableOptions, "encoding" | "decimal" | "dateOrder"> = {},
): Promise<OpenPartition> {
  checkKeys("openPartition", options, ["encoding", "decimal", "dateOrder"]);
  const { manifest, verified } = await openStored(location);
  const { blocks, layout, revision, seed, chunkSize } = manifest;
  const fileOf = (block: number) => verified(checkInteger("block", block, 0, blocks.length - 1));
  const notes: string[] = [];
  // The first block to show a column settles its kind for all.
  const kinds = new Map<string, ColumnKind>();

  async function read(block: number, asked?: readonly string[]): Promise<BlockColumns> {
    const table = await openBlockTable(await fileOf(block), layout, options);
    const isUnique = (name: string): boolean => table.columns.filter((column) => column.name === name).length === 1;
    const names =
      asked ??
      table.columns.flatMap(({ name, number, isIndex }) => (isIndex ? [] : isUnique(name) ? name : `${number}`));
    const requests = names.map((column) => ({ column, as: kinds.get(column) }));
    const { columns } = await table.read(requests, { missing: "keep" });
    for (const [i, { kind }] of columns.entries()) kinds.set(names[i], kind);
    if (notes.length === 0) notes.push(...table.notes);
    return Object.fromEntries(columns.map(({ values }, i) => [names[i], values]));
  }

  return {
    manifest,
    notes,
    sizes: Float64Array.from(blocks, ({ records }) => records),
    drawn: revision === 0 ? { seed, chunkSize } : undefined,
    read,
    verify: async (block) => void (await fileOf(block)),
  };
}
