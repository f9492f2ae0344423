// SEG-Y revisions 0 to 2 with traces of one length: a text header, a binary header, then a header and samples a trace.
import { forEachAtOnce } from "../support/concurrency.ts";
import { invalidInput } from "../support/errors.ts";
import type { ByteSource } from "./byte-source.ts";
import { MOST_GAP_BYTES, MOST_SPAN_BYTES, SPANS_AT_ONCE } from "./strided-array.ts";

type SampleReader = (view: DataView, at: number, littleEndian: boolean) => number;

export interface SegyHeader {
  readonly littleEndian: boolean;
  readonly samples: number;
  readonly sampleBytes: number;
  readonly readSample: SampleReader;
  readonly fitsFloat32: boolean;
  readonly traces: number;
  /** The byte at which the first trace starts, and the length of each, with its header. */
  readonly dataOffset: number;
  readonly traceBytes: number;
}

const TEXT_BYTES = 3200;
const FILE_HEADER_BYTES = 3600;
export const TRACE_HEADER_BYTES = 240;
/** Offsets from the start of the file: the standard's byte numbers less one. */
const FIELDS = { samples: 3220, format: 3224, longSamples: 3268, revision: 3500, textHeaders: 3504 };
const TRACE_SAMPLES_FIELD = 114;

/** By the sign and exponent byte: ±16^(exponent − 64) / 2²⁴. */
const IBM_SCALES = /* @__PURE__ */ Float64Array.from(
  { length: 256 },
  (_, top) => (top < 128 ? 1 : -1) * 2 ** (4 * ((top & 127) - 64) - 24),
);

/** An IBM hexadecimal float: a sign, 7 bits of exponent and 24 of fraction. */
export function fromIbm(bits: number): number {
  return (bits & 0xffffff) * IBM_SCALES[bits >>> 24];
}

/** By format code: the bytes of a sample, whether float32 holds it, and how to read it. */
const SAMPLE_FORMATS: Record<number, [number, boolean, SampleReader] | undefined> = {
  1: [4, true, (view, at, little) => fromIbm(view.getInt32(at, little))],
  2: [4, false, (view, at, little) => view.getInt32(at, little)],
  3: [2, true, (view, at, little) => view.getInt16(at, little)],
  5: [4, true, (view, at, little) => view.getFloat32(at, little)],
  6: [8, false, (view, at, little) => view.getFloat64(at, little)],
  8: [1, true, (view, at) => view.getInt8(at)],
  10: [4, false, (view, at, little) => view.getUint32(at, little)],
  11: [2, true, (view, at, little) => view.getUint16(at, little)],
  16: [1, true, (view, at) => view.getUint8(at)],
};

async function readView(source: ByteSource, offset: number, length: number): Promise<DataView> {
  const bytes = await source.read(offset, length);
  return new DataView(bytes.buffer, bytes.byteOffset, length);
}

/** Reads the file's headers, and checks that whole traces fill the rest. */
export async function readSegyHeader(source: ByteSource): Promise<SegyHeader> {
  const { name, size } = source;
  const head = await readView(source, 0, FILE_HEADER_BYTES);
  // Format codes are small, so the one byte that is not zero tells the byte order.
  const littleEndian = head.getUint8(FIELDS.format) !== 0 && head.getUint8(FIELDS.format + 1) === 0;
  const code = head.getUint16(FIELDS.format, littleEndian);
  const format = SAMPLE_FORMATS[code];
  if (!format) {
    throw invalidInput(
      `${name} has the unknown SEG-Y sample format ${code}; export it with IBM floats (format 1) or IEEE floats (5).`,
    );
  }
  const [sampleBytes, fitsFloat32, readSample] = format;
  const fitting = (dataOffset: number, samples: number) => {
    const traceBytes = TRACE_HEADER_BYTES + samples * sampleBytes;
    const traces = (size - dataOffset) / traceBytes;
    return samples > 0 && traces >= 1 && Number.isInteger(traces) ? { dataOffset, traceBytes, traces } : undefined;
  };

  const textHeaders = head.getInt16(FIELDS.textHeaders, littleEndian);
  const isRevised = head.getUint16(FIELDS.revision) !== 0;
  if (textHeaders < 0 && isRevised) {
    throw invalidInput(`${name} does not say how many text headers it has; export it without extended headers.`);
  }
  const samples =
    (head.getUint8(FIELDS.revision) === 2 && head.getUint32(FIELDS.longSamples, littleEndian)) ||
    head.getUint16(FIELDS.samples, littleEndian) ||
    (await readView(source, FILE_HEADER_BYTES + TRACE_SAMPLES_FIELD, 2)).getUint16(0, littleEndian);
  // Revision 0 leaves the count of text headers unassigned, and some writers leave rubbish there.
  const layout =
    fitting(FILE_HEADER_BYTES + Math.max(0, textHeaders) * TEXT_BYTES, samples) ??
    (isRevised ? undefined : fitting(FILE_HEADER_BYTES, samples));
  if (!layout) {
    throw invalidInput(
      `${name} is truncated, or its traces differ in length: ${size} bytes do not hold whole traces of ${samples} samples; copy or export it again.`,
    );
  }
  return { littleEndian, samples, sampleBytes, readSample, fitsFloat32, ...layout };
}

/** Groups traces, given in rising order, into reads: each is a range of `traces`. */
function* spansOf(traces: Int32Array, traceBytes: number, partBytes: number): Generator<[number, number]> {
  for (let from = 0, to = 1; from < traces.length; from = to++) {
    while (
      to < traces.length &&
      (traces[to] - traces[to - 1]) * traceBytes - partBytes <= MOST_GAP_BYTES &&
      (traces[to] - traces[from]) * traceBytes <= MOST_SPAN_BYTES
    )
      to++;
    yield [from, to];
  }
}

/** Reads `length` bytes from byte `start` of each of `traces`, in rising order, and says where in `view` they are. */
export function visitTraces(
  source: ByteSource,
  { dataOffset, traceBytes }: SegyHeader,
  { traces, start, length }: { traces: Int32Array; start: number; length: number },
  visit: (trace: number, view: DataView, at: number) => void,
): Promise<void> {
  return forEachAtOnce(spansOf(traces, traceBytes, length), SPANS_AT_ONCE, async ([from, to]) => {
    const first = traces[from];
    const bytes = (traces[to - 1] - first) * traceBytes + length;
    const view = await readView(source, dataOffset + first * traceBytes + start, bytes);
    for (let i = from; i < to; i++) visit(traces[i], view, (traces[i] - first) * traceBytes);
  });
}
