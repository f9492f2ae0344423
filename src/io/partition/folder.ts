// The folder that a partition is written to. All work happens in a hidden folder inside it; the blocks move out when
// they are whole, and the manifest after them.
import { BLOCK_NAME, MANIFEST_NAME } from "../../formats/manifest.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { type NodeModules, nodeFor, onDisk } from "./node.ts";

const UNFINISHED = ".unfinished-";

/** What may be in the folder already: nothing, a partition to replace, or the one being added to. */
export type Occupancy = "empty" | "replace" | "add";

const isPartitionFile = (name: string): boolean => name === MANIFEST_NAME || BLOCK_NAME.test(name);

export class OutputFolder {
  /** The hidden folder, by its absolute path. */
  readonly scratch: string;
  /** The outermost folder that was made for this run, if any. */
  private readonly made?: string;
  private readonly path: string;
  private spools: string[] = [];
  private spooled = 0;

  private constructor(
    private readonly node: NodeModules,
    private readonly name: string,
    private readonly occupancy: Occupancy,
  ) {
    const { fs, paths } = node;
    this.path = paths.resolve(name);
    this.made = fs.mkdirSync(this.path, { recursive: true });
    for (const entry of fs.readdirSync(this.path)) {
      if (entry.startsWith(UNFINISHED)) fs.rmSync(paths.join(this.path, entry), { recursive: true, force: true });
    }
    this.scratch = fs.mkdtempSync(paths.join(this.path, UNFINISHED));
    // Workers on other machines may run as other users, so it is as open as the folder round it.
    fs.chmodSync(this.scratch, fs.statSync(this.path).mode);
  }

  /** `inputs` are the paths that will be read, which must survive. */
  static async open(name: string, occupancy: Occupancy, inputs: string[]): Promise<OutputFolder> {
    const node = await nodeFor(name);
    const { fs, paths } = node;
    return onDisk("write", name, () => {
      const status = fs.statSync(name, { throwIfNoEntry: false });
      if (status && !status.isDirectory()) throw invalidInput(`${name} is a file; name a folder for the blocks.`);
      const entries = status ? fs.readdirSync(name) : [];
      if (occupancy === "empty" && entries.length > 0) {
        const held = entries.every((entry) => entry.startsWith(UNFINISHED))
          ? "an unfinished run"
          : show(entries.at(-1));
        throw invalidInput(`${name} is not empty (it holds ${held}); choose another folder, or pass --replace.`);
      }
      const doomed = (input: string): boolean => {
        const [entry] = paths.relative(fs.realpathSync(name), fs.realpathSync(input)).split(paths.sep);
        return entry === "" || isPartitionFile(entry) || entry.startsWith(UNFINISHED);
      };
      const lost = status && inputs.find((input) => fs.existsSync(input) && doomed(input));
      if (lost) throw invalidInput(`Writing to ${name} would remove the input ${lost}; choose another folder.`);
      return new OutputFolder(node, name, occupancy);
    });
  }

  /** Copies a stream to a file that lasts until `dropSpools`. */
  spool(chunks: AsyncIterable<Uint8Array | string>): Promise<{ stored: string; size: number }> {
    const { fs } = this.node;
    const stored = this.inScratch(`input-${this.spooled++}`);
    this.spools.push(stored);
    return onDisk("write", this.name, async () => {
      const descriptor = fs.openSync(stored, "w");
      try {
        for await (const chunk of chunks) fs.writeFileSync(descriptor, chunk);
        return { stored, size: fs.fstatSync(descriptor).size };
      } finally {
        fs.closeSync(descriptor);
      }
    });
  }

  async dropSpools(): Promise<void> {
    for (const path of this.spools.splice(0)) await this.node.fs.promises.rm(path);
  }

  inScratch(name: string): string {
    return this.node.paths.join(this.scratch, name);
  }

  /**
   * At no moment does a manifest name a block that is missing or another's. Blocks that are added to get new names,
   * so the old partition is whole until the new manifest takes its place, and is removed only once the new is on disk.
   */
  publish(blocks: string[], manifest: string): Promise<void> {
    const { fs, paths } = this.node;
    const final = (name: string): string => paths.join(this.path, name);
    const flush = (path: string): void => {
      const descriptor = fs.openSync(path, "r+");
      fs.fsyncSync(descriptor);
      fs.closeSync(descriptor);
    };
    return onDisk("write", this.name, () => {
      fs.writeFileSync(this.inScratch(MANIFEST_NAME), manifest);
      const fresh = new Set([...blocks, MANIFEST_NAME]);
      if (this.occupancy === "add") for (const name of fresh) flush(this.inScratch(name));
      else fs.rmSync(final(MANIFEST_NAME), { force: true });
      for (const name of fresh) fs.renameSync(this.inScratch(name), final(name));
      for (const name of fs.readdirSync(this.path))
        if (isPartitionFile(name) && !fresh.has(name)) fs.rmSync(final(name));
    });
  }

  /** Removes the hidden folder, and the folders made for this run if they hold nothing. It never throws. */
  close(): void {
    const { fs, paths } = this.node;
    try {
      // After an abort, workers may still be writing. Once the folder has another name they can add nothing to it.
      const removed = `${this.scratch}-removed`;
      fs.renameSync(this.scratch, removed);
      fs.rmSync(removed, { recursive: true, force: true, maxRetries: 3 });
      for (let path = this.path; this.made && path.length >= this.made.length; path = paths.dirname(path)) {
        if (fs.readdirSync(path).length === 0) fs.rmdirSync(path);
      }
    } catch {
      // What is left has no manifest of its own, and the next run clears it.
    }
  }
}
