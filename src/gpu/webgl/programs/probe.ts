import { PROBE_TERMS, type ProbeResult, type ProbeTask, probeTerms } from "../../../kernels/probe.ts";
import code from "../../../shaders/webgl/probe.glsl";
import type { TaskProgram } from "../program.ts";

export const probe: TaskProgram<null, ProbeTask, ProbeResult> = {
  openTasks(_shared, session) {
    const terms = session.upload(probeTerms());
    const shader = session.shader(code, "probe", { PROBE_TERMS });
    // The sums repeat every 64, so the first stand for the last.
    return ({ count }, scope) => scope.read(scope.draw(shader, count / 4, { terms }, 5 * count * PROBE_TERMS), 64 / 4);
  },
};
