// One flow, kept in step with the settings.
import { createFlow, type Flow, type Run, restoreFlow, type Wind } from "halocline";
import { readRaster } from "halocline/io";
import { optional } from "../../state/faults.ts";
import type { Shared } from "../../state/use-job.ts";
import { REFERENCE_HEIGHT, type Settings } from "./settings.ts";
import { edgesOf, edited, type Layout, siteOf } from "./site.ts";

export const CHECKPOINT = "checkpoint.flow";

/** Buildings may be raised to this share of the domain's height. */
const HIGHEST_SHARE = 0.7;

/** The exponent of the library's wind profile, which holds up to 600 m. */
const PROFILE_POWER = 0.2;

export type Conditions = Pick<Settings, "direction" | "speed" | "edits">;

const windOf = ({ direction, speed }: Conditions): Wind => ({ direction, speed, height: REFERENCE_HEIGHT });

function conditionsOf({ wind: { direction = 270, speed = 5, height = 600 } = {} }: Flow): Conditions {
  return { direction, speed: Number((speed * (REFERENCE_HEIGHT / height) ** PROFILE_POWER).toPrecision(3)), edits: "" };
}

export class Session {
  readonly edges: number[][];
  /** The buildings as they stand. */
  heights: Float64Array;
  private readonly base: Float64Array;
  private turns: Promise<unknown> = Promise.resolve();

  /** Without a `layout`, the flow came from a checkpoint. */
  constructor(
    readonly flow: Flow,
    public conditions: Conditions,
    readonly layout?: Layout,
  ) {
    this.edges = edgesOf(flow);
    this.base = this.heights = flow.heights;
  }

  get run(): Run {
    return this.flow.run;
  }

  /** The domain's length along x, y and z. */
  get size(): number[] {
    return this.edges.map((edges) => edges[edges.length - 1]);
  }

  /** Runs `work` when all earlier work has ended, unless it is no longer wanted by then. */
  inTurn<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const turn = this.turns.then(() => {
      signal.throwIfAborted();
      return work();
    });
    this.turns = turn.catch(() => {});
    return turn;
  }

  async change({ direction, speed, edits }: Conditions): Promise<void> {
    const wanted = { direction, speed, edits };
    const isNewWind = direction !== this.conditions.direction || speed !== this.conditions.speed;
    const highest = HIGHEST_SHARE * this.size[2];
    const heights = edits === this.conditions.edits ? undefined : edited(this.base, this.flow.shape, edits, highest);
    if (isNewWind || heights) await this.flow.update({ wind: isNewWind ? windOf(wanted) : undefined, heights });
    this.conditions = wanted;
    this.heights = heights ?? this.heights;
  }
}

export async function openSession(file: File, settings: Settings, { engine, signal }: Shared): Promise<Session> {
  // The job's signal is not the flow's, which outlives it.
  const options = { engine, tiles: optional(settings.tiles) };
  let session: Session;
  if (file.name.endsWith(".flow")) {
    const flow = await restoreFlow(await file.arrayBuffer(), options);
    session = new Session(flow, conditionsOf(flow));
  } else {
    const { setup, layout } = siteOf(await readRaster(file), settings);
    const flow = await createFlow({ ...setup, wind: windOf(settings) }, options);
    session = new Session(flow, { ...settings, edits: "" }, layout);
  }
  if (signal.aborted) session.flow.dispose();
  return session;
}
