/** Random access to a file, a Blob, a URL or memory. Formats read through it and know nothing of where bytes live. */
export interface ByteSource {
  /** For error messages. */
  readonly name: string;
  readonly size: number;
  /** Exactly `length` bytes; a range past the end rejects with an error that names the source as truncated. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** Fills `target` from `offset`, which saves a copy. */
  readInto?(offset: number, target: Uint8Array): Promise<void>;
  /** The same without waiting, for libraries that cannot wait. */
  readIntoNow?(offset: number, target: Uint8Array): void;
}
