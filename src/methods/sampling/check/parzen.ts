// Gaussian Parzen densities on one grid with one bandwidth, by linear binning and FFT.
import { momentsOf } from "../estimate/moments.ts";
import { convolverFor } from "./fft.ts";

const LEAST_POINTS = 512;

export interface Parzen {
  bandwidth: number;
  grid: Float64Array;
  /** Of finite values within the range of the pooled ones. */
  density(values: Float64Array): Float64Array;
  /** ½ Σ|f − g| Δ: 0 for the same curve, 1 for curves that share no ground. */
  distance(f: Float64Array, g: Float64Array): number;
}

/**
 * The bandwidth is Silverman's for a sample of `size`. The grid has steps of at most a quarter of it, which takes
 * at most about 8 √n × size^⅕ points, since n values span no more than 2 √n standard deviations. Undefined for a constant.
 */
export function parzenFor(pooled: Float64Array, size: number): Parzen | undefined {
  const sd = Math.sqrt(momentsOf([pooled]).products[0] / (pooled.length - 1));
  const bandwidth = sd * (4 / (3 * size)) ** 0.2;
  const [least, most] = [Math.min, Math.max].map((keep) => pooled.reduce((a, b) => keep(a, b), pooled[0]));
  if (!(most > least && bandwidth > 0 && Number.isFinite(bandwidth))) return undefined;
  const span = most - least + 8 * bandwidth;
  const points = Math.max(LEAST_POINTS, 2 ** Math.ceil(Math.log2((4 * span) / bandwidth + 1)));
  const step = span / (points - 1);
  // Twice the grid's length, so that nothing wraps round.
  const kernel = Float64Array.from({ length: 2 * points }, (_, i) => {
    const lag = (Math.min(i, 2 * points - i) * step) / bandwidth;
    return Math.exp((-lag * lag) / 2) / (Math.sqrt(2 * Math.PI) * bandwidth);
  });
  const convolve = convolverFor(kernel);
  return {
    bandwidth,
    grid: Float64Array.from({ length: points }, (_, i) => least - 4 * bandwidth + i * step),
    density(values) {
      const weights = new Float64Array(2 * points);
      for (const value of values) {
        const position = (value - least + 4 * bandwidth) / step;
        const left = Math.floor(position);
        weights[left] += 1 - (position - left);
        weights[left + 1] += position - left;
      }
      return convolve(weights)
        .subarray(0, points)
        .map((sum) => Math.max(0, sum) / values.length);
    },
    distance: (f, g) => (f.reduce((sum, value, i) => sum + Math.abs(value - g[i]), 0) * step) / 2,
  };
}
