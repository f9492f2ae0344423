export { solvePoisson } from "./poisson/solve-poisson.ts";
export type { PoissonFace, PoissonMethod, PoissonOptions, PoissonProblem, PoissonResult } from "./poisson/types.ts";
export { createFlow, restoreFlow } from "./wind/create-flow.ts";
export type {
  Flow,
  FlowChange,
  FlowFace,
  FlowFields,
  FlowMeans,
  FlowSetup,
  FlowSlice,
  FlowTile,
  StepReport,
  Wind,
} from "./wind/types.ts";
