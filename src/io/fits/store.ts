// Keeps fits on disk as they come, one .npy file a column, with a note of how far they are sound. For Node only.
// Its calls are synchronous, so that an interrupt can never fall between a write and the note that covers it.
import * as fs from "node:fs";
import { join } from "node:path";
import { bytesOf, dtypeCode, dtypeOf } from "../../formats/dtype.ts";
import { encodeNpyHeader } from "../../formats/npy.ts";
import { product } from "../../formats/strides.ts";
import { COLUMN_TYPES, type ColumnName, columnNames, createFits, widthOf } from "../../methods/distributions/fits.ts";
import type { Fits } from "../../methods/distributions/types.ts";
import { invalidInput } from "../../support/errors.ts";
import { fileError } from "../files.ts";

const VERSION = 1;
const PROGRESS = "progress.json";
const CHECKPOINT_MS = 1000;
const CHUNK_POINTS = 2 ** 14;

interface Column {
  name: ColumnName;
  path: string;
  header: Uint8Array;
  bytesPerPoint: number;
}

export interface StorePlan {
  folder: string;
  /** Of the points that are fitted, the first of which is `first`. */
  shape: readonly number[];
  first: number;
  /** Stands for the inputs and every option that changes a result. */
  fingerprint: string;
  /** Throw away whatever an earlier fit left. */
  restart: boolean;
}

function columnsOf({ folder, shape }: StorePlan): Column[] {
  return columnNames().map((name) => {
    const [one, width] = [new COLUMN_TYPES[name](1), widthOf(name)];
    const header = encodeNpyHeader(dtypeCode(dtypeOf(one)), width > 1 ? [...shape, width] : shape);
    return { name, path: join(folder, `${name}.npy`), header, bytesPerPoint: width * one.byteLength };
  });
}

/** How many points an earlier fit left sound. */
function pointsDone(plan: StorePlan, columns: Column[]): number {
  const path = join(plan.folder, PROGRESS);
  if (plan.restart || !fs.existsSync(path)) return 0;
  const refuse = (what: string): never => {
    throw invalidInput(
      `${plan.folder} holds an unfinished fit ${what}; add --restart to discard it, or use another --out.`,
    );
  };
  let progress: { version?: unknown; fingerprint?: unknown; done: number } | null = null;
  try {
    progress = JSON.parse(fs.readFileSync(path, "utf8"));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  if (progress?.version !== VERSION) return refuse("that this version cannot read");
  if (progress.fingerprint !== plan.fingerprint) refuse("of other inputs or options");
  const { done } = progress;
  const holds = ({ path, header, bytesPerPoint }: Column): boolean =>
    (fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0) >= header.length + done * bytesPerPoint;
  const sound = Number.isInteger(done) && done >= 0 && done <= product(plan.shape) && columns.every(holds);
  return sound ? done : refuse("that is damaged");
}

export class FitStore {
  /** Points on disk. */
  done = 0;
  private readonly columns: Column[];
  private files: number[] = [];
  private notedAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly plan: StorePlan) {
    this.columns = columnsOf(plan);
    this.guarded(() => {
      this.done = pointsDone(plan, this.columns);
      if (this.done === 0) {
        fs.mkdirSync(plan.folder, { recursive: true });
        fs.rmSync(join(plan.folder, PROGRESS), { force: true });
        for (const { path, header } of this.columns) fs.writeFileSync(path, header);
      }
      for (const { path, header, bytesPerPoint } of this.columns) {
        fs.truncateSync(path, header.length + this.done * bytesPerPoint);
        this.files.push(fs.openSync(path, "a+"));
      }
    });
  }

  /** Appends the fits from point `first` on, unless it has them. */
  add(fits: Fits, first: number): void {
    if (first < this.plan.first + this.done || this.files.length === 0) return;
    this.guarded(() => {
      for (const [i, { name }] of this.columns.entries()) fs.appendFileSync(this.files[i], bytesOf(fits[name]));
      this.done += fits.family.length;
      if (performance.now() - this.notedAt > CHECKPOINT_MS) this.note();
    });
  }

  /** What is on disk, in pieces, each with the number of its first point. */
  *contents(): Generator<[Fits, number]> {
    for (let start = 0; start < this.done; start += CHUNK_POINTS) {
      const fits = createFits(Math.min(CHUNK_POINTS, this.done - start));
      for (const [i, { name, header, bytesPerPoint }] of this.columns.entries()) {
        fs.readSync(this.files[i], fits[name], { position: header.length + start * bytesPerPoint });
      }
      yield [fits, this.plan.first + start];
    }
  }

  /** Leaves the store ready to resume from, or nothing if it has nothing. */
  close(): void {
    if (this.files.length === 0) return;
    if (this.done === 0) this.finish();
    else this.guarded(() => this.note());
    this.release();
  }

  /** Removes the store, after moving its files to `folder` if one is given. */
  finish(folder?: string): void {
    this.guarded(() => {
      for (const file of this.files) fs.fdatasyncSync(file);
      this.release();
      fs.rmSync(join(this.plan.folder, PROGRESS), { force: true });
      for (const { name, path } of this.columns) {
        if (folder) fs.renameSync(path, join(folder, `${name}.npy`));
        else fs.rmSync(path);
      }
      if (fs.readdirSync(this.plan.folder).length === 0) fs.rmdirSync(this.plan.folder);
    });
  }

  private note(): void {
    for (const file of this.files) fs.fdatasyncSync(file);
    const path = join(this.plan.folder, PROGRESS);
    const progress = { version: VERSION, fingerprint: this.plan.fingerprint, done: this.done };
    fs.writeFileSync(`${path}.tmp`, `${JSON.stringify(progress)}\n`, { flush: true });
    fs.renameSync(`${path}.tmp`, path);
    this.notedAt = performance.now();
  }

  private release(): void {
    for (const file of this.files.splice(0)) fs.closeSync(file);
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw fileError("write", this.plan.folder, error);
    }
  }
}
