// A small sum with a known answer, by which the engine checks a device and compares its speed with the CPU's.
//   out[i] = Σ_j (1 − (x_i − s_j)²)²,  x_i = (i mod 64)/64,  s_j = j/PROBE_TERMS

export const PROBE_TERMS = 1024;

export interface ProbeTask {
  /** How many sums to do: a multiple of 64. */
  count: number;
}

/** The last 64 sums. */
export type ProbeResult = Float32Array;

export function probeAnswer(i: number): number {
  let sum = 0;
  for (let j = 0; j < PROBE_TERMS; j++) sum += (1 - (i / 64 - j / PROBE_TERMS) ** 2) ** 2;
  return sum;
}

export function probeTerms(): Float32Array {
  return Float32Array.from({ length: PROBE_TERMS }, (_, j) => j / PROBE_TERMS);
}
