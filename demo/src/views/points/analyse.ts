// Chooses the library's call from the settings, and runs it.
import {
  crossK,
  type KResult,
  type LocalKResult,
  localK,
  type PairCorrelationResult,
  pairCorrelation,
  type Run,
  ripleyK,
  type SpaceTimeKOptions,
  type SpaceTimeKResult,
  spaceTimeK,
} from "halocline";
import { type MultiPolygon, parseDuration } from "halocline/io";
import { messageOf, numbersIn, optional, SettingError } from "../../state/faults.ts";
import type { Shared } from "../../state/use-job.ts";
import type { PointData, Selection } from "./data.ts";
import type { Settings } from "./settings.ts";
import { parseCorners } from "./window.ts";

/** Local K has a value for every point at every radius. */
export const LOCAL_STEPS = 20;

export type Options = SpaceTimeKOptions & { intensity?: Float64Array };

export interface Study {
  data: PointData;
  selection: Selection;
  window?: MultiPolygon;
  settings: Settings;
}

export type Answer =
  | { kind: "k" | "cross"; result: KResult }
  | { kind: "local"; result: LocalKResult }
  | { kind: "spaceTime"; result: SpaceTimeKResult }
  | { kind: "g"; result: PairCorrelationResult };

export type Analysis = Study & Answer & { options: Options; run: Run };

function lagsOf({ settings: { lags }, data: { roles, clock = "none" } }: Study): number[] | undefined {
  try {
    const column = { name: roles.time?.name ?? "", clock };
    return lags.trim() ? lags.split(",").map((lag) => parseDuration(lag, column, "The list")) : undefined;
  } catch (error) {
    throw new SettingError("lags", messageOf(error));
  }
}

/** Only those that the chosen function takes, and that differ from its defaults. */
function optionsOf(study: Study): Options {
  const { settings, window, selection, data } = study;
  const { kind, correction, simulations, simulate, seed } = settings;
  const isSimulated = kind !== "local" && simulations !== 0;
  return {
    window,
    outside: window && "drop",
    coordinates: data.roles.lonlat ? "lonlat" : undefined,
    correction,
    maxRadius: optional(settings.maxRadius),
    steps: kind === "local" ? LOCAL_STEPS : settings.steps,
    ...(isSimulated && { simulations, simulate, seed }),
    ...(kind !== "g" && { sector: numbersIn("sector", settings.sector, "0, 90") }),
    ...((kind === "k" || kind === "g") && { intensity: selection.points.intensity }),
    ...(kind === "spaceTime" && { lags: lagsOf(study), period: selection.period }),
  };
}

async function answer({ settings: { kind }, selection }: Study, options: Options): Promise<Answer> {
  const { points, others } = selection;
  const { x, y, t } = points;
  if (kind === "k") return { kind, result: await ripleyK({ x, y }, options) };
  if (kind === "local") return { kind, result: await localK({ x, y }, options) };
  if (kind === "g") return { kind, result: await pairCorrelation({ x, y }, options) };
  if (kind === "cross") {
    if (!others) throw new SettingError("category", "Cross K compares two categories. Choose a column that has them.");
    return { kind, result: await crossK({ x, y }, { x: others.x, y: others.y }, options) };
  }
  if (!t) throw new SettingError("time", "Space-time K needs a time for each point. Choose its column.");
  return { kind, result: await spaceTimeK({ x, y, t }, options) };
}

export async function analyse(study: Study, shared: Shared): Promise<Analysis> {
  const { settings, selection } = study;
  if (settings.region.trim() && parseCorners(settings.region).length < 3) {
    throw new SettingError("region", "A region needs three corners or more, such as 0,0 10,0 10,5.");
  }
  if (selection.isFiltered && selection.points.x.length < 2) {
    throw new SettingError(selection.period ? "from" : "only", "Fewer than two points pass the filters. Widen them.");
  }
  const options = optionsOf(study);
  const answered = await answer(study, { ...options, ...shared });
  return { ...study, ...answered, options, run: answered.result.run };
}
