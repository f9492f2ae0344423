// Steps a flow and shows it, by turns.
import type { FlowSlice, FlowTile, Run } from "halocline";
import type { JobControl } from "../../state/jobs.ts";
import type { Scene } from "./scene/scene.ts";
import type { Conditions, Session } from "./session.ts";

const STEPS_AT_ONCE = 2;

/** The map is a figure, which takes too long to draw for every frame of the screen. */
const MAP_FRAME_MS = 120;

/** What is on screen. */
export interface Frame {
  session: Session;
  steps: number;
  time: number;
  heights: Float64Array;
  tiles: FlowTile[];
  /** For the map. */
  slice?: FlowSlice;
  /** Whether the scene was drawn from the flow's own buffers. */
  isDirect?: boolean;
}

export interface Performance {
  conditions: Conditions;
  /** The step to go on to. */
  until: number;
  /** The 3-D scene, or the height of the map. */
  screen: Scene | number;
  onFrame(frame: Frame): void;
}

/** It waits while the tab is hidden. */
const nextPaint = (): Promise<number> => new Promise(requestAnimationFrame);

async function capture(session: Session, screen: Scene | number, signal: AbortSignal): Promise<Frame> {
  const { flow, heights } = session;
  const frame = { session, heights, steps: flow.steps, time: flow.time, tiles: await flow.tiles() };
  signal.throwIfAborted();
  if (typeof screen === "number") return { ...frame, slice: await flow.slice(screen) };
  return { ...frame, isDirect: await screen.load(flow, frame.tiles, heights) };
}

export function play(
  session: Session,
  { conditions, until, screen, onFrame }: Performance,
  { signal, onProgress }: JobControl,
): Promise<{ run: Run }> {
  const { flow } = session;
  return session.inTurn(signal, async () => {
    await session.change(conditions);
    for (;;) {
      const start = performance.now();
      onFrame(await capture(session, screen, signal));
      if (flow.steps >= until) return { run: flow.run };
      onProgress({ stage: flow.run.device, done: flow.steps, total: Number.isFinite(until) ? until : 0 });
      const ready = performance.now();
      await nextPaint();
      // Where showing is slow, as much time goes to steps.
      const end = performance.now() + (typeof screen === "number" ? MAP_FRAME_MS : ready - start);
      do await flow.step(Math.min(STEPS_AT_ONCE, until - flow.steps), { signal });
      while (flow.steps < until && performance.now() < end);
    }
  });
}
