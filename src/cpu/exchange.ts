// Carries out the copies of an exchange on one lane: within its own memory, and over links to the others.
import { copyBox, denseSpan, spanFrom } from "../kernels/boxes.ts";
import { type Box, type Copy, elementBytes, elementsOf, laneOfTile, type TileLayout } from "../kernels/tiles.ts";
import { evenRanges } from "../partition/ranges.ts";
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

/** Large copies cross in rounds of about this size, so that a mailbox stays in the cache and takes few new pages. */
const ROUND_BYTES = 2 ** 17;

/** The routes of an exchange, round by round. Each round takes a slice of every copy along its last axis. */
export function roundsOf(layout: TileLayout, copies: readonly Copy[], lanes: number): Route[][] {
  const count = copies.reduce(
    (most, copy) => Math.max(most, Math.min(copy.counts[2], Math.ceil(packedBytes(layout, copy) / ROUND_BYTES))),
    1,
  );
  const slices = copies.map(({ from, to, counts }) =>
    evenRanges(counts[2], lanes > 1 ? count : 1).map(
      (range): Copy => ({
        from: { ...from, ...spanFrom(from, [0, 0, range.first]) },
        to: { ...to, ...spanFrom(to, [0, 0, range.first]) },
        counts: [counts[0], counts[1], range.count],
      }),
    ),
  );
  return (slices[0] ?? []).map((_, round) =>
    routesOf(layout, slices.map((sliced) => sliced[round]).filter(elementsOf), lanes),
  );
}

function routesOf(layout: TileLayout, copies: readonly Copy[], lanes: number): Route[] {
  const laneOf = ({ tile }: Box): number => laneOfTile(tile, layout.tiles.length, lanes);
  return Array.from(groupBy(copies, ({ from, to }) => laneOf(from) * lanes + laneOf(to)).values(), (group) => ({
    from: laneOf(group[0].from),
    to: laneOf(group[0].to),
    copies: group,
    bytes: group.reduce((bytes, copy) => bytes + packedBytes(layout, copy), 0),
  }));
}

export class LaneExchanges {
  private readonly rounds = new Map<string, Route[][]>();

  constructor(
    private readonly layout: TileLayout,
    private readonly lane: number,
    lanes: number,
    private readonly fields: Map<number, Record<string, Block<TypedArray>>>,
    private readonly links: Map<number, Link>,
  ) {
    for (const [name, copies] of Object.entries(layout.exchanges)) {
      this.rounds.set(name, roundsOf(layout, copies, lanes));
    }
  }

  async run(name: string): Promise<void> {
    for (const routes of this.rounds.get(name) as Route[][]) await this.runRound(routes);
  }

  /** Every lane sends before it receives, so none waits for a lane that waits for it. */
  private async runRound(routes: Route[]): Promise<void> {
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
