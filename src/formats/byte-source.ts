/** Random access to a file, a Blob, a URL or memory. Formats read through it and know nothing of where bytes live. */
export interface ByteSource {
  /** For error messages. */
  readonly name: string;
  readonly size: number;
  /** Exactly `length` bytes; a range past the end rejects with an error that names the source as truncated. */
  read(offset: number, length: number): Promise<Uint8Array>;
}
