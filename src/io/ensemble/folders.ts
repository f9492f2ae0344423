// A tree of files, on disk, on a server or chosen in a page.
import type { ByteSource } from "../../formats/byte-source.ts";
import type { Disk } from "../disk.ts";
import { blobSource, fetchBytes, urlName, urlSource } from "../sources.ts";

/** Paths inside it have forward slashes. A file that is absent gives undefined. */
export interface Folder {
  readonly name: string;
  open(path: string): Promise<ByteSource | undefined>;
  readWhole(path: string): Promise<Uint8Array | undefined>;
  /** The names directly inside `path`, as far as they can be known. */
  list(path: string): string[];
}

function localFolder(name: string, find: (path: string) => ByteSource | undefined, list: Folder["list"]): Folder {
  return {
    name,
    list,
    open: async (path) => find(path),
    async readWhole(path) {
      const source = find(path);
      return source?.read(0, source.size);
    },
  };
}

export function diskFolder(disk: Disk, root: string): Folder {
  const at = (path: string) => disk.join(root, path);
  return localFolder(
    root,
    (path) => (disk.kindOf(at(path)) === "file" ? disk.open(at(path)) : undefined),
    (path) => (disk.kindOf(at(path)) === "folder" ? disk.list(at(path)) : []),
  );
}

/** `files` are by their whole paths, which start with `root`. */
export function chosenFolder(files: ReadonlyMap<string, Blob>, root: string): Folder {
  const at = (path: string) => [root, path].filter(Boolean).join("/");
  return localFolder(
    root || "the chosen folder",
    (path) => (files.has(at(path)) ? blobSource(files.get(at(path)) as Blob, at(path)) : undefined),
    (path) => {
      const prefix = at(path) && `${at(path)}/`;
      const inside = [...files.keys()].filter((name) => name.startsWith(prefix));
      return [...new Set(inside.map((name) => name.slice(prefix.length).split("/")[0]))];
    },
  );
}

function unlessAbsent(error: Error): undefined {
  if ((error.cause as Response | undefined)?.status !== 404) throw error;
}

export function urlFolder(root: string | URL, signal?: AbortSignal): Folder {
  const at = (path: string) => {
    const url = new URL(root);
    url.pathname = `${url.pathname.replace(/\/$/, "")}/${path}`;
    return url;
  };
  return {
    name: urlName(root).replace(/\/$/, ""),
    open: (path) => urlSource(at(path), signal).catch(unlessAbsent),
    readWhole: (path) => fetchBytes(at(path), signal).catch(unlessAbsent),
    list: () => [],
  };
}
