import { volumeOf } from "../../kernels/boxes.ts";
import type { Reals } from "../../kernels/grid.ts";
import { joinCells, type SorSetup, type SorStages, splitCells } from "../../kernels/sor.ts";
import { type GridContext, passingArray, placeBlock } from "./grid/blocks.ts";

export type SorCalls = "relaxPlane" | "measureSplitPlane";

export function open(setup: SorSetup, context: GridContext<SorCalls>): SorStages {
  const { wasm, heap } = context;
  const { sorP: p, sorRhs: rhs } = context.fields;
  const block = placeBlock(setup.block, context);
  const runs = heap.copy(
    Int32Array,
    setup.runs.flatMap(({ first, count }) => [first, count]),
  ).pointer;
  return {
    start(values) {
      splitCells(block, values, rhs.view as Reals);
      p.view.fill(0);
    },
    relax: (colour) =>
      block.eachPlane((j) => wasm.relaxPlane(p.pointer, rhs.pointer, runs, j, colour, setup.colours, setup.omega)),
    measureSor: () => block.sumPlanes((j, sums) => wasm.measureSplitPlane(p.pointer, rhs.pointer, runs, j, sums)),
    solution: () => passingArray(context, volumeOf(block.shape), (dense) => joinCells(block, p.view as Reals, dense)),
  };
}
