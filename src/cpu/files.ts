// The one door from CPU programs to the file system. Every path that a task names is opened by `using`.
import { HaloclineError, invalidInput, messageOf } from "../support/errors.ts";
import { importAtRunTime, isNode } from "../support/platform.ts";

export interface OpenFile {
  /** Fills `target`, or throws if the file ends first. */
  read(target: Uint8Array, offset: number): void;
  write(bytes: Uint8Array, offset: number): void;
}

export interface Files {
  /** Opens a file for the length of `use`. Writing creates the file if need be, and keeps what it holds. */
  using<T>(path: string, mode: "read" | "write", use: (file: OpenFile) => T): T;
}

/** A failure of the file system as the user's to mend. Any other error is returned as it is. */
export function diskError(error: unknown, path: string): unknown {
  const { code, syscall } = error as { code?: string; syscall?: string };
  if (!syscall) return error;
  if (code === "ENOSPC" || code === "EDQUOT" || code === "EFBIG") {
    return new HaloclineError(
      "unavailable",
      `There is no room to write ${path} (${code}); free some space, or use another disk.`,
    );
  }
  return invalidInput(`${path} cannot be used (${messageOf(error)}); check the path and its permissions.`);
}

export async function openFiles(): Promise<Files> {
  const fs = isNode() ? await importAtRunTime<typeof import("node:fs")>("node:fs") : undefined;
  return {
    using(path, mode, use) {
      if (!fs) throw invalidInput(`${path} is a path, and there is no file system here; pass a File or a Blob.`);
      const { O_RDONLY, O_WRONLY, O_CREAT } = fs.constants;
      try {
        const descriptor = fs.openSync(path, mode === "read" ? O_RDONLY : O_WRONLY | O_CREAT);
        try {
          return use({
            read(target, offset) {
              for (let done = 0; done < target.length; ) {
                const count = fs.readSync(descriptor, target, done, target.length - done, offset + done);
                if (count === 0)
                  throw invalidInput(`${path} shrank while it was being read; try again once it is whole.`);
                done += count;
              }
            },
            write(bytes, offset) {
              for (let done = 0; done < bytes.length; ) {
                done += fs.writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
              }
            },
          });
        } finally {
          fs.closeSync(descriptor);
        }
      } catch (error) {
        throw diskError(error, path);
      }
    },
  };
}
