import type { Reals } from "../../kernels/grid.ts";
import { joinCells, type SorSetup, type SorStages, splitCells, splitIndex } from "../../kernels/sor.ts";
import { range } from "../../support/arrays.ts";
import { deliver, type GridContext, placeBlock } from "./grid/blocks.ts";

export type SorCalls = "relaxPlane" | "measureSplitPlane";

/** Whether all cells of a row but its first and last have one coupling in x, on both sides. */
function hasEvenRows({ block: { table, pitch, row, shape } }: SorSetup): boolean {
  const couplings = range(shape[0])
    .slice(2)
    .flatMap((i) => [0, 3 * pitch].map((kind) => table[kind + splitIndex(i, row)]));
  return couplings.every((coupling) => coupling === couplings[0]);
}

export function open(setup: SorSetup, context: GridContext<SorCalls>): SorStages {
  const { wasm, heap } = context;
  const { sorP: p, sorRhs: rhs } = context.fields;
  const block = placeBlock(setup.block, context);
  const runs = heap.copy(
    Int32Array,
    setup.runs.flatMap(({ first, count }) => [first, count]),
  ).pointer;
  const { colours, omega } = setup;
  const even = hasEvenRows(setup);
  function relaxPlane(j: number, turn: number): void {
    wasm.relaxPlane(p.pointer, rhs.pointer, runs, j, turn % colours, colours, omega, even);
  }
  return {
    start(values) {
      splitCells(block, values, rhs.view as Reals);
      p.view.fill(0);
    },
    relax({ turn, turns }) {
      if (!setup.wholeRows) return block.eachPlane((j) => relaxPlane(j, turn));
      // The first turn sends a wave of all turns through the tile, while its planes are in the cache. Turn t must
      // leave the t planes at either end until its halo has come.
      block.eachPlane((j) => {
        if (turn === 0) for (let t = 0; t < turns && 2 * t < j; t++) relaxPlane(j - t, t);
        else if (j <= turn || j > block.shape[1] - turn) relaxPlane(j, turn);
      });
    },
    measureSor: () => block.sumPlanes((j, sums) => wasm.measureSplitPlane(p.pointer, rhs.pointer, runs, j, sums)),
    solution: ({ into }) => deliver(context, block.shape, into, (to) => joinCells(block, p.view as Reals, to)),
  };
}
