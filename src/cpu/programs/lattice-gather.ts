import { type GatherTask, gatherTerms, layoutOf, termScale } from "../../kernels/lattice.ts";
import { recordLength, type SmootherResult, WEIGHT } from "../../kernels/smoother.ts";
import type { CpuTaskProgram } from "../program.ts";

interface Exports {
  setLattice(dims: number, step: number, window: number, x: number, y: number, z: number): void;
  gather(
    point: number,
    nodes: number,
    terms: number,
    scales: number,
    count: number,
    linear: boolean,
    out: number,
  ): void;
}

export const open: CpuTaskProgram<null, GatherTask, SmootherResult, Exports> =
  (_, { wasm, heap }) =>
  (task) => {
    const { shape } = task;
    const layout = layoutOf(task);
    const [count, length, list] = [task.points.length / shape.length, recordLength(layout), gatherTerms(layout)];
    const points = heap.copy(Float64Array, task.points).pointer;
    const nodes = heap.copy(Float64Array, task.nodes).pointer;
    const terms = heap.copy(Int32Array, list.flat()).pointer;
    const scales = heap.copy(
      Float64Array,
      list.map((term) => termScale(task, term)),
    ).pointer;
    const sums = heap.allocate(Float64Array, count * length);
    wasm.setLattice(shape.length, task.step, task.window, shape[0], shape[1] ?? 1, shape[2] ?? 1);
    for (let i = 0; i < count; i++) {
      const out = sums.pointer + 8 * (i * length + WEIGHT);
      wasm.gather(points + 8 * i * shape.length, nodes, terms, scales, list.length, task.degree === 1, out);
    }
    return { sums: sums.view };
  };
