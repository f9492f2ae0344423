// The one interface between the engine and the back ends.
import { HaloclineError } from "../support/errors.ts";
import type { Step, TileLayout } from "./tiles.ts";

/** What can do the work of an analysis. */
export type BackendName = "webgpu" | "webgl" | "cpu" | "cluster";

/** `"single"` computes in f32 and redoes in f64 what f32 cannot settle; `"double"` is f64 throughout, on the CPU. */
export type Precision = "single" | "double";

/** A kernel's name, and a loader of its program for each back end that has one. */
export interface Kernel {
  readonly name: string;
  readonly programs: Partial<Record<BackendName, () => Promise<unknown>>>;
}

/** Work about to be placed. */
export interface Work {
  kernel: Kernel;
  precision: Precision;
  /** What its tasks share, for a back end that has only a part of the kernel. */
  shared?: unknown;
  /** On the CPU, run in double whatever `precision` says. */
  doubleOnCpu?: boolean;
  /** Estimated time on one CPU core; right to within a factor of three is enough. */
  seconds: number;
  /** For work with a memory budget: every thread has a cost of its own. */
  mostWorkers?: number;
}

/** What a method needs to know to cut its work into pieces. */
export interface Target {
  readonly backend: BackendName;
  /** Threads or devices that work at once. */
  readonly lanes: number;
  /** The largest single array that a lane can hold. */
  readonly maxBufferBytes: number;
}

/** Stateless tasks over data that each lane receives once. */
export interface TaskSession {
  /** How many tasks to keep in flight. */
  readonly concurrency: number;
  run(task: unknown, index: number): Promise<unknown>;
  close(): void;
}

/** Tiles that stay on their lanes. */
export interface TileSession {
  /** Resolves to one list, with a value for each tile, for each step marked `collect`. One call at a time. */
  run(steps: readonly Step[]): Promise<unknown[][]>;
  /** Also cancels the steps that are running. */
  close(): void;
}

/** The lanes that a back end has set aside for one piece of work. */
export interface Venue extends Target {
  readonly device: string;
  readonly notes: readonly string[];
  openTasks(shared: unknown): TaskSession;
  openTiles(layout: TileLayout): TileSession;
  /** Takes one device out of use for good. */
  retire?(lane: number, reason: string): void;
}

export interface Backend {
  readonly name: BackendName;
  readonly device: string;
  /** A GPU emulated on the CPU. */
  readonly software: boolean;
  /** The most threads or devices that it can use at once. */
  readonly lanes: number;
  /** Why it cannot take `work`, or any work at all, as a phrase. */
  refusal(work?: Work): string | undefined;
  venue(work: Work): Promise<Venue>;
  dispose(): Promise<void>;
}

/** A back end with an import of its own, such as `webgl()` or `cluster({ url })`, to pass to `createEngine`. */
export interface BackendPlugin {
  readonly name: BackendName;
}

/** A back end that has not been started. `open` rejects where it cannot run. */
export interface BackendSource extends BackendPlugin {
  open(): Promise<Backend>;
}

/** One worker or device went away. The back end has others, or can start one, so the work may be tried on it again. */
export class LaneLost extends Error {}

export function engineDisposed(): HaloclineError {
  return new HaloclineError("unavailable", "The engine has been disposed; create a new one.");
}
