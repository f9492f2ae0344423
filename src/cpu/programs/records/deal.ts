import { type DealResult, type DealTask, KEY_BITS, TAG_BYTES } from "../../../kernels/records.ts";
import { invalidInput } from "../../../support/errors.ts";
import { type Context, PADDING, type RecordList, reserveList } from "./context.ts";
import { Output } from "./output.ts";
import { Chunks } from "./places.ts";
import { load, setFraming } from "./scan.ts";

/** Loads the spans, finds their records and draws a place for each. */
function listRecords({ framing, draw, spans, longest }: DealTask, context: Context): RecordList {
  const { wasm, heap } = context;
  const list = reserveList(
    heap,
    spans.reduce((total, span) => total + span.records, 0),
  );
  const chunks = new Chunks(context, draw);
  let done = 0;
  for (const span of spans) {
    const from = heap.reserve(Uint8Array, span.data.length + PADDING).pointer;
    const end = load(context, span.data, from, framing, true);
    const [starts, lengths] = [list.starts + 4 * done, list.lengths + 4 * done];
    if ("recordBytes" in framing) wasm.listFixed(from, span.records, framing.recordBytes, starts, lengths);
    else {
      setFraming(context, framing);
      const found = wasm.scan(from, end, end, true, span.records, starts, lengths);
      const fits = found === span.records && wasm.longest.value <= longest;
      // Only blank lines may follow. One more record would be listed in the arrays' padding.
      const more = wasm.scan(wasm.scannedTo.value, end, end, true, 1, starts + 4 * found, lengths + 4 * found);
      if (!fits || more > 0 || wasm.scannedTo.value < end) {
        const name = "path" in span.data ? span.data.path : "The input";
        throw invalidInput(`${name} changed while it was being read; try again once it is whole.`);
      }
    }
    chunks.place(span, list.places + 8 * done);
    done += span.records;
  }
  return list;
}

export function deal(task: DealTask, context: Context): DealResult {
  const { wasm, heap } = context;
  const list = listRecords(task, context);
  const buckets = task.draw.blocks * 2 ** task.splitBits;
  const shift = KEY_BITS - task.splitBits;
  const [bytes, records, cursors] = [0, 1, 2].map(() => heap.allocate(Uint32Array, buckets));
  const order = heap.reserve(Uint32Array, list.count).pointer;
  const output = new Output(context, list, task.longest);
  wasm.tally(list.places, list.count, shift, records.pointer, list.lengths, bytes.pointer);
  wasm.sortBySlot(list.places, list.count, shift, 0, buckets, cursors.pointer, order);

  const result = { bytes: bytes.view, records: records.view };
  const offsets = new Uint32Array(buckets + 1);
  offsets[0] = offsets.byteLength;
  for (let i = 0; i < buckets; i++) offsets[i + 1] = offsets[i] + result.bytes[i] + TAG_BYTES * result.records[i];
  const pieces = output.pieces(new Uint8Array(offsets.buffer), order, list.count, true);
  return { ...result, run: output.save(pieces, task.path, 0) };
}
