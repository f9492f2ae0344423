// Gaussian sums of degree 0 at the rows themselves. Two rows weigh the same to each other, so each pair is weighed once
// and added to both. That scatters, which suits a CPU and not a GPU. The shared data is the smoother's.

export interface MutualTask {
  /** These leaves' rows are paired with themselves and with every later row. */
  firstLeaf: number;
  leaves: number;
  /** One set, as in a `SmootherTask`. */
  widths: Float64Array;
  /** Pairs may be skipped whose weight is below 2^−reach. */
  reach: number;
}

/** For each leaf from `firstLeaf` to the last of the tree: its rows' Σw, then their Σwv for each column. */
export type MutualResult = Float64Array;
