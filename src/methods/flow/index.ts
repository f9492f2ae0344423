export { solvePoisson } from "./poisson/solve-poisson.ts";
export type { PoissonFace, PoissonMethod, PoissonOptions, PoissonProblem, PoissonResult } from "./poisson/types.ts";
