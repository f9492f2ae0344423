// The families whose estimates follow from the moments.
import { Family, offer, setCdf } from "./choice";
import { bins, edgeOffset } from "./histogram";
import { edgeLog, logBase, logMean, logSpread } from "./logs";
import { highest, lowest, mean, meanOffset, spread, unit } from "./sample";
import { HALF_LOG_TWO_PI, normalCdf } from "./special";

/** The logarithm of a length, in the data's own units. */
export function logLength(length: f64): f64 {
  return unit === 1 ? Math.log(length) : Math.log(length) + Math.log(unit);
}

export function fitNormal(): void {
  const inverse = 1 / spread;
  for (let k = 0; k <= bins; k++) setCdf(k, normalCdf((edgeOffset(k) - meanOffset) * inverse));
  offer(Family.Normal, -logLength(spread) - HALF_LOG_TWO_PI - 0.5, mean * unit, spread * unit);
}

export function fitExponential(): void {
  const decay = Math.exp(-edgeOffset(1) / mean);
  let above = Math.exp(-lowest / mean);
  for (let k = 0; k <= bins; k++) {
    setCdf(k, 1 - above);
    above *= decay;
  }
  offer(Family.Exponential, -logLength(mean) - 1, 1 / mean / unit);
}

export function fitUniform(): void {
  const step = 1.0 / bins;
  for (let k = 0; k <= bins; k++) setCdf(k, k * step);
  offer(Family.Uniform, -logLength(highest - lowest), lowest * unit, highest * unit);
}

export function fitLognormal(): void {
  const inverse = 1 / logSpread;
  for (let k = 0; k <= bins; k++) setCdf(k, normalCdf((edgeLog(k) - logMean) * inverse));
  const meanlog = logLength(logBase) + logMean;
  offer(Family.Lognormal, -meanlog - Math.log(logSpread) - HALF_LOG_TWO_PI - 0.5, meanlog, logSpread);
}

/** A bin has the mass of the whole numbers in it. */
export function fitGeometric(): void {
  const logMiss = -Math.log1p(1 / mean);
  for (let k = 0; k <= bins; k++) {
    const firstAbove = k < bins ? lowest + ceil((k * (highest - lowest)) / bins) : highest + 1;
    setCdf(k, 1 - Math.exp(firstAbove * logMiss));
  }
  offer(Family.Geometric, mean * logMiss - Math.log1p(mean), 1 / (1 + mean));
}
