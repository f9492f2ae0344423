import { FIELD_TYPES, type FieldStages, laneOfTile, runStage, type Step, unroll } from "../kernels/tiles.ts";
import type { ArrayType, TypedArray } from "../support/arrays.ts";
import { LaneExchanges } from "./exchange.ts";
import type { Block } from "./heap.ts";
import { type Link, openLink, sessionClosed } from "./links.ts";
import type { CpuContext, CpuModule } from "./program.ts";
import { detachable, type TileAssignment } from "./protocol.ts";

function fieldStages(fields: Record<string, Block<TypedArray>>): FieldStages {
  return {
    readField: ({ field, first, length }) => fields[field].view.subarray(first, first + length),
    writeField: ({ field, first, values }) => fields[field].view.set(values, first),
  };
}

/** The resident tiles of one session that live on one lane. */
export class LaneTiles {
  private readonly stages = new Map<number, object>();
  private readonly links = new Map<number, Link>();
  private readonly exchanges: LaneExchanges;
  private readonly closed: Int32Array;

  constructor(open: CpuModule["open"], context: CpuContext, { layout, lane, lanes, links, closed }: TileAssignment) {
    const fieldsByTile = new Map<number, Record<string, Block<TypedArray>>>();
    layout.tiles.forEach(({ setup, fields: specs }, tile) => {
      if (laneOfTile(tile, layout.tiles.length, lanes) !== lane) return;
      const fields: Record<string, Block<TypedArray>> = {};
      for (const [name, { type, length }] of Object.entries(specs)) {
        fields[name] = context.heap.allocate(FIELD_TYPES[type] as ArrayType<TypedArray>, length);
      }
      fieldsByTile.set(tile, fields);
      this.stages.set(tile, Object.assign(open(setup, { ...context, fields }) as object, fieldStages(fields)));
    });
    for (const [other, end] of Object.entries(links)) this.links.set(Number(other), openLink(end, closed));
    this.exchanges = new LaneExchanges(layout, lane, lanes, fieldsByTile, this.links);
    this.closed = closed;
  }

  /** For each collected step, the values of this lane's tiles. `transfer` receives their buffers. */
  async run(steps: readonly Step[], transfer: Transferable[]): Promise<unknown[][]> {
    const collected: unknown[][] = [];
    for (const step of unroll(steps)) {
      if (Atomics.load(this.closed, 0)) throw sessionClosed();
      if ("exchange" in step) {
        await this.exchanges.run(step.exchange);
        continue;
      }
      const values: unknown[] = [];
      for (const [tile, stages] of this.stages) {
        const value = runStage(step, tile, stages);
        if (step.collect) values.push(detachable(value, transfer));
      }
      if (step.collect) collected.push(values);
    }
    return collected;
  }

  /** Ends a `run` that is waiting for a neighbour. */
  interrupt(): void {
    Atomics.store(this.closed, 0, 1);
    for (const link of this.links.values()) link.close();
  }
}
