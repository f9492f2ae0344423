// Runs the kernel on columns of a window: cuts them into tasks, and has the CPU redo what a GPU leaves unsettled.
import type { Job } from "../../engine/job.ts";
import { openTasks, type Tasks } from "../../engine/tasks.ts";
import type { Target } from "../../kernels/backend.ts";
import {
  bytesPerPoint,
  FIELD,
  type FitRecords,
  type FitShared,
  type FitTask,
  MAX_SINGLE_RUNS,
  maskOf,
  RECORD_LENGTH,
  UNSETTLED,
} from "../../kernels/histogram-error.ts";
import { evenRanges } from "../../partition/ranges.ts";
import { formatNumber } from "../../support/format.ts";
import { histogramErrorKernel } from "./kernels.ts";
import { isUnbroken, type Window } from "./reader.ts";
import type { Choice } from "./settings.ts";
import { Staging } from "./staging.ts";

/** A CPU task stays within the processor's cache and a prompt abort. A GPU task fills a large card. */
const CPU_TASK = { values: 2 ** 19, seconds: 0.015 };
const GPU_TASK = { values: 2 ** 22, points: 2 ** 14 };

const isGpu = ({ backend }: Target): boolean => backend === "webgpu" || backend === "webgl";

/** Whether any of the families takes many passes over the values, or a costly CDF. */
export function isCostly(families: number): boolean {
  return (families & maskOf(["cauchy", "gamma", "logistic", "t", "weibull"])) !== 0;
}

/** What to do at some of a window's points. */
export interface Request {
  window: Window;
  /** Rising. */
  columns: Uint32Array;
  /** By column of the window: the families to try, and where the records go. */
  wanted: Uint16Array;
  records: FitRecords;
  /** Told the column that the work has come up to. */
  reached?(column: number): void;
}

function scatter(result: FitRecords, columns: Uint32Array, records: FitRecords): void {
  const step = isUnbroken(columns) ? columns.length : 1;
  for (let i = 0; i < columns.length; i += step) {
    records.set(result.subarray(i * RECORD_LENGTH, (i + step) * RECORD_LENGTH), columns[i] * RECORD_LENGTH);
  }
}

export class Fitter {
  /** All the families of the job, as a mask. */
  readonly families: number;
  private readonly shared: FitShared;
  readonly secondsPerPoint: number;
  private main?: Promise<Tasks<FitTask, FitRecords>>;
  private redo?: Promise<Tasks<FitTask, FitRecords>>;
  readonly staging = Staging.current();
  private tasksRun = 0;

  constructor(
    private readonly job: Job,
    private readonly size: { points: number; runs: number },
    { families, bins, criterion }: Choice,
  ) {
    const { runs } = size;
    this.families = maskOf(families);
    this.shared = { runs, bins, criterion, families: this.families };
    const seconds = isCostly(this.families) ? 2e-8 * runs + 1e-6 * bins : 2e-9 * runs + 3e-8 * bins;
    this.secondsPerPoint = job.precision === "double" ? 3 * seconds : seconds;
  }

  async fit(request: Request): Promise<void> {
    this.main ??= this.open(false);
    await this.runOn(await this.main, request);
    const { columns, records } = request;
    const unsettled = columns.filter((column) => records[column * RECORD_LENGTH + FIELD.family] === UNSETTLED);
    if (unsettled.length === 0) return;
    this.job.note("Points that single precision could not settle were fitted again on the CPU.");
    this.redo ??= this.open(true);
    await this.runOn(await this.redo, { ...request, columns: unsettled, reached: undefined });
  }

  private open(local: boolean): Promise<Tasks<FitTask, FitRecords>> {
    const tooLong = this.size.runs > MAX_SINGLE_RUNS && this.job.precision === "single";
    if (tooLong) this.job.note(`Samples of over ${formatNumber(MAX_SINGLE_RUNS)} runs are fitted in f64, on the CPU.`);
    const seconds = this.size.points * this.secondsPerPoint;
    return openTasks(this.job, histogramErrorKernel, {
      shared: this.shared,
      seconds,
      local,
      ...(tooLong && { precision: "double" }),
    });
  }

  private pointsPerTask({ target }: Tasks<FitTask, FitRecords>, count: number): number {
    const { points, runs } = this.size;
    const suited = isGpu(target)
      ? Math.min(GPU_TASK.values / runs, GPU_TASK.points)
      : Math.min(CPU_TASK.values / runs, CPU_TASK.seconds / this.secondsPerPoint);
    const most = Math.floor(Math.min(suited, target.maxBufferBytes / bytesPerPoint(this.shared)));
    const asked = this.job.requestedTiles ? points / this.job.requestedTiles : count / target.lanes;
    return Math.max(1, Math.min(most, asked));
  }

  private async runOn(tasks: Tasks<FitTask, FitRecords>, request: Request): Promise<void> {
    const { window, columns, wanted, records, reached } = request;
    const count = Math.ceil(columns.length / this.pointsPerTask(tasks, columns.length) - 1e-9);
    const parts = evenRanges(columns.length, count).map(({ first, count }) => columns.subarray(first, first + count));
    if (tasks === (await this.main)) this.tasksRun += count;
    this.job.run.tiles = Math.max(1, this.tasksRun);
    await tasks.map({
      count,
      task: (index) => {
        const part = parts[index];
        const values = this.staging.fill(window, part, !isGpu(tasks.target));
        return {
          values,
          wanted: isUnbroken(part)
            ? wanted.subarray(part[0], part[0] + part.length)
            : Uint16Array.from(part, (column) => wanted[column]),
        };
      },
      release: ({ values }) => this.staging.release(values),
      merge: (result, index) => {
        const part = parts[index];
        scatter(result, part, records);
        reached?.(part[part.length - 1] + 1);
      },
    });
  }
}
