// Moves a flow's arrays between the host and its tiles, one at a time, so that little is in flight.
import { volumeOf } from "../../../kernels/boxes.ts";
import type { Reals } from "../../../kernels/grid.ts";
import { FIELD_TYPES } from "../../../kernels/tiles.ts";
import { assemble, cutOut, type Piece, piecesOf } from "../tiling.ts";
import { BOUND_VELOCITY, type FlowTiles } from "./advance.ts";
import { type State, storedArrays, type View } from "./state.ts";

function piecesFor({ plan }: FlowTiles, { field, window, component }: View): Piece[] {
  return piecesOf(plan.tiles, plan.layout.tiles[0].setup.block.shape[2], field, window, component);
}

/** Reads views in one call. An array in `spare` is filled if it fits, and a new one otherwise. */
export async function readViews(tiles: FlowTiles, views: View[], spare: (Reals | undefined)[] = []): Promise<Reals[]> {
  const Real = FIELD_TYPES[tiles.plan.type];
  const pieces = views.map((view) => piecesFor(tiles, view));
  const parts = await tiles.run<Reals>(
    pieces.map((each) => ({ stage: "read", each: each.map(({ region }) => region), collect: true })),
  );
  return views.map(({ window: { counts } }, n) => {
    const old = spare[n];
    return assemble(
      parts[n],
      pieces[n],
      old instanceof Real && old.length === volumeOf(counts) ? old : new Real(volumeOf(counts)),
      counts,
    );
  });
}

export async function readArrays(
  tiles: FlowTiles,
  views: Record<string, View>,
  spare: State["arrays"] = {},
): Promise<State["arrays"]> {
  const arrays: State["arrays"] = {};
  for (const [name, view] of Object.entries(views)) [arrays[name]] = await readViews(tiles, [view], [spare[name]]);
  return arrays;
}

/** Fills fresh tiles. */
export async function loadState(tiles: FlowTiles, { model, step, arrays }: State): Promise<void> {
  for (const [name, view] of Object.entries(storedArrays(model, step))) {
    if (!arrays[name]) continue;
    const each = piecesFor(tiles, view).map((piece) => ({
      ...piece.region,
      values: cutOut(arrays[name], view.window.counts, piece, FIELD_TYPES[tiles.plan.type]),
    }));
    await tiles.run([{ stage: "write", each }]);
  }
  // The faces of the domain are set first, since a thin tile passes them on in its halo.
  await tiles.run([{ exchange: "p" }, { stage: "bound", args: "velocity" }, ...BOUND_VELOCITY]);
}
