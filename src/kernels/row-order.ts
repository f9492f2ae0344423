// Puts rows in KD order, so that each aligned run of `leaf` × 2^k rows fills a small box.

export interface RowOrderTask {
  columns: Float64Array[];
  /** An axis's extent, for choosing where to split, is its range times its scale, but at most its cap. */
  scales: number[];
  caps: number[];
  leaf: number;
}

/** The row that belongs at each place. */
export type RowOrderResult = Uint32Array;
