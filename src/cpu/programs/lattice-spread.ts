import { nodeCount, type SpreadResult, type SpreadTask } from "../../kernels/lattice.ts";
import type { CpuTaskProgram } from "../program.ts";

interface Exports {
  setLattice(dims: number, step: number, window: number, x: number, y: number, z: number): void;
  spread(point: number, values: number, columns: number, nodes: number): void;
}

export const open: CpuTaskProgram<null, SpreadTask, SpreadResult, Exports> =
  (_, { wasm, heap }) =>
  (task) => {
    const { shape } = task;
    const count = task.points.length / shape.length;
    const columns = task.values.length / count;
    const points = heap.copy(Float64Array, task.points).pointer;
    const values = heap.copy(Float64Array, task.values).pointer;
    const nodes = heap.allocate(Float64Array, columns * nodeCount(shape));
    wasm.setLattice(shape.length, task.step, task.window, shape[0], shape[1] ?? 1, shape[2] ?? 1);
    for (let i = 0; i < count; i++) {
      wasm.spread(points + 8 * i * shape.length, values + 8 * i * columns, columns, nodes.pointer);
    }
    return nodes.view;
  };
