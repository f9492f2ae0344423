// Times one workload on one back end. It loads in Node and in a page.
import { createEngine } from "../src/index.ts";
import { WORKLOADS } from "./workloads/index.mjs";

const REPEATS = 3;

/** A run this long is not repeated. */
const LONG_SECONDS = 4;

/** What runs where, as plain data. */
export const list = () =>
  Object.entries(WORKLOADS).map(([name, { about, node = false, large = false, backends = ["cpu", "webgpu"] }]) => ({
    name,
    about,
    node,
    large,
    backends,
  }));

const totals = (gpus) =>
  gpus.reduce(
    (sum, { counts }) => Object.fromEntries(Object.entries(counts).map(([key, n]) => [key, n + (sum[key] ?? 0)])),
    {},
  );

/** `place` is what a Node-only workload gets: `{ scratch, command }`. */
export async function measure(name, backend, { workers, full = false, place = {} } = {}) {
  const engine = await createEngine({ backend, workers });
  try {
    const { device, software, gpus = [] } = await engine.slots[0].open();
    // A software adapter is some twenty times slower than the CPU back end, and its times say nothing of a real card.
    const scale = software && !full ? 0.1 : 1;
    const work = await WORKLOADS[name].prepare({ scale, ...place });
    const times = [];
    let result;
    let counts;
    while (times.length < REPEATS && !(times[0] > LONG_SECONDS)) {
      result = undefined;
      const [before, start] = [totals(gpus), performance.now()];
      result = await work.run({ engine });
      times.push((performance.now() - start) / 1000);
      counts = Object.fromEntries(Object.entries(totals(gpus)).map(([key, n]) => [key, n - before[key]]));
    }
    if (result?.run && result.run.backend !== backend) throw new Error(`it ran on ${result.run.backend}`);
    const figures = await work.figures?.(result);
    await work.close?.();
    return {
      size: work.size,
      device,
      software,
      seconds: Math.min(...times),
      times,
      figures,
      ...(gpus.length && { counts }),
    };
  } finally {
    await engine.dispose();
  }
}
