// A contest is one job that both halocline and another program do: `{ about, peer, tolerance, prepare }`.
// prepare({ seed, scale, scratch, command }) makes the data, untimed, and gives:
//   size            what `scale` times the usual amount of data came to
//   ours(shared)    what is timed
//   theirs(tools)   sets the peer up, and gives `{ version, run }`; `run()` gives `{ seconds, answer }`
//   difference(result, answer)   how far apart the two are, which `tolerance` bounds
//   needs(result, shared)        the least work that our method does: see limits/share.mjs
import { distributions } from "./distributions.mjs";
import { flow } from "./flow.mjs";
import { points } from "./points.mjs";
import { regression } from "./regression.mjs";
import { sampling } from "./sampling.mjs";

export const CONTESTS = { ...points, ...regression, ...distributions, ...flow, ...sampling };
