// Carries out the copies of an exchange on one lane: within its own memory, and over links to the others.
import { copyBox, denseSpan } from "../kernels/boxes.ts";
import { type Box, type Copy, elementBytes, elementsOf, laneOfTile, type TileLayout } from "../kernels/tiles.ts";
import { groupBy, type TypedArray } from "../support/arrays.ts";
import type { Block } from "./heap.ts";
import type { Link } from "./links.ts";

type Words = Int32Array | Float64Array;

const sizeOf = (layout: TileLayout, { tile, field }: Box): number => elementBytes(layout.tiles[tile].fields[field]);

/** Each copy is padded to 8 bytes, so that the next may be of f64. */
const packedBytes = (layout: TileLayout, copy: Copy): number =>
  Math.ceil((elementsOf(copy) * sizeOf(layout, copy.from)) / 8) * 8;

/** The copies of one exchange that go from one lane to one lane, and the size of their message. */
export interface Route {
  from: number;
  to: number;
  copies: Copy[];
  bytes: number;
}

export function routesOf(layout: TileLayout, copies: readonly Copy[], lanes: number): Route[] {
  const laneOf = ({ tile }: Box): number => laneOfTile(tile, layout.tiles.length, lanes);
  return Array.from(groupBy(copies, ({ from, to }) => laneOf(from) * lanes + laneOf(to)).values(), (group) => ({
    from: laneOf(group[0].from),
    to: laneOf(group[0].to),
    copies: group,
    bytes: group.reduce((bytes, copy) => bytes + packedBytes(layout, copy), 0),
  }));
}

export class LaneExchanges {
  private readonly routes = new Map<string, Route[]>();

  constructor(
    private readonly layout: TileLayout,
    private readonly lane: number,
    lanes: number,
    private readonly fields: Map<number, Record<string, Block<TypedArray>>>,
    private readonly links: Map<number, Link>,
  ) {
    for (const [name, copies] of Object.entries(layout.exchanges)) {
      this.routes.set(name, routesOf(layout, copies, lanes));
    }
  }

  /** Every lane sends before it receives, so none waits for a lane that waits for it. */
  async run(name: string): Promise<void> {
    const routes = this.routes.get(name) as Route[];
    for (const route of routes) {
      if (route.from !== this.lane || route.to === this.lane) continue;
      this.links.get(route.to)?.send(route.bytes, (buffer, start) => this.move(route, "from", buffer, start));
    }
    for (const { copies } of routes.filter(({ from, to }) => from === this.lane && to === this.lane)) {
      for (const { from, to, counts } of copies) copyBox(this.words(from), from, this.words(to), to, counts);
    }
    for (const route of routes) {
      if (route.to !== this.lane || route.from === this.lane) continue;
      await this.links.get(route.from)?.receive((buffer, start) => this.move(route, "to", buffer, start));
    }
  }

  /** Packs a route's copies into a message, or unpacks them, by which `end` of them is on this lane. */
  private move({ copies }: Route, end: "from" | "to", buffer: ArrayBufferLike, start: number): void {
    let at = start;
    for (const copy of copies) {
      const { counts } = copy;
      const field = this.words(copy[end]);
      const message = wordsOf(buffer, at, elementsOf(copy), field.BYTES_PER_ELEMENT);
      const dense = denseSpan(counts);
      if (end === "from") copyBox(field, copy.from, message, dense, counts);
      else copyBox(message, dense, field, copy.to, counts);
      at += packedBytes(this.layout, copy);
    }
  }

  private words({ tile, field }: Box): Words {
    const { view } = (this.fields.get(tile) as Record<string, Block<TypedArray>>)[field];
    return wordsOf(view.buffer, view.byteOffset, view.length, view.BYTES_PER_ELEMENT);
  }
}

/** All four-byte types move as integers, which keeps every bit. */
function wordsOf(buffer: ArrayBufferLike, start: number, length: number, size: number): Words {
  return size === 8 ? new Float64Array(buffer, start, length) : new Int32Array(buffer, start, length);
}
