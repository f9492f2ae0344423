import type { Bytes, Extent, Framing, ScanResult, ScanTask, TextFraming } from "../../../kernels/records.ts";
import { type Context, PADDING } from "./context.ts";

/** Records listed by one call of the Wasm. */
const BATCH = 8192;

function endsInBreak(text: Uint8Array, { unit, breaks }: TextFraming): boolean {
  const [low, high = 0] = text.subarray(text.length - unit);
  return breaks.includes(low | (high << 8));
}

/** Copies `data` to `from` in the heap, and gives its end. If it ends a line, a missing line break is added. */
export function load({ heap, files }: Context, data: Bytes, from: number, framing: Framing, endsLine: boolean): number {
  const memory = new Uint8Array(heap.memory.buffer);
  const target = memory.subarray(from, from + data.length);
  if ("path" in data) files.using(data.path, "read", (file) => file.read(target, data.offset));
  else target.set(data);
  if (!endsLine || "recordBytes" in framing || endsInBreak(target, framing)) return from + data.length;
  memory.set(framing.ending, from + data.length);
  return from + data.length + framing.ending.length;
}

export function setFraming({ wasm }: Context, framing: TextFraming): void {
  const { unit, carriageReturn, lineFeed, space, breaks, quoting, comments, skipsBlanks } = framing;
  const { quote, delimiters } = quoting ?? { quote: -1, delimiters: [-1, -1] };
  wasm.setFraming(unit, carriageReturn, lineFeed, space, ...breaks, quote, ...delimiters, skipsBlanks);
  wasm.setComments(comments?.mark ?? -1, comments?.columns ?? 0, comments?.isSure ?? false);
}

export function scan({ framing, text, stop, last, guess, spanRecords }: ScanTask, context: Context): ScanResult {
  const { wasm, heap } = context;
  const [starts, lengths] = [0, 1].map(() => heap.reserve(Uint32Array, BATCH).pointer);
  const from = heap.reserve(Uint8Array, text.length + PADDING).pointer;
  const end = load(context, text, from, framing, last);
  const offsetOf = (pointer: number): number => Math.min(pointer - from, text.length);
  setFraming(context, framing);

  let at = guess ? wasm.afterBreak(from, end, last) : from;
  const result: ScanResult = { start: at ? offsetOf(at) : -1, spans: [], longest: 0, blankLines: 0 };
  let span: Extent | undefined;
  while (at) {
    if (span?.records === spanRecords) span = undefined;
    const most = Math.min(BATCH, spanRecords - (span?.records ?? 0));
    const count = wasm.scan(at, from + stop, end, last, most, starts, lengths);
    const next = wasm.scannedTo.value;
    result.strayQuote = Boolean(wasm.strayQuote.value);
    if (next === at) break;
    if (!span) {
      span = { bytes: 0, records: 0 };
      result.spans.push(span);
    }
    span.bytes += offsetOf(next) - offsetOf(at);
    span.records += count;
    result.longest = Math.max(result.longest, wasm.longest.value);
    result.blankLines += wasm.blankLines.value;
    at = next;
  }
  return result;
}
