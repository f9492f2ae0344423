// A workload is `{ about, prepare, node?, large?, backends? }`:
//   prepare({ scale, scratch, command }) makes seeded data, untimed, and gives `{ size, run, figures?, close? }`.
//     `scale` is 1, or 0.1 on a software adapter: multiply the amount of work by about that. `size` says what it came to.
//     `run(shared)` is what is timed. `figures(result)` gives further numbers to report, by name.
//   `node`: it needs files, so it gets `scratch` (a folder) and `command` (the path of the program), and imports node:
//     modules dynamically. `large`: it shows scale or memory, and runs only in Node, on the CPU or a real card.
// Each runs in a process of its own, whose peak memory is reported.

import { clusters } from "./cluster.mjs";
import { distributions } from "./distributions.mjs";
import { flow } from "./flow.mjs";
import { points } from "./points.mjs";
import { regression } from "./regression.mjs";
import { sampling } from "./sampling.mjs";

import { smallJobs } from "./small-jobs.mjs";

// tables
import { tables } from "./tables.mjs";

export const WORKLOADS = {
  ...points,
  ...regression,
  ...distributions,
  ...flow,
  ...sampling,
  ...tables,
  ...clusters,
  ...smallJobs,
};
