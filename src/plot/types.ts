// A figure as plain data.
import type { Ramp } from "./colours.ts";
import type { Interval } from "./scale.ts";

type Values = ArrayLike<number>;

interface Styled {
  /** Puts the mark in the legend. */
  label?: string;
  /** Default: the next category colour. */
  colour?: string;
  opacity?: number;
}

/** NaN leaves a gap in every kind of mark. */
export type Mark =
  | ({ kind: "line"; x: Values; y: Values; dashed?: boolean; width?: number } & Styled)
  | ({ kind: "band"; x: Values; lower: Values; upper: Values } & Styled)
  /** `edges` has one more value than `heights`. */
  | ({ kind: "bars"; edges: Values; heights: Values } & Styled)
  /** With `values`, the panel's colour scale colours the dots. */
  | ({ kind: "dots"; x: Values; y: Values; values?: Values; radius?: number } & Styled)
  /** Cells between rising edges, with x fastest in `values`, in the panel's colour scale. */
  | ({ kind: "cells"; xEdges: Values; yEdges: Values; values: Values } & Styled);

/** An axis of a panel. Its label should name the unit. */
export interface Axis {
  label: string;
  log?: boolean;
  /** Default: what the marks cover. */
  domain?: Interval;
}

/** Numbers on a ramp (a diverging one is centred on 0), or indices into `categories`. */
export type ColourScale =
  { label: string; ramp?: Ramp; domain?: Interval } | { categories: readonly string[]; colours?: readonly string[] };

/** One chart or map. */
export interface Panel {
  title?: string;
  x: Axis;
  y: Axis;
  colour?: ColourScale;
  /** One unit is as long on both axes, as on a map. */
  map?: boolean;
  /** Drawn in order. */
  marks: Mark[];
}

/** Panels under one title. */
export interface Figure {
  title: string;
  subtitle?: string;
  panels: Panel[];
  /** Panels in a row. Default: up to 2. */
  columns?: number;
}

/** The options of `drawFigure`. */
export interface DrawOptions {
  /** Default `"light"`. */
  theme?: "light" | "dark";
  /** In pixels. Panels that do not fit side by side go under each other. */
  width?: number;
  /** Whether to draw the title and subtitle. Default true. */
  heading?: boolean;
}
