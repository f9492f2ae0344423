/** A column is dropped when its pivot is at most this share of its second moment about the query. */
const SINGULAR = 1e-10;

/** A pivot below this share of the moment that it was taken from is rounding noise. */
const NOISE = 1e-14;

/**
 * The weighted least-squares plane at one query: with μ and C the mean and covariance of the offsets z, and g their
 * covariance with y, it solves Cb = g by LDLᵀ in column order. Its arrays are reused from query to query.
 */
export class LocalLine {
  /** μ, measured from the query. */
  readonly mean: Float64Array;
  /** C, row-major; only the lower triangle is filled. */
  readonly covariance: Float64Array;
  /** b. */
  readonly slopes: Float64Array;
  /** C⁻¹μ. A row's weight in the estimate is w·(1 − tilt·(z − μ)). */
  readonly tilt: Float64Array;
  /** The diagonal of D, with 0 for a column that was dropped. */
  readonly pivots: Float64Array;
  /** The second moments as they were summed, about the anchor. */
  readonly squares: Float64Array;
  /** μᵀb, which the local mean is corrected by. */
  correction = 0;
  /** μᵀC⁻¹μ. */
  leverage = 0;
  /** The greatest ratio of a second moment to the pivot that was left of it. */
  condition = 0;
  dropped = 0;
  private readonly lower: Float64Array;

  constructor(readonly dims: number) {
    const vector = (): Float64Array => new Float64Array(dims);
    [this.mean, this.slopes, this.tilt, this.pivots, this.squares] = [vector(), vector(), vector(), vector(), vector()];
    this.covariance = new Float64Array(dims * dims);
    this.lower = new Float64Array(dims * dims);
  }

  /**
   * `sums` has Σwz, Σwzy and Σwzzᵀ from `at` on, about an anchor that lies at `anchor` from the query. With a `guess`
   * at b it has Σwz(y − guess·z), and the fit is a step of iterative refinement (Björck 1987).
   */
  fit(
    sums: ArrayLike<number>,
    at: number,
    weight: number,
    meanY: number,
    anchor: Float64Array,
    guess?: number[],
  ): void {
    const { dims, mean, covariance, slopes, tilt } = this;
    if (guess) for (let j = 0; j < dims; j++) meanY -= (guess[j] * sums[at + j]) / weight;
    for (let j = 0, slot = at + 2 * dims; j < dims; j++) {
      mean[j] = sums[at + j] / weight;
      slopes[j] = sums[at + dims + j] / weight - mean[j] * meanY;
      for (let k = 0; k <= j; k++) covariance[j * dims + k] = sums[slot++] / weight - mean[j] * mean[k];
      this.squares[j] = sums[slot - 1] / weight;
    }
    for (let j = 0; j < dims; j++) tilt[j] = mean[j] += anchor[j];
    this.factor();
    this.solve(slopes);
    this.solve(tilt);
    this.correction = this.leverage = 0;
    for (let j = 0; j < dims; j++) {
      if (guess) slopes[j] += guess[j];
      this.correction += mean[j] * slopes[j];
      this.leverage += mean[j] * tilt[j];
    }
  }

  private factor(): void {
    const { dims, mean, covariance, lower, pivots } = this;
    this.dropped = this.condition = 0;
    for (let j = 0; j < dims; j++) {
      for (let k = 0; k <= j; k++) {
        let rest = covariance[j * dims + k];
        for (let i = 0; i < k; i++) rest -= lower[j * dims + i] * lower[k * dims + i] * pivots[i];
        if (k < j) lower[j * dims + k] = pivots[k] > 0 ? rest / pivots[k] : 0;
        else pivots[j] = rest;
      }
      const least = Math.max(SINGULAR * (covariance[j * dims + j] + mean[j] ** 2), NOISE * this.squares[j]);
      if (pivots[j] > least) this.condition = Math.max(this.condition, this.squares[j] / pivots[j]);
      else {
        pivots[j] = 0;
        this.dropped++;
      }
    }
  }

  private solve(vector: Float64Array): void {
    const { dims, lower, pivots } = this;
    for (let j = 0; j < dims; j++) for (let k = 0; k < j; k++) vector[j] -= lower[j * dims + k] * vector[k];
    for (let j = dims - 1; j >= 0; j--) {
      vector[j] = pivots[j] > 0 ? vector[j] / pivots[j] : 0;
      for (let k = j + 1; k < dims; k++) vector[j] -= lower[k * dims + j] * vector[k];
    }
  }
}
