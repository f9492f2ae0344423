// Node's modules, loaded when a path is first used, so that the rest of this folder also runs in a browser.

import { invalidInput, show } from "../../support/errors.ts";
import { fileError } from "../../support/file-error.ts";
import { importAtRunTime, isNode } from "../../support/platform.ts";

export interface NodeModules {
  fs: typeof import("node:fs");
  paths: typeof import("node:path");
}

export async function nodeFor(path: string): Promise<NodeModules> {
  if (!isNode()) throw invalidInput(`${show(path)} is a path, which a browser cannot open; use Files.`);
  const [fs, paths] = await Promise.all([
    importAtRunTime<NodeModules["fs"]>("node:fs"),
    importAtRunTime<NodeModules["paths"]>("node:path"),
  ]);
  return { fs, paths };
}

export const loadZlib = (): Promise<typeof import("node:zlib")> => importAtRunTime("node:zlib");

/** Runs `work`, and reports a failure of the file system as one with `path`. */
export async function onDisk<T>(verb: "read" | "write", path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}
