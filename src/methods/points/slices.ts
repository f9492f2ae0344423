import type { Job } from "../../engine/job.ts";
import { yieldToEventLoop } from "../../support/platform.ts";

/** A few milliseconds of the costliest work on a point. */
const SLICE = 2 ** 14;

/** Runs a loop over `count` items on the calling thread, a slice at a time, so that a page and an abort get through. */
export async function inSlices(
  job: Job,
  count: number,
  run: (first: number, end: number) => void,
  slice = SLICE,
): Promise<void> {
  for (let first = 0; first < count; first += slice) {
    if (first > 0) await yieldToEventLoop();
    job.assertRunning();
    run(first, Math.min(count, first + slice));
  }
}
