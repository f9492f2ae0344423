import type { ComponentType } from "preact";

export interface View {
  id: string;
  label: string;
  /** A view's code is fetched when it is first opened. */
  load(): Promise<{ View: ComponentType }>;
}

export const VIEWS: readonly View[] = [
  { id: "points", label: "Point patterns", load: () => import("../views/points/view.tsx") },
  { id: "wind", label: "Wind", load: () => import("../views/wind/view.tsx") },
  { id: "distributions", label: "Distributions", load: () => import("../views/distributions/view.tsx") },
  { id: "regression", label: "Regression", load: () => import("../views/regression/view.tsx") },
  { id: "sampling", label: "Sampling", load: () => import("../views/sampling/view.tsx") },
  { id: "benchmark", label: "Benchmark", load: () => import("../views/benchmark/view.tsx") },
];
