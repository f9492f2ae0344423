// The first shape of work: stateless tasks, which can run again anywhere.
import type { Precision, Target, TaskSession, Venue } from "../kernels/backend.ts";
import type { Job } from "./job.ts";
import type { TaskKernel } from "./kernel.ts";
import { Placement } from "./placement.ts";

/** How many rounds of tasks may finish ahead of the one that the merge waits for. It bounds the memory held. */
const ROUNDS_AHEAD = 4;

export interface TaskOptions<Shared> {
  /** Sent to each worker or device once. */
  shared: Shared;
  /** Estimated time of all the tasks on one CPU core. */
  seconds: number;
  /** Default: the job's. */
  precision?: Precision;
  /** A side job, such as an f64 redo or indexing: it runs on this machine's CPU and leaves `run.backend` alone. */
  local?: boolean;
  /** Default: as many as the engine has. */
  mostWorkers?: number;
}

export interface TaskPlan<Task, Result> {
  /** Names the work in progress reports; without it there are none. */
  stage?: string;
  count: number;
  /** Called in order, shortly before each task runs. A CPU task should take well under 100 ms, so that abort is quick. */
  task(index: number): Task | Promise<Task>;
  /** Called as soon as a task has its result, so that its arrays can carry another. */
  release?(task: Task): void;
  /** Called in order, so that sums are the same whichever task ends first. */
  merge(result: Result, index: number, task: Task): void | Promise<void>;
}

interface Open {
  venue: Venue;
  session: TaskSession;
}

/** A kernel with its shared data in place. It lasts until the job ends, or until closed. */
export class Tasks<Task, Result> {
  private current: Promise<Open>;
  private open: Open;
  private closed = false;
  private readonly forget: () => void;

  constructor(
    private readonly job: Job,
    private readonly placement: Placement,
    private readonly options: TaskOptions<unknown>,
    venue: Venue,
  ) {
    this.open = this.openAt(venue);
    this.current = Promise.resolve(this.open);
    this.forget = job.defer(() => this.close());
  }

  /** Plan tasks by this. After a fallback they run on the CPU as they are, so every program must take any task. */
  get target(): Target {
    return this.open.venue;
  }

  async map({ stage, count, task, release, merge }: TaskPlan<Task, Result>): Promise<void> {
    const started = new Map<number, { task: Task; finished?: { result: Result } }>();
    let [next, merged, running] = [0, 0, 0];
    let failed: { error: unknown } | undefined;
    let wake = (): void => {};

    const start = async (index: number): Promise<void> => {
      const entry: { task: Task; finished?: { result: Result } } = { task: await task(index) };
      started.set(index, entry);
      running++;
      this.run(entry.task, index)
        .then(
          (result) => {
            entry.finished = { result };
            release?.(entry.task);
          },
          (error: unknown) => (failed ??= { error }),
        )
        .then(() => {
          running--;
          wake();
        });
    };

    if (stage) this.job.progress(stage, 0, count);
    while (merged < count) {
      this.job.assertRunning();
      if (failed) throw failed.error;
      const { concurrency } = this.open.session;
      const first = started.get(merged);
      if (next < count && running < concurrency && next - merged < ROUNDS_AHEAD * concurrency) await start(next++);
      else if (first?.finished) {
        started.delete(merged);
        await merge(first.finished.result, merged++, first.task);
        if (stage) this.job.progress(stage, merged, count);
      } else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  /** One task, moved down the order of preference until a back end does it. `index` picks among several devices. */
  async run(task: Task, index = 0): Promise<Result> {
    for (let moved = false; ; moved = true) {
      const attempt = this.current;
      const { session } = await attempt;
      this.job.assertRunning();
      try {
        const result = (await session.run(task, index)) as Result;
        // Only a task that had to move counts as progress: one that fails everywhere must not be retried for ever.
        if (moved) this.placement.succeeded();
        return result;
      } catch (error) {
        this.job.assertRunning();
        if (this.closed) throw error;
        // Of the tasks that fail together, the first moves the work and the others follow it.
        if (this.current === attempt) this.current = this.recover(error);
      }
    }
  }

  close(): void {
    this.closed = true;
    this.forget?.();
    this.open.session.close();
  }

  private openAt(venue: Venue): Open {
    if (!this.options.local) this.job.ranOn(venue);
    return { venue, session: venue.openTasks(this.options.shared) };
  }

  private async recover(error: unknown): Promise<Open> {
    this.open.session.close();
    this.placement.failed(error, this.job);
    const venue = await this.placement.venue(this.job);
    this.job.assertRunning();
    this.open = this.openAt(venue);
    return this.open;
  }
}

export async function openTasks<Shared, Task, Result>(
  job: Job,
  kernel: TaskKernel<Shared, Task, Result>,
  options: TaskOptions<Shared>,
): Promise<Tasks<Task, Result>> {
  const { precision = job.precision, shared, seconds, mostWorkers } = options;
  const work = { kernel, precision, shared, seconds, mostWorkers };
  const placement = new Placement(job.engine, work, options.local);
  const venue = await placement.venue(job);
  job.assertRunning();
  return new Tasks(job, placement, options, venue);
}
