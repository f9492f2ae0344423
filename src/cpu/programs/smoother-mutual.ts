import { axisFactors, LEAF_ROWS, type SmootherShared } from "../../kernels/smoother.ts";
import type { MutualResult, MutualTask } from "../../kernels/smoother-mutual.ts";
import type { CpuTaskProgram } from "../program.ts";
import { storeLeaves, storeTree, type TreeExports } from "../row-tree.ts";

interface Exports extends TreeExports {
  setArrays(values: number, columns: number, partials: number, touched: number, near: number, gaps: number): void;
  pairLeaf(leaf: number, factors: number, reach: number, sums: number): void;
}

export const open: CpuTaskProgram<SmootherShared, MutualTask, MutualResult, Exports> = (shared, context) => {
  const { wasm, heap, Real } = context;
  const { fixed } = storeTree(shared, context);
  const columns = [new Float64Array(shared.tree.count).fill(1), ...shared.values];
  const [allLeaves, perLeaf] = [Math.ceil(shared.tree.count / LEAF_ROWS), columns.length * LEAF_ROWS];
  const zeros = (length: number): number => heap.allocate(Real, length).pointer;
  const list = (): number => zeros(allLeaves + 1);
  wasm.setArrays(storeLeaves(heap, Real, columns), columns.length, zeros(allLeaves * perLeaf), list(), list(), list());

  return ({ firstLeaf, leaves, widths, reach }) => {
    const factors = heap.copy(Real, axisFactors(shared, widths, fixed)).pointer;
    const { pointer, view } = heap.allocate(Float64Array, allLeaves * perLeaf);
    for (let leaf = firstLeaf; leaf < Math.min(allLeaves, firstLeaf + leaves); leaf++)
      wasm.pairLeaf(leaf, factors, reach, pointer);
    return view.subarray(firstLeaf * perLeaf);
  };
};
