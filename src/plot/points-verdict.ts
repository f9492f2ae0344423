// What a point pattern's curve says, in a sentence.
import type {
  Envelope,
  KResult,
  LocalKResult,
  PairCorrelationResult,
  SpaceTimeKResult,
} from "../methods/points/index.ts";
import { formatNumber, plural } from "../support/format.ts";

/** How distances and time lags are written. */
export interface Units {
  /** Such as "m"; none where the coordinates' unit is unknown. */
  length?: string;
  /** Lags are shown in multiples of `size`. */
  time?: { name: string; size: number };
}

const MOST_STRETCHES = 3;
const SIGNIFICANT = 0.05;

type Side = (cell: number) => boolean;

const withUnit = (value: number, unit?: string): string => `${formatNumber(value)}${unit ? ` ${unit}` : ""}`;

export const formatDistance = (value: number, units: Units): string => withUnit(value, units.length);
export const formatLag = (value: number, { time }: Units): string => withUnit(value / (time?.size ?? 1), time?.name);

/** "from 2 to 5 and at 7": the stretches of `values` where `holds`. Empty if there are none. */
function stretches(values: Float64Array, holds: Side, format: (value: number) => string): string {
  const runs: [number, number][] = [];
  for (let k = 0; k < values.length; k++) {
    if (!holds(k)) continue;
    if (runs.at(-1)?.[1] === k - 1) runs[runs.length - 1][1] = k;
    else runs.push([k, k]);
  }
  if (runs.length > MOST_STRETCHES) {
    return `in ${runs.length} stretches between ${format(values[runs[0][0]])} and ${format(values[runs[runs.length - 1][1]])}`;
  }
  const each = runs.map(([a, b]) =>
    a === b ? `at ${format(values[a])}` : `from ${format(values[a])} to ${format(values[b])}`,
  );
  return each.join(" and ");
}

/** Where a curve counts as high or low: outside the global band, or else a bootstrap's envelope, or else anywhere. */
function sidesOf(curve: Float64Array, random: Float64Array, envelope?: Envelope): [Side, Side] {
  const { global, lower = curve, upper = curve } = envelope ?? {};
  if (global) return [(cell) => curve[cell] > global.upper[cell], (cell) => curve[cell] < global.lower[cell]];
  return [(cell) => lower[cell] > random[cell], (cell) => upper[cell] < random[cell]];
}

function sentence(subject: string, findings: [string, string][], nothing: string, envelope?: Envelope): string {
  const found = findings.filter(([, where]) => where).map(([what, where]) => `${what} ${where}`);
  const tested = envelope?.pValue !== undefined;
  const evidence = tested
    ? `global test on ${plural(envelope.simulations, "simulation")}, p = ${formatNumber(envelope.pValue as number, 3)}`
    : envelope
      ? "by a bootstrap, which is no test"
      : "untested: add simulations to tell this from chance";
  const significant = tested && (envelope.pValue as number) <= SIGNIFICANT;
  if (found.length > 0) return `${subject} ${significant ? "is" : "looks"} ${found.join(", and ")} (${evidence}).`;
  if (!significant) return `${subject} is neither ${nothing} at these distances (${evidence}).`;
  // With many simulations the band is far stricter than 5%.
  const rank = Math.floor(SIGNIFICANT * (envelope.simulations + 1));
  return `${subject} differs from chance (${evidence}); a rank of ${rank} (--rank) gives the 5% band, which shows where.`;
}

/** At which distances a pattern is clustered or dispersed, and on what evidence. `crossed` is for cross K. */
export function verdictOf(result: KResult | PairCorrelationResult, units: Units, crossed = false): string {
  const { radii, envelope } = result;
  const [high, low] =
    "g" in result
      ? sidesOf(
          result.g,
          radii.map(() => 1),
          envelope,
        )
      : sidesOf(result.k, result.theoretical, envelope);
  const where = (side: Side): string => stretches(radii, side, (r) => formatDistance(r, units));
  const [subject, around] = crossed ? ["The second pattern", " around the first"] : ["The pattern", ""];
  const findings: [string, string][] = [
    [`clustered${around}`, where(high)],
    ["dispersed", where(low)],
  ];
  return sentence(subject, findings, `clearly clustered nor dispersed${around}`, envelope);
}

/** As `verdictOf`, with the time lags. */
export function spaceTimeVerdictOf({ radii, lags, k, theoretical, envelope }: SpaceTimeKResult, units: Units): string {
  function where(side: Side): string {
    const holds = (radius: number, lag: number): boolean => lags[lag] > 0 && side(radius * lags.length + lag);
    const inSpace = stretches(
      radii,
      (r) => lags.some((_, j) => holds(r, j)),
      (r) => formatDistance(r, units),
    );
    const inTime = stretches(
      lags,
      (j) => radii.some((_, r) => holds(r, j)),
      (lag) => formatLag(lag, units),
    );
    return inSpace && `${inSpace}, with lags ${inTime}`;
  }
  const [high, low] = sidesOf(k, theoretical, envelope);
  const subject =
    envelope?.simulate === "permutation"
      ? "Beyond what places and times do apart, the pattern"
      : "In space and time the pattern";
  return sentence(
    subject,
    [
      ["clustered", where(high)],
      ["dispersed", where(low)],
    ],
    "clearly clustered nor dispersed",
    envelope,
  );
}

/** The radius, by its index, at which the points differ most from a random pattern on average. */
export function tellingRadius({ radii, l }: LocalKResult): number {
  const spread = new Float64Array(radii.length);
  for (let cell = 0; cell < l.length; cell++)
    spread[cell % radii.length] += Math.abs(l[cell] - radii[cell % radii.length]) || 0;
  return spread.reduce((best, value, k) => (value > spread[best] ? k : best), 0);
}

/** How many points are clustered at the radius with this index. */
export function localVerdictOf({ radii, l, points }: LocalKResult, radius: number, units: Units): string {
  let above = 0;
  for (let cell = radius; cell < l.length; cell += radii.length) if (l[cell] > radii[radius]) above++;
  const within = `Within ${formatDistance(radii[radius], units)}`;
  return `${within}, ${formatNumber(above)} of ${plural(points, "point")} are clustered: they have more neighbours than chance gives on average.`;
}
