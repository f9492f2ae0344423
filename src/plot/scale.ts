import { formatNumber } from "../support/format.ts";

export type Interval = readonly [number, number];

export interface Scale {
  (value: number): number;
  invert(position: number): number;
}

/** The least and greatest finite values (only positive ones for `log`), widened if they coincide. */
export function extent(lists: readonly ArrayLike<number>[], log = false): Interval {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      if (!Number.isFinite(list[i]) || (log && list[i] <= 0)) continue;
      low = Math.min(low, list[i]);
      high = Math.max(high, list[i]);
    }
  }
  if (low > high) return log ? [1, 10] : [0, 1];
  if (high - low > 1e-13 * Math.abs(high)) return [low, high];
  const margin = Math.abs(low) / 2 || 1;
  return [low - margin, high + margin];
}

export function scale(domain: Interval, [start, end]: Interval, log = false): Scale {
  const warp = log ? Math.log : (value: number): number => value;
  const [low, high] = domain.map(warp);
  return Object.assign((value: number) => start + ((warp(value) - low) / (high - low)) * (end - start), {
    invert(position: number): number {
      const warped = low + ((position - start) / (end - start)) * (high - low);
      return log ? Math.exp(warped) : warped;
    },
  });
}

/** About `count` round values in the interval, with labels that tell them apart. */
export function ticks([low, high]: Interval, count: number, log = false): { value: number; label: string }[] {
  const byDecade = log && high / low >= 30;
  const [from, to] = byDecade ? [Math.log10(low), Math.log10(high)] : [low, high];
  const rough = (to - from) / Math.max(1, count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const round = power * ([1, 2, 5].find((multiple) => multiple * power >= 0.75 * rough) ?? 10);
  const step = byDecade ? Math.max(1, round) : round;
  const first = Math.ceil(from / step - 1e-9);
  return Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, i) => {
    const value = byDecade ? 10 ** ((first + i) * step) : (first + i) * step + 0;
    return { value, label: formatNumber(value, 13).replace(/^-/, "−") };
  });
}
