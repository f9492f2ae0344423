// A cluster worker's side of remote.ts.
import { runJob } from "../../engine/job.ts";
import type { SharedOptions } from "../../engine/types.ts";
import { checkInteger } from "../../support/checks.ts";
import { invalidInput } from "../../support/errors.ts";
import { settingsOf } from "./fit.ts";
import type { WindowRecords } from "./fits.ts";
import { Fitter } from "./fitter.ts";
import { checkEnsemble } from "./reader.ts";
import { fingerprintOf, type RemoteResult, type RemoteShared, type RemoteTask } from "./remote.ts";
import type { Ensemble } from "./types.ts";
import { WindowFitter } from "./window-fitter.ts";
import { WindowSizer } from "./windows.ts";

const MOST_POINTS = 2 ** 22;

export async function serveWindows(
  ensemble: Ensemble,
  shared: RemoteShared,
  options: SharedOptions,
): Promise<(task: RemoteTask) => Promise<RemoteResult>> {
  const [reader, settings] = [checkEnsemble(ensemble), settingsOf(shared.settings)];
  if ((await fingerprintOf(reader)) !== shared.fingerprint) {
    throw invalidInput("A worker has other data at the ensemble's path; put it on storage that the workers share.");
  }
  // A sizer owns the arrays that windows are read into, and fresh ones would cost a page fault every 4 kB.
  const idle: WindowSizer[] = [];
  return async (task) => {
    const sizer = idle.pop() ?? new WindowSizer(reader, settings);
    const first = checkInteger("A task's first point", task?.first, 0, reader.points - 1);
    const count = checkInteger(
      "A task's number of points",
      task.count,
      1,
      Math.min(MOST_POINTS, reader.points - first),
    );
    const windows: WindowRecords[] = [];
    const { run } = await runJob(options, async (job) => {
      // Sized as the whole ensemble, so that the work goes where a job of that size would.
      const fitter = new WindowFitter(job, new Fitter(job, reader, settings), reader, settings, sizer);
      await fitter.run(
        { first, count },
        { stage: "fitting", momentsOnly: task.momentsOnly },
        // The records are only lent.
        (window) => void windows.push({ ...window, records: window.records.slice() }),
      );
      return {};
    });
    idle.push(sizer);
    return { windows, notes: run.notes.filter((note) => !note.includes("was passed over")) };
  };
}
