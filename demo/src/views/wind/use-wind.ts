// The life of the view's flow: opening it, playing it, and letting it go.
import { useEffect, useState } from "preact/hooks";
import { address } from "../../state/address.ts";
import { losses } from "../../state/engines.ts";
import { optional } from "../../state/faults.ts";
import type { Form } from "../../state/settings.ts";
import type { Source } from "../../state/source.ts";
import { useStore } from "../../state/store.ts";
import { type Shared, useAnalysis, useBackend, useJob } from "../../state/use-job.ts";
import { clamp } from "../../support/numbers.ts";
import { type Frame, play } from "./play.ts";
import type { Scene } from "./scene/scene.ts";
import { openSession, type Session } from "./session.ts";
import type { Settings } from "./settings.ts";

export type Wind = ReturnType<typeof useWind>;

/** The slice goes up to this share of the domain. */
const HIGHEST_SLICE = 0.6;

/** `is3d` is undefined until it is known whether there is WebGPU. */
export function useWind({ files, name }: Source, { values: settings, set }: Form<Settings>, is3d?: boolean) {
  const { direction, speed, edits, cell, levels, tiles } = settings;

  /** A checkpoint's wind goes into the settings before it plays, or they would change it. */
  async function open(file: File, shared: Shared): Promise<Session> {
    const session = await openSession(file, settings, shared);
    if (!session.layout && !shared.signal.aborted) set(session.conditions);
    return session;
  }

  const opened = useAnalysis(`Set up ${name}`, useBackend("wind"), files && ((shared) => open(files[0], shared)), [
    files,
    cell,
    levels,
    tiles,
    useStore(losses),
  ]);
  const session = opened.value;
  useEffect(() => () => session?.flow.dispose(), [session]);

  const [scene, setScene] = useState<Scene>();
  const [frame, setFrame] = useState<Frame>();
  const [isWanted, setWanted] = useState(() => !matchMedia("(prefers-reduced-motion: reduce)").matches);
  const isOpen = useStore(address).view === "wind";
  const highest = Math.max(1, Math.floor(HIGHEST_SLICE * (session?.size[2] ?? 100)));
  const height = clamp(settings.height, 0.1, highest);
  const screen = is3d === false ? height : scene?.session === session ? scene : undefined;
  const until = isWanted ? Math.round(optional(settings.until) ?? Number.POSITIVE_INFINITY) || 0 : 0;
  const performance = screen && { conditions: settings, until, screen, onFrame: setFrame };
  const playing = useJob(
    isWanted ? "Simulate the wind" : "Show the wind",
    isOpen && session && performance ? (control) => play(session, performance, control) : undefined,
    [session, direction, speed, edits, until, screen],
  );
  // Cancelling the job leaves the flow paused.
  useEffect(() => void (playing.status === "cancelled" && setWanted(false)), [playing.status]);

  const isPlaying = isWanted && playing.status === "running";
  function toggle(): void {
    if (!isPlaying && (session?.flow.steps ?? 0) >= Number(settings.until)) set({ until: "" });
    setWanted(!isPlaying);
    playing.restart();
  }
  const error = opened.error ?? playing.error;
  return {
    opened,
    session,
    frame: frame?.session === session ? frame : undefined,
    height,
    highest,
    error,
    isPlaying,
    toggle,
    scene,
    setScene,
  };
}
