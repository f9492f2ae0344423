// Gamma, Weibull and logistic fits by Newton's method. One that does not converge makes no offer.
import { Family, offer, setCdf } from "./choice";
import { logLength } from "./closed-forms";
import { bins, edgeOffset } from "./histogram";
import { edgeLog, logBase, logMean, logSpread } from "./logs";
import { average, end, lowest, mean, spare, spread, unit, unpadded, values } from "./sample";
import { digammaGap, digammaGapSlope, gammaCdf, lastNewtonStep, stirling } from "./special";
import { all, exponential, horner, logarithm, minus, plus, times, timesPlus } from "./vector";

const MOST_STEPS = 200;

/** ln⟨x⟩ − ⟨ln x⟩. In a narrow sample that difference cancels, so it is taken as ln⟨e^v⟩ for v = y − ⟨y⟩. */
function logGap<T>(): f64 {
  if (edgeLog(bins) - edgeLog(0) > 0.02) return Math.log1p((mean - logBase) / logBase) - logMean;
  const centre = all<T>(logMean);
  let sum = all<T>(0);
  let at: usize = 0;
  do {
    const v = unpadded(minus<T>(v128.load(spare + at), centre), at);
    const series = horner<T>(horner<T>(horner<T>(all<T>(1.0 / 120), v, 1.0 / 24), v, 1.0 / 6), v, 0.5);
    sum = timesPlus<T>(times<T>(v, v), series, sum);
    at += 16;
  } while (at < end);
  return Math.log1p(average<T>(sum));
}

/** Solves ln a − ψ(a) = gap by Minka's iteration in 1/a. */
export function fitGamma<T>(): void {
  const gap = logGap<T>();
  let shape = (3 - gap + Math.sqrt((gap - 3) * (gap - 3) + 24 * gap)) / (12 * gap);
  for (let step = 0; step < 5; step++) {
    shape = 1 / (1 / shape + (digammaGap(shape) - gap) / (shape * shape * digammaGapSlope(shape)));
  }
  if (!(shape > 0 && isFinite(shape))) return;
  const scale = stirling(shape);
  for (let k = 0; k <= bins; k++) setCdf(k, gammaCdf(shape, edgeLog(k) - logMean - gap, scale));
  offer(Family.Gamma, scale - (shape - 1) * gap - logLength(mean), shape, shape / mean / unit);
}

/** `level` is ln⟨exp(shape·(y − ⟨y⟩))⟩. */
function offerWeibull(shape: f64, level: f64): void {
  for (let k = 0; k <= bins; k++) setCdf(k, 1 - Math.exp(-Math.exp(shape * (edgeLog(k) - logMean) - level)));
  const meanLog = Math.log(shape) - logLength(logBase) - logMean - level - 1;
  offer(Family.Weibull, meanLog, shape, logBase * Math.exp(logMean + level / shape) * unit);
}

/** With u the standardised y, finds the c at which the mean of u, weighted by exp(c·u), is 1/c. */
export function fitWeibull<T>(): void {
  const top = (edgeLog(bins) - logMean) / logSpread;
  const centre = all<T>(logMean);
  const factor = all<T>(1 / logSpread);
  let c = 1.2825;
  for (let step = 0; step < MOST_STEPS; step++) {
    const slope = all<T>(c);
    const shift = all<T>(-c * top);
    let weights = all<T>(0);
    let firsts = weights;
    let seconds = weights;
    let at: usize = 0;
    do {
      const u = times<T>(minus<T>(v128.load(spare + at), centre), factor);
      const w = unpadded(exponential<T>(timesPlus<T>(u, slope, shift)), at);
      const wu = times<T>(w, u);
      weights = plus<T>(weights, w);
      firsts = plus<T>(firsts, wu);
      seconds = timesPlus<T>(wu, u, seconds);
      at += 16;
    } while (at < end);
    const weight = average<T>(weights);
    const m = average<T>(firsts) / weight;
    const variance = max(average<T>(seconds) / weight - m * m, 0);
    const change = max((1 / c - m) / (variance + 1 / (c * c)), -c / 2);
    if (abs(change) < lastNewtonStep() * c) {
      offerWeibull((c + change) / logSpread, Math.log(weight) + c * top + change * (m + (change * variance) / 2));
      return;
    }
    c += change;
  }
}

/** The fit with z = a·(x − origin)/spread − b, whose log density is −|z| − 2·ln(1 + e^−|z|) − ln scale. */
function offerLogistic<T>(origin: f64, a: f64, b: f64): void {
  const scale = spread / a;
  const centre = all<T>(origin);
  const factor = all<T>(1 / scale);
  let sum = all<T>(0);
  let at: usize = 0;
  do {
    const z = v128.abs<T>(timesPlus<T>(minus<T>(v128.load(values + at), centre), factor, all<T>(-b)));
    const softened = logarithm<T>(plus<T>(all<T>(1), exponential<T>(v128.neg<T>(z))));
    sum = plus<T>(sum, unpadded(timesPlus<T>(softened, all<T>(2), z), at));
    at += 16;
  } while (at < end);
  for (let k = 0; k <= bins; k++) setCdf(k, 1 / (1 + Math.exp(b - (lowest - origin + edgeOffset(k)) / scale)));
  offer(Family.Logistic, -average<T>(sum) - logLength(scale), (origin + b * scale) * unit, scale * unit);
}

/** The likelihood is concave in (a, b). Below, t = tanh(z/2) and h = 1 − t², which is twice dt/dz. */
export function fitLogistic<T>(): void {
  const origin = <f64>(<T>mean);
  const centre = all<T>(origin);
  const factor = all<T>(1 / spread);
  const one = all<T>(1);
  let a = 1.8138;
  let b = 0.0;
  for (let step = 0; step < MOST_STEPS; step++) {
    const slope = all<T>(a);
    const shift = all<T>(-b);
    let sumT = all<T>(0);
    let sumTu = sumT;
    let sumH = sumT;
    let sumHu = sumT;
    let sumHuu = sumT;
    let at: usize = 0;
    do {
      const u = times<T>(minus<T>(v128.load(values + at), centre), factor);
      const z = timesPlus<T>(u, slope, shift);
      const sign = v128.and(z, all<T>(-0.0));
      const e = exponential<T>(v128.or(z, all<T>(-0.0)));
      const t = unpadded(v128.xor(v128.div<T>(minus<T>(one, e), plus<T>(one, e)), sign), at);
      const h = unpadded(minus<T>(one, times<T>(t, t)), at);
      const hu = times<T>(h, u);
      sumT = plus<T>(sumT, t);
      sumTu = timesPlus<T>(t, u, sumTu);
      sumH = plus<T>(sumH, h);
      sumHu = plus<T>(sumHu, hu);
      sumHuu = timesPlus<T>(hu, u, sumHuu);
      at += 16;
    } while (at < end);
    const riseA = 1 / a - average<T>(sumTu);
    const riseB = average<T>(sumT);
    const curveAA = 1 / (a * a) + average<T>(sumHuu) / 2;
    const curveAB = -average<T>(sumHu) / 2;
    const curveBB = average<T>(sumH) / 2;
    const determinant = curveAA * curveBB - curveAB * curveAB;
    const changeA = (curveBB * riseA - curveAB * riseB) / determinant;
    const changeB = (curveAA * riseB - curveAB * riseA) / determinant;
    const shortening = max(1, max((2 * abs(changeA)) / a, abs(changeB) / 2));
    a += changeA / shortening;
    b += changeB / shortening;
    if (max(abs(changeA) / a, abs(changeB)) < lastNewtonStep()) {
      offerLogistic<T>(origin, a, b);
      return;
    }
  }
}
