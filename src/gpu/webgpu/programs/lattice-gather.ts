import { type GatherTask, gatherTerms, layoutOf, termScale } from "../../../kernels/lattice.ts";
import { recordLength, type SmootherResult } from "../../../kernels/smoother.ts";
import shader from "../../../shaders/lattice-gather.wgsl";
import type { GpuTaskProgram } from "../program.ts";

/** Splits each position into a node and a fraction, so that f32 loses nothing far along an axis. */
function packQueries({ points, shape }: GatherTask): Uint32Array {
  const count = points.length / shape.length;
  const words = new Uint32Array(4 * count);
  const fractions = new Float32Array(words.buffer);
  for (let i = 0; i < count; i++) {
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const position = points[i * shape.length + axis];
      words[4 * i] = words[4 * i] * shape[axis] + Math.floor(position);
      fractions[4 * i + 1 + axis] = position - Math.floor(position);
    }
  }
  return words;
}

export const open: GpuTaskProgram<null, GatherTask, SmootherResult> = async () => async (task, scope) => {
  const layout = layoutOf(task);
  const [queries, length, terms] = [task.points.length / layout.dims, recordLength(layout), gatherTerms(layout)];
  const shape = [0, 1, 2].map((axis) => task.shape[axis] ?? 1);
  const window = [0, 1, 2].map((axis) => (axis < layout.dims ? task.window : 1));
  const { gather } = await scope.pipelines([`const WINDOW = vec3u(${window});`, shader], ["gather"]);
  const buffers = {
    queries: scope.upload(packQueries(task)),
    nodes: scope.upload(new Float32Array(task.nodes)),
    terms: scope.upload(Uint32Array.from(terms.flat())),
    scales: scope.upload(Float32Array.from(terms, (term) => termScale(task, term))),
    sums: scope.zeros(queries * length),
  };
  await scope.inSlices(queries * terms.length, 4 * task.window ** layout.dims, (first, count, work) =>
    scope.dispatch(gather, {
      params: { shape, first, end: first + count, queries, length, step: task.step },
      buffers,
      groups: Math.ceil(count / 64),
      work,
    }),
  );
  return { sums: await scope.read(buffers.sums, Float32Array, queries * length) };
};
