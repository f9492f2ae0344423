import { type ProbeResult, type ProbeTask, probeTerms } from "../../kernels/probe.ts";
import type { CpuTaskProgram } from "../program.ts";

interface Exports {
  sumAt(x: number, terms: number, count: number): number;
}

export const open: CpuTaskProgram<null, ProbeTask, ProbeResult, Exports> = (_shared, { wasm, heap }) => {
  const terms = heap.copy(Float32Array, probeTerms());
  return ({ count }) => {
    const sums = new Float32Array(64);
    for (let i = 0; i < count; i++) sums[i % 64] = wasm.sumAt((i % 64) / 64, terms.pointer, terms.length);
    return sums;
  };
};
