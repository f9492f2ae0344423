// Successive over-relaxation on rows split into even and odd cells (see kernels/sor.ts). A call does one plane.
import { LABEL, lookUp, nz, plane, row, Y, Z } from "./grid/block";
import { MEASURE, RELAX, visitRow } from "./grid/residual";
import { Real, SIZE } from "./real";
import { hasLongRuns, relaxEvenPlane } from "./sor/even-rows";
import { runBytes, runStart, runWest } from "./sor/runs";

export { useBlock } from "./grid/block";

/** Visits the cells of row (j, k) that have one x label. @inline */
function visitRun(action: i32, p: i32, rhs: i32, run: i32, j: i32, k: i32, sums: i32, omega: Real): void {
  const i = runStart(run);
  const start = j * plane + k * row + i * SIZE;
  visitRow(action, p + start, rhs + start, i, j, k, runBytes(run), runWest(run), SIZE, sums, omega);
}

export function relaxPlane(
  p: i32,
  rhs: i32,
  runs: i32,
  j: i32,
  colour: i32,
  colours: i32,
  omega: Real,
  even: bool,
): void {
  const rest = colour + 2 * colours - <i32>lookUp(LABEL, Y, j);
  if (even && colours === 2 && hasLongRuns(runs)) {
    relaxEvenPlane(p, rhs, runs, j, (rest - <i32>lookUp(LABEL, Z, 1)) & 1, omega);
    return;
  }
  for (let k = 1; k <= nz; k++) {
    const sum = rest - <i32>lookUp(LABEL, Z, k);
    visitRun(RELAX, p, rhs, runs + 8 * (colours === 2 ? sum & 1 : sum % 3), j, k, 0, omega);
  }
}

export function measureSplitPlane(p: i32, rhs: i32, runs: i32, j: i32, sums: i32): void {
  for (let k = 1; k <= nz; k++) {
    for (let label = 0; label < 3; label++) visitRun(MEASURE, p, rhs, runs + 8 * label, j, k, sums, 0);
  }
}
