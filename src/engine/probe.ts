// Short trials of a GPU: whether it computes correctly, and from what size of job it beats the CPU.
import type { Backend, TaskSession, Venue } from "../kernels/backend.ts";
import { type ProbeResult, type ProbeTask, probeAnswer } from "../kernels/probe.ts";
import { messageOf } from "../support/errors.ts";
import type { TaskKernel } from "./kernel.ts";

const probe: TaskKernel<null, ProbeTask, ProbeResult> = {
  name: "probe",
  programs: {
    cpu: () => import("../cpu/programs/probe.ts?cpu"),
    webgpu: () => import("../gpu/webgpu/programs/probe.ts"),
  },
};

const SMALLEST = 64;
const LARGEST = 2 ** 21;

/** A trial grows until it takes this much longer than the smallest. */
const TRIAL_MS = 4;

/** About how many times a real job waits for the device. */
const ROUND_TRIPS = 8;

async function withProbe<T>(backend: Backend, use: (session: TaskSession, venue: Venue) => Promise<T>): Promise<T> {
  const venue = await backend.venue({ kernel: probe, precision: "single", seconds: 0 });
  const session = venue.openTasks(null);
  try {
    return await use(session, venue);
  } finally {
    session.close();
  }
}

async function faultOf(session: TaskSession, lane: number): Promise<string | undefined> {
  try {
    const sums = (await session.run({ count: 2 * SMALLEST }, lane)) as ProbeResult;
    const wrong = sums.findIndex((sum, i) => !(Math.abs(sum / probeAnswer(i) - 1) < 1e-4));
    return wrong < 0 ? undefined : `it gave ${sums[wrong]} for ${probeAnswer(wrong).toPrecision(7)}`;
  } catch (error) {
    return messageOf(error);
  }
}

/** Retires each device of `backend` that gets a known answer wrong. */
export function checkDevices(backend: Backend): Promise<void> {
  return withProbe(backend, async (session, { lanes, retire }) => {
    const faults = await Promise.all(Array.from({ length: lanes }, (_, lane) => faultOf(session, lane)));
    for (const [lane, fault] of faults.entries()) {
      if (fault) retire?.(lane, `the device failed a known-answer check: ${fault}`);
    }
  });
}

export interface Speed {
  /** Seconds for a task with next to no work in it. */
  latency: number;
  /** Sums a second on one lane. */
  rate: number;
  lanes: number;
}

function measure(backend: Backend): Promise<Speed> {
  return withProbe(backend, async (session) => {
    const bestMs = async (count: number): Promise<number> => {
      let best = Number.POSITIVE_INFINITY;
      for (let trial = 0; trial < 3; trial++) {
        const start = performance.now();
        await session.run({ count }, 0);
        best = Math.min(best, performance.now() - start);
      }
      return best;
    };
    const latency = await bestMs(SMALLEST);
    for (let count = 8 * SMALLEST; ; count *= 4) {
      const working = Math.max((await bestMs(count)) - latency, 0.01);
      if (working > TRIAL_MS || count >= LARGEST)
        return { latency: latency / 1000, rate: (1000 * count) / working, lanes: backend.lanes };
    }
  });
}

/** The one-core seconds s at which s/cores = waiting + s/speed-up. Infinite if the GPU is the slower. */
export function breakEven(gpu: Speed, cpu: Speed): number {
  const saved = 1 / cpu.lanes - cpu.rate / (gpu.rate * gpu.lanes);
  return saved > 0 ? (ROUND_TRIPS * gpu.latency) / saved : Number.POSITIVE_INFINITY;
}

export async function measureBreakEven(gpu: Backend, cpu: Backend): Promise<number> {
  return breakEven(await measure(gpu), await measure(cpu));
}
