import type { Values } from "../../state/settings.ts";
import type { Example } from "../../state/source.ts";
import { READING } from "../../state/use-table.ts";

export const DEFAULTS = {
  ...READING,
  y: "",
  smooth: "",
  /** Names of columns, a line each. */
  linear: "",
  kernel: ["gaussian", "epanechnikov"],
  degree: ["0", "1"],
  /** Blank takes the one that cross-validation chooses. */
  bandwidth: "",
} as const;

export type Settings = Values<typeof DEFAULTS>;

export const EXAMPLES: Example<Settings>[] = [
  {
    file: "weather.csv",
    title: "Daily highs in two cities",
    credit: "Seattle and New York, 2012 to 2015, from NOAA.",
    settings: { y: "high_celsius", smooth: "day_of_year", linear: "city\nrain_mm\nwind_m_per_s" },
  },
];
