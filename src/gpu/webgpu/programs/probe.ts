import { PROBE_TERMS, type ProbeResult, type ProbeTask, probeTerms } from "../../../kernels/probe.ts";
import shader from "../../../shaders/probe.wgsl";
import type { GpuTaskProgram } from "../program.ts";

export const open: GpuTaskProgram<null, ProbeTask, ProbeResult> = async (_shared, session) => {
  const { probe } = await session.pipelines(shader, ["probe"]);
  const terms = session.upload(probeTerms());
  return ({ count }, scope) => {
    const sums = scope.zeros(count);
    scope.dispatch(probe, { buffers: { terms, sums }, groups: [count / 64], work: 5 * count * PROBE_TERMS });
    return scope.read(sums, Float32Array, 64, count - 64);
  };
};
