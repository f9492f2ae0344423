import type { Run, SharedOptions } from "../../../engine/types.ts";

/** p = 0 on the face, no gradient through it, or joined to the opposite face. */
export type PoissonFace = "dirichlet" | "neumann" | "periodic";

/** `"transform"` is a direct solve, and needs even spacing in x and in y. `"auto"` is the fastest that applies. */
export type PoissonMethod = "auto" | "transform" | "multigrid" | "sor";

/** ∇²p = rhs on a box of cells. */
export interface PoissonProblem {
  /** Cells along x, y and z. */
  shape: ArrayLike<number>;
  /** For each axis, one width or a list of cell widths. */
  spacing: ArrayLike<number | ArrayLike<number>>;
  /** The low and high face of each axis. */
  boundary: Record<"x" | "y" | "z", readonly PoissonFace[]>;
  /** One value a cell, x fastest. With no Dirichlet face, its volume-weighted mean is left out. */
  rhs: ArrayLike<number>;
}

/** The options of `solvePoisson`. */
export interface PoissonOptions extends SharedOptions {
  /** Default `"auto"`. */
  method?: PoissonMethod;
  /** The relative residual to reach. Default 1e-6. At 0, exactly `maxIterations` run. */
  tolerance?: number;
  /** The most sweeps, cycles or direct solves. Default: 100,000 sweeps, or 100 of the others. */
  maxIterations?: number;
  /** SOR's relaxation factor, from 1 up to 2. Default: chosen from the grid. */
  omega?: number;
}

/** What `solvePoisson` gives. */
export interface PoissonResult {
  /** One value a cell, x fastest. With no Dirichlet face, its volume-weighted mean is zero. */
  solution: Float64Array;
  /** Sweeps, cycles or direct solves. */
  iterations: number;
  /** ‖rhs − L p‖₂/‖rhs‖₂, measured in f64. */
  residual: number;
  converged: boolean;
  /** The method that ran. */
  method: Exclude<PoissonMethod, "auto">;
  run: Run;
}
