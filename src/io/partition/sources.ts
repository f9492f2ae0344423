// The records that go into a partition: those of new files, and those of earlier partitions.
import type { Job } from "../../engine/job.ts";
import { npyRowBytes } from "../../formats/records.ts";
import type { RecordInput } from "../../methods/sampling/shuffle/survey.ts";
import { invalidInput } from "../../support/errors.ts";
import { checkAlike, type Heading } from "./agree.ts";
import { describeText, type TextOptions } from "./describe.ts";
import { headOf, type StagedFile } from "./stored.ts";
import type { StoredPartition } from "./stored-partition.ts";

export interface Sources {
  /** What goes above every block, and how its records are written. */
  heading: Heading;
  extension: string;
  inputs: RecordInput[];
}

const USUAL_EXTENSION = { csv: "csv", jsonl: "jsonl", lines: "txt", npy: "npy" };
const KEPT_EXTENSIONS = ["tsv", "psv", "ndjson", "log", "txt", "dat"];

async function describeFile(job: Job, file: StagedFile, options: TextOptions, like?: Heading) {
  const { name, stored, size, npy } = file;
  if (npy) {
    const heading = { name, layout: npy.layout, head: new Uint8Array() };
    return { heading, input: { name, stored, start: npy.start, end: npy.end } };
  }
  // A file that starts with the same header is of the same kind, even if it has too few records to show that.
  if (like && like.layout.format !== "npy" && like.layout.dataOffset > like.layout.headerOffset) {
    const head = await headOf(file, like.head.length);
    if (like.head.every((byte, i) => byte === head[i])) {
      return { heading: like, input: { name, stored, start: head.length, end: size } };
    }
  }
  const format = like?.layout.format === "npy" ? undefined : like?.layout.format;
  const { layout, notes } = await describeText(file, options, format);
  for (const note of notes) job.note(note);
  const heading = { name, layout, head: await headOf(file, layout.dataOffset) };
  return { heading, input: { name, stored, start: layout.dataOffset, end: size } };
}

/** With `like`, the files must be written as that partition's blocks are. */
export async function sourcesOfFiles(
  job: Job,
  all: StagedFile[],
  options: TextOptions,
  like?: Heading,
): Promise<Sources> {
  const files = all.filter(({ size }) => size > 0);
  if (files.length === 0) throw invalidInput(`${all[0].name} is empty; pass a file with at least one record.`);
  // The largest file shows the layout best.
  const largest = files.reduce((best, file) => (file.size > best.size ? file : best));
  const model = await describeFile(job, largest, options, like);
  const { heading } = model;
  const inputs: RecordInput[] = [];
  for (const file of files) {
    const described = file === largest ? model : await describeFile(job, file, options, heading);
    checkAlike(like ?? heading, described.heading);
    inputs.push(described.input);
  }
  const keeps = !largest.npy && KEPT_EXTENSIONS.includes(largest.extension);
  return { heading, inputs, extension: keeps ? largest.extension : USUAL_EXTENSION[heading.layout.format] };
}

/**
 * Block k of each partition joins block k of the others (Wei et al. 2018, Theorem 1), after regrouping to `blocks`, a
 * divisor of its own count. Each is turned so that its larger blocks start where the previous ones stopped.
 */
export async function sourcesOfPartitions(job: Job, partitions: StoredPartition[], blocks: number): Promise<Sources> {
  const inputs: RecordInput[] = [];
  const total = partitions.reduce((count, { manifest }) => count + manifest.blocks.length, 0);
  let first: Heading | undefined;
  let turn = 0;
  for (const { name, manifest, verified } of partitions) {
    const { layout } = manifest;
    for (const [index, { records, bytes }] of manifest.blocks.entries()) {
      const file = await verified(index);
      if (index === 0) {
        const heading = { name, layout, head: await headOf(file, layout.format === "npy" ? 0 : layout.dataOffset) };
        first ??= heading;
        checkAlike(first, heading);
      }
      const start = layout.format === "npy" ? bytes - records * npyRowBytes(layout) : layout.dataOffset;
      inputs.push({ name: file.name, stored: file.stored, start, end: bytes, block: (index + turn) % blocks });
      job.progress("verifying blocks", inputs.length, total);
    }
    turn += manifest.records;
  }
  return { heading: first as Heading, inputs, extension: partitions[0].manifest.blocks[0].file.replace(/.*\./, "") };
}
