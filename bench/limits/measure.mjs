// The most that Wasm SIMD can do on this machine, with every core at work.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { compileWasm } from "../../scripts/wasm.mjs";

const MB = 2 ** 20;
const REPEATS = 4;

/** Working sets of all the cores together, from within their own caches to beyond any shared one. */
const RESIDENT = [0.5, 16, 32, 96, 512].map((megabytes) => megabytes * MB);

/** Rates a second: f32 `operations`, bytes `copied` from file to file, and the `bytes` moved within each working set. */
export async function measureLimits(scratch) {
  const { single } = await compileWasm(fileURLToPath(new URL("probes.ts", import.meta.url)));
  const workerData = { wasm: await WebAssembly.compile(Buffer.from(single, "hex")), scratch };
  const cores = availableParallelism();
  const threads = Array.from(
    { length: cores },
    () => new Worker(new URL("thread.mjs", import.meta.url), { workerData }),
  );

  async function together(name, bytes) {
    for (const thread of threads) thread.postMessage([name, bytes / cores]);
    const replies = await Promise.all(threads.map((thread) => once(thread, "message")));
    return replies.reduce((sum, [rate]) => sum + rate, 0);
  }
  async function best(name, bytes) {
    let most = 0;
    for (let i = 0; i < REPEATS; i++) most = Math.max(most, await together(name, bytes));
    return most;
  }

  try {
    await together("reserve", RESIDENT.at(-1));
    const limits = { operations: await best("arithmetic"), bandwidth: [] };
    for (const resident of RESIDENT) limits.bandwidth.push({ resident, bytes: await best("stream", resident) });
    return { ...limits, copied: await best("copy") };
  } finally {
    await Promise.all(threads.map((thread) => thread.terminate()));
  }
}
