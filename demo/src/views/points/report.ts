// An analysis as a figure, a sentence and a table.
import type { CsvColumn } from "halocline/io";
import {
  type Figure,
  kFigure,
  localFigure,
  localVerdictOf,
  pairCorrelationFigure,
  spaceTimeFigure,
  spaceTimeVerdictOf,
  type Units,
  verdictOf,
} from "halocline/plot";
import type { Analysis } from "./analyse.ts";
import type { Settings } from "./settings.ts";

export const TITLES: Record<Settings["kind"], string> = {
  k: "Ripley's K",
  cross: "Cross K",
  local: "Local K",
  spaceTime: "Space-time K",
  g: "Pair correlation",
};

const TIME_UNITS = [
  { name: "years", size: 31_557_600 },
  { name: "days", size: 86_400 },
  { name: "hours", size: 3600 },
  { name: "minutes", size: 60 },
];

/** From this many metres on, figures and sentences are in kilometres. Files keep metres. */
const LONG_RADIUS = 5000;

const isLong = ({ data, result }: Analysis): boolean => data.roles.lonlat && (result.radii.at(-1) ?? 0) >= LONG_RADIUS;

/** The power of length in each array of a result, other than those of a pair correlation's envelope. */
const POWERS: Record<string, number> = { radii: 1, l: 1, k: 2, theoretical: 2, interaction: 2, lower: 2, upper: 2 };

function inKilometres<T extends object>(result: T, powers: Record<string, number>): T {
  const scaled = Object.entries(result).map(([key, value]) => {
    if (key in powers) return [key, value.map((metres: number) => metres / 1000 ** powers[key])];
    return [key, key === "envelope" || key === "global" ? value && inKilometres(value, powers) : value];
  });
  return Object.fromEntries(scaled);
}

/** The analysis in the units in which it is shown. */
export function asShown(analysis: Analysis): [Analysis, Units] {
  const powers = analysis.kind === "g" ? { radii: 1 } : POWERS;
  const result = isLong(analysis) ? inKilometres(analysis.result, powers) : analysis.result;
  return [{ ...analysis, result } as Analysis, unitsOf(analysis)];
}

function unitsOf(analysis: Analysis): Units {
  const { roles, clock = "none" } = analysis.data;
  const longest = analysis.kind === "spaceTime" && clock !== "none" ? analysis.result.lags.at(-1) : undefined;
  return {
    length: isLong(analysis) ? "km" : roles.lonlat ? "m" : "units",
    time: longest ? (TIME_UNITS.find(({ size }) => longest >= 2 * size) ?? { name: "s", size: 1 }) : undefined,
  };
}

/** `ring` is the index of local K's radius. */
export function figureOf(analysis: Analysis, units: Units, ring: number): Figure {
  if (analysis.kind === "g") return pairCorrelationFigure(analysis.result, units);
  if (analysis.kind === "spaceTime") return spaceTimeFigure(analysis.result, units);
  if (analysis.kind !== "local") return kFigure(analysis.result, units, TITLES[analysis.kind]);
  const { x, y } = analysis.data.roles;
  const rings = analysis.window?.coordinates.flat() ?? [];
  return localFigure(analysis.result, ring, { ...analysis.selection.points, names: [x.name, y.name], rings }, units);
}

export function findingOf(analysis: Analysis, units: Units, ring: number): string {
  if (analysis.kind === "local") return localVerdictOf(analysis.result, ring, units);
  if (analysis.kind === "spaceTime") return spaceTimeVerdictOf(analysis.result, units);
  return verdictOf(analysis.result, units, analysis.kind === "cross");
}

/** One value a point, from an array that has one for each point and radius. */
export function atRing(values: Float64Array, radii: Float64Array, ring: number): Float64Array {
  return new Float64Array(values.length / radii.length).map((_, point) => values[point * radii.length + ring]);
}

export function columnsOf(analysis: Analysis, ring: number): CsvColumn[] {
  const { radii } = analysis.result;
  if (analysis.kind === "local") {
    const { x, y } = analysis.selection.points;
    const [k, l] = [analysis.result.k, analysis.result.l].map((values) => atRing(values, radii, ring));
    return Object.entries({ x, y, r: x.map(() => radii[ring]), K: k, L: l });
  }
  const { lower, upper } = analysis.result.envelope ?? {};
  const band = lower && upper && { lower, upper };
  if (analysis.kind === "g") return Object.entries({ r: radii, g: analysis.result.g, ...band });
  const { k, l, theoretical } = analysis.result;
  const curves = { K: k, L: l, theoretical, ...band };
  if (analysis.kind !== "spaceTime") return Object.entries({ r: radii, ...curves });
  const { lags, interaction } = analysis.result;
  const r = k.map((_, cell) => radii[Math.floor(cell / lags.length)]);
  return Object.entries({ r, lag: k.map((_, cell) => lags[cell % lags.length]), ...curves, interaction });
}
