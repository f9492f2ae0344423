// The two reference distributions of the estimates and the test.

/** P(|T| < √df × tan θ), by the finite series of Abramowitz and Stegun 26.7.3 and 26.7.4. */
function studentWithin(theta: number, df: number): number {
  const [sin, cos] = [Math.sin(theta), Math.cos(theta)];
  const odd = df % 2;
  let sum = 0;
  for (let power = odd, term = odd ? cos : 1; power <= df - 2; power += 2) {
    sum += term;
    term *= (cos * cos * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (theta + sin * sum) : sin * sum;
}

/** The t for which P(|T| < t) = level, with `df` degrees of freedom, a whole number. */
export function studentCritical(level: number, df: number): number {
  let [low, high] = [0, Math.PI / 2];
  for (let step = 0; step < 52; step++) {
    const middle = (low + high) / 2;
    if (studentWithin(middle, df) < level) low = middle;
    else high = middle;
  }
  return Math.sqrt(df) * Math.tan((low + high) / 2);
}

/** log Γ(a + 1) for a whole or half-whole a. */
function logFactorial(a: number): number {
  let sum = a % 1 ? Math.log(Math.PI) / 2 : 0;
  for (let factor = a; factor > 0; factor--) sum += Math.log(factor);
  return sum;
}

/** P(χ² > statistic): the regularised Γ(a, x), by the series or the continued fraction of DLMF 8.7.1 and 8.9.2. */
export function chiSquareTail(statistic: number, df: number): number {
  const [a, x] = [df / 2, statistic / 2];
  if (!(x > 0)) return 1;
  const front = Math.exp(a * Math.log(x) - x - logFactorial(a));
  if (x < a + 1) {
    let sum = 0;
    for (let k = 1, term = 1; term > 1e-17 * sum; term *= x / (a + k++)) sum += term;
    return 1 - front * sum;
  }
  // Evaluated from the inside out; it settles within a few √a levels.
  let rest = 0;
  for (let k = Math.ceil(100 + 10 * Math.sqrt(a)); k > 0; k--) rest = (k * (a - k)) / (x + 2 * k + 1 - a + rest);
  return (front * a) / (x + 1 - a + rest);
}

/** Holm's step-down adjustment for testing several hypotheses at once. */
export function holm(pValues: readonly number[]): number[] {
  const adjusted = [...pValues];
  let least = 0;
  [...pValues.keys()]
    .sort((i, j) => pValues[i] - pValues[j])
    .forEach((index, rank) => {
      least = Math.max(least, Math.min(1, (pValues.length - rank) * pValues[index]));
      adjusted[index] = least;
    });
  return adjusted;
}
