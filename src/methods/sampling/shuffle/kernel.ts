import type { TaskKernel } from "../../../engine/kernel.ts";
import type { Bytes, RecordsResult, RecordsTask } from "../../../kernels/records.ts";

export const recordsKernel: TaskKernel<null, RecordsTask, RecordsResult> = {
  name: "records",
  programs: { cpu: () => import("../../../cpu/programs/records.ts?cpu") },
};

/** A file that the workers can read by its absolute path, or a Blob. */
export type Stored = string | Blob;

export async function bytesAt(stored: Stored, offset: number, length: number): Promise<Bytes> {
  if (typeof stored === "string") return { path: stored, offset, length };
  return new Uint8Array(await stored.slice(offset, offset + length).arrayBuffer());
}
