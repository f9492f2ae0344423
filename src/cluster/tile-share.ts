// One worker's share of a layout. Copies to and from other workers' tiles become copies to and from mail fields on
// its first tile, so the worker's own back end does all the packing.
import { type Box, type Copy, elementsOf, type FieldSpec, laneOfTile, type TileLayout } from "../kernels/tiles.ts";
import { groupBy } from "../support/arrays.ts";

/** A range of a mail field, and the worker at the other end. */
export interface Parcel {
  lane: number;
  field: string;
  first: number;
  length: number;
}

export interface Share {
  /** Tiles are numbered from `firstTile`. Exchange `name` packs and copies locally; `unpacking(name)` finishes it. */
  layout: TileLayout;
  firstTile: number;
  post: Record<string, { outgoing: Parcel[]; incoming: Parcel[] }>;
}

export const unpacking = (name: string): string => `${name} unpack`;

export function shareOf(whole: TileLayout, lane: number, lanes: number): Share {
  const laneOf = (tile: number): number => laneOfTile(tile, whole.tiles.length, lanes);
  const firstTile = whole.tiles.findIndex((_, tile) => laneOf(tile) === lane);
  const tiles = whole.tiles
    .filter((_, tile) => laneOf(tile) === lane)
    .map((tile) => ({ ...tile, fields: { ...tile.fields } }));
  const local = (box: Box): Box => ({ ...box, tile: box.tile - firstTile });
  const typeOf = ({ from }: Copy): FieldSpec["type"] => whole.tiles[from.tile].fields[from.field].type;

  /** Both ends of a route lay its copies out alike: a parcel for each type, in order of first appearance. */
  function mail(copies: Copy[], here: "from" | "to"): { parcels: Parcel[]; copies: Copy[] } {
    const there = here === "from" ? "to" : "from";
    const crossing = copies.filter((copy) => laneOf(copy[here].tile) === lane && laneOf(copy[there].tile) !== lane);
    const used: Record<string, number> = {};
    const rerouted: Copy[] = [];
    const groups = groupBy(crossing, (copy) => `${laneOf(copy[there].tile)} ${typeOf(copy)}`);
    const parcels = Array.from(groups.values(), (group): Parcel => {
      const type = typeOf(group[0]);
      const field = `mail ${here} ${type}`;
      const first = used[field] ?? 0;
      let offset = first;
      for (const copy of group) {
        const [width, height] = copy.counts;
        const box: Box = { tile: 0, field, offset, strides: [1, width, width * height] };
        rerouted.push({ ...copy, [here]: local(copy[here]), [there]: box });
        offset += elementsOf(copy);
      }
      used[field] = offset;
      tiles[0].fields[field] = { type, length: Math.max(offset, tiles[0].fields[field]?.length ?? 0) };
      return { lane: laneOf(group[0][there].tile), field, first, length: offset - first };
    });
    return { parcels, copies: rerouted };
  }

  const share: Share = { layout: { tiles, exchanges: {} }, firstTile, post: {} };
  for (const [name, copies] of Object.entries(whole.exchanges)) {
    const inside = copies.filter(({ from, to }) => laneOf(from.tile) === lane && laneOf(to.tile) === lane);
    const [outgoing, incoming] = [mail(copies, "from"), mail(copies, "to")];
    share.layout.exchanges[name] = [
      ...inside.map((copy) => ({ ...copy, from: local(copy.from), to: local(copy.to) })),
      ...outgoing.copies,
    ];
    share.layout.exchanges[unpacking(name)] = incoming.copies;
    share.post[name] = { outgoing: outgoing.parcels, incoming: incoming.parcels };
  }
  return share;
}
