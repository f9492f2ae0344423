import type { Outline } from "../../../kernels/pairs.ts";
import { setGlobals } from "../../globals.ts";
import type { Heap } from "../../heap.ts";

/** Gives a kernel the window's edges and their tree. */
export function loadWindow(wasm: object, heap: Heap, { edges, tree }: Outline): void {
  setGlobals(wasm, {
    edges: heap.copy(Float64Array, edges),
    edgeBoxes: heap.copy(Float64Array, tree.boxes),
    edgeNodes: heap.copy(Int32Array, tree.nodes),
    edgeNodeCount: tree.nodes.length / 3,
  });
}
