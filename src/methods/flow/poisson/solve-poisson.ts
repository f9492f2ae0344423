import { type Job, runJob, SHARED_OPTIONS } from "../../../engine/job.ts";
import { checkInteger, checkKeys, checkNumber } from "../../../support/checks.ts";
import { HaloclineError } from "../../../support/errors.ts";
import { isSingular } from "../grid.ts";
import { pressure } from "../kernels.ts";
import { checkMethod, checkOmega } from "./choose.ts";
import { findResidual, rescale, weightedMean } from "./exact.ts";
import { checkProblem, type ScaledProblem, tamingFactor } from "./problem.ts";
import { type Session, withSolver } from "./session.ts";
import { DEFAULT_ITERATIONS } from "./solver.ts";
import { borrowArray, returnArray, touchPages } from "./staging.ts";
import type { PoissonOptions, PoissonProblem, PoissonResult } from "./types.ts";

/** Refinement gives up after this many rounds in a row that do not halve the best residual. */
const IDLE_ROUNDS = 3;

/** A round aims a little below the tolerance, so that rounding does not leave it just short. */
const MARGIN = 0.9;

type Outcome = Pick<PoissonResult, "solution" | "iterations" | "residual" | "method">;

function addScaled(sum: Float64Array, values: Float64Array, factor: number): void {
  for (let c = 0; c < sum.length; c++) sum[c] += factor * values[c];
}

function restoreUnits(solution: Float64Array, unit: number): void {
  if (Number.isFinite(rescale(solution, 0, unit)) || solution.every(Number.isFinite)) return;
  throw new HaloclineError("limit", "The solution is too large for f64; give rhs or spacing in larger units.");
}

/** Iterative refinement: solves for a correction from the f64 residual, until that residual is small enough. */
async function refine(
  job: Job,
  session: Session,
  problem: ScaledProblem,
  tolerance: number,
  limit?: number,
): Promise<Outcome> {
  const { grid, rhs } = problem;
  const { method } = session;
  const most = limit ?? DEFAULT_ITERATIONS[method];
  const goal = tolerance * problem.norm;
  // `work` holds each round's correction, and then the residual that it leaves.
  const [solution, work] = [new Float64Array(rhs.length), borrowArray(rhs.length)];
  let [factor, norm, best, iterations, idle] = [1, problem.norm, problem.norm, 0, 0];
  const finished = (): boolean => norm <= goal || iterations === most || (idle >= IDLE_ROUNDS && tolerance > 0);
  void touchPages(solution, () => iterations === 0);
  for (let first = true; !finished(); first = false) {
    const round = await session.solve(first ? rhs : work, work, {
      norm: MARGIN * goal * factor,
      most: most - iterations,
      progress: (done) => job.progress("solving", iterations + done, most),
    });
    iterations += round.iterations;
    if (first) solution.set(work);
    else addScaled(solution, work, 1 / factor);
    const centred = !isSingular(grid) || (method === "transform" && session.exact);
    if (!centred) rescale(solution, -weightedMean(grid, solution), 1);
    norm = round.norm;
    if (first && session.exact && centred && finished()) break;

    norm = await findResidual(grid, solution, rhs, work);
    idle = norm < best / 2 ? 0 : idle + 1;
    best = Math.min(best, norm);
    factor = tamingFactor(norm / Math.sqrt(rhs.length));
    if (!finished()) rescale(work, isSingular(grid) ? -weightedMean(grid, work) : 0, factor);
  }
  job.progress("solving", iterations, iterations);
  returnArray(work);
  return { solution, iterations, residual: norm && norm / problem.norm, method };
}

/**
 * Solves Poisson's equation ∇²p = rhs on a box, by cell-centred finite volumes with seven points. The residual is
 * measured in f64, and a solve in f32 is refined until it meets `tolerance`; `converged` says whether it did.
 *
 * @example
 * const walls = ["dirichlet", "dirichlet"];
 * const { solution } = await solvePoisson({ shape: [64, 64, 64], spacing: [1, 1, 1], boundary: { x: walls, y: walls, z: walls }, rhs });
 */
export async function solvePoisson(problem: PoissonProblem, options: PoissonOptions = {}): Promise<PoissonResult> {
  checkKeys("solvePoisson", options, [...SHARED_OPTIONS, "method", "tolerance", "maxIterations", "omega"]);
  return runJob(options, async (job) => {
    const tolerance = checkNumber("tolerance", options.tolerance ?? 1e-6, "non-negative");
    const most =
      options.maxIterations === undefined ? undefined : checkInteger("maxIterations", options.maxIterations, 0);
    const omega = checkOmega("omega", options.omega);
    const scaled = checkProblem(problem);
    const asked = checkMethod("method", options.method ?? "auto", scaled.grid);
    const method = asked === "auto" && !(await job.engine.offers(pressure, job.precision)) ? "sor" : asked;
    if (omega !== undefined && method !== "sor") job.note('omega was not used, since method is not "sor".');

    const outcome = await withSolver(job, scaled.grid, { method, omega, most }, (session) =>
      refine(job, session, scaled, tolerance, most),
    );
    returnArray(scaled.rhs);
    if (scaled.unit !== 1) restoreUnits(outcome.solution, scaled.unit);
    const converged = outcome.residual <= tolerance;
    if (!converged && tolerance > 0) {
      const ranOut = outcome.iterations === (most ?? DEFAULT_ITERATIONS[outcome.method]);
      const remedy = ranOut ? "raise maxIterations" : "only rounding is left, so raise tolerance";
      job.note(
        `The residual stopped at ${outcome.residual.toPrecision(2)}, above the tolerance of ${tolerance}; ${remedy}.`,
      );
    }
    return { ...outcome, converged };
  });
}
