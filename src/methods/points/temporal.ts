import type { Job } from "../../engine/job.ts";
import type { TaskKernel } from "../../engine/kernel.ts";
import { openTasks } from "../../engine/tasks.ts";
import type { TimesShared } from "../../kernels/times.ts";

const SECONDS_PER_TIME_AND_LAG = 5e-8;

const timesKernel: TaskKernel<TimesShared, number, number> = {
  name: "times",
  programs: { cpu: () => import("../../cpu/programs/times.ts?cpu") },
};

/** K of the times alone, by lag. */
export async function temporalK(job: Job, shared: TimesShared, lags: Float64Array): Promise<Float64Array> {
  const seconds = shared.t.length * lags.length * SECONDS_PER_TIME_AND_LAG;
  // Each worker would sort a copy of the times.
  const tasks = await openTasks(job, timesKernel, { shared, seconds, local: true, mostWorkers: 1 });
  const k = new Float64Array(lags.length);
  await tasks.map({
    count: lags.length,
    task: (index) => lags[index],
    merge(value, index) {
      k[index] = value;
    },
  });
  tasks.close();
  return k;
}
