import type { Bytes } from "../../../kernels/records.ts";

/** A file that the workers can read by its absolute path, or a Blob. */
export type Stored = string | Blob;

export async function bytesAt(stored: Stored, offset: number, length: number): Promise<Bytes> {
  if (typeof stored === "string") return { path: stored, offset, length };
  return new Uint8Array(await stored.slice(offset, offset + length).arrayBuffer());
}
