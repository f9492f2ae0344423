import type { Precision, TaskSession, TileSession } from "../kernels/backend.ts";
import type { TileLayout } from "../kernels/tiles.ts";
import { checkChoice } from "../support/checks.ts";

/** What a worker runs its work on. Both calls refuse a kernel that they do not know. */
export interface Host {
  readonly backend: string;
  readonly device: string;
  readonly lanes: number;
  openTasks(kernel: string, precision: Precision, shared: unknown): Promise<TaskSession>;
  openTiles(kernel: string, precision: Precision, layout: TileLayout): Promise<TileSession>;
}

export function checkPrecision(precision: unknown): Precision {
  return checkChoice("A task's precision", precision, ["single", "double"]);
}
