// One SEG-Y file a run. A sample number is a slice, a crossline is a line, and an inline is a point along it.
import type { ByteSource } from "../../formats/byte-source.ts";
import type { Dtype } from "../../formats/dtype.ts";
import { NO_PACKING } from "../../formats/packing.ts";
import { readSegyHeader, type SegyHeader, TRACE_HEADER_BYTES, visitTraces } from "../../formats/segy.ts";
import { mapAtOnce } from "../../support/concurrency.ts";
import { invalidInput } from "../../support/errors.ts";
import { FILES_AT_ONCE, type Opening, type Part, type WindowReader } from "./part.ts";
import { checkAlike } from "./stack.ts";

interface SegyFile {
  readonly source: ByteSource;
  readonly header: SegyHeader;
}

interface LineNumbers {
  readonly inlines: Int32Array;
  readonly crosslines: Int32Array;
}

/** Where the traces of a file lie in a slice. */
interface Geometry extends LineNumbers {
  readonly shape: number[];
  /** Tells one survey from another. */
  readonly extent: string;
  readonly cellOf: Int32Array;
  /** The trace of each cell, or −1. */
  readonly traceOf: Int32Array;
}

/** Traces that fill less of their grid than this follow a crooked line, and are no cube. */
const LEAST_FILL = 1 / 16;
/** How many traces of a run are compared with the first run's, to see that it is sorted alike. */
const PROBES = 16;

const everyTrace = (count: number): Int32Array => Int32Array.from({ length: count }, (_, trace) => trace);

async function readLineNumbers({ source, header }: SegyFile, traces: Int32Array, opening: Opening) {
  const { inlineByte = 189, crosslineByte = 193, signal } = opening.options;
  const numbers = { inlines: new Int32Array(header.traces), crosslines: new Int32Array(header.traces) };
  signal?.throwIfAborted();
  await visitTraces(source, header, { traces, start: 0, length: TRACE_HEADER_BYTES }, (trace, view, at) => {
    numbers.inlines[trace] = view.getInt32(at + inlineByte - 1, header.littleEndian);
    numbers.crosslines[trace] = view.getInt32(at + crosslineByte - 1, header.littleEndian);
  });
  return numbers;
}

function ranksOf(numbers: Int32Array): Map<number, number> {
  return new Map(Array.from(Int32Array.from(new Set(numbers)).sort(), (number, rank) => [number, rank]));
}

/** The grid of crosslines by inlines, unless traces share a cell or leave most cells empty. */
function gridOf({ inlines, crosslines }: LineNumbers): Omit<Geometry, keyof LineNumbers> | undefined {
  const [points, lines] = [ranksOf(inlines), ranksOf(crosslines)];
  if (inlines.length < LEAST_FILL * points.size * lines.size) return undefined;
  const cellOf = inlines.map(
    (inline, i) => Number(lines.get(crosslines[i])) * points.size + Number(points.get(inline)),
  );
  const traceOf = new Int32Array(lines.size * points.size).fill(-1);
  for (let trace = 0; trace < cellOf.length; trace++) {
    if (traceOf[cellOf[trace]] >= 0) return undefined;
    traceOf[cellOf[trace]] = trace;
  }
  return {
    shape: [lines.size, points.size],
    extent: [[...points.keys()], [...lines.keys()]].join(";"),
    cellOf,
    traceOf,
  };
}

async function readGeometry(file: SegyFile, opening: Opening): Promise<Geometry> {
  const traces = everyTrace(file.header.traces);
  const numbers = await readLineNumbers(file, traces, opening);
  const grid = gridOf(numbers);
  if (grid) return { ...numbers, ...grid };
  opening.notes.add(
    "The traces' inline and crossline numbers make no grid, so traces are taken in the order of the file; " +
      "--inline-byte and --crossline-byte say where else the numbers are.",
  );
  return { ...numbers, shape: [traces.length], extent: "", cellOf: traces, traceOf: traces };
}

async function isSortedAs(geometry: Geometry, file: SegyFile, opening: Opening): Promise<boolean> {
  const last = file.header.traces - 1;
  const spread = Array.from({ length: PROBES + 1 }, (_, i) => Math.floor((i * last) / PROBES));
  const traces = Int32Array.from(new Set([...spread, Math.min(1, last)])).sort();
  const { inlines, crosslines } = await readLineNumbers(file, traces, opening);
  return traces.every((i) => inlines[i] === geometry.inlines[i] && crosslines[i] === geometry.crosslines[i]);
}

/** The traces, in rising order, that hold the points from `first` to `end`. */
function tracesFor({ traceOf }: Geometry, first: number, end: number): Int32Array {
  const cells = traceOf.length;
  const traces = new Int32Array(Math.min(cells, end - first)).map((_, i) => traceOf[(first + i) % cells]);
  return traces.filter((trace) => trace >= 0).sort();
}

/** Runs that are sorted alike are asked for the same window in turn, so its traces are found once. */
function rememberingTraces(geometry: Geometry): (first: number, end: number) => Int32Array {
  let last: { first: number; end: number; traces: Int32Array } | undefined;
  return (first, end) => {
    if (last?.first !== first || last.end !== end) last = { first, end, traces: tracesFor(geometry, first, end) };
    return last.traces;
  };
}

function windowReader(
  file: SegyFile,
  geometry: Geometry,
  tracesOf: (first: number, end: number) => Int32Array,
): WindowReader {
  const { readSample, sampleBytes, littleEndian } = file.header;
  const [{ cellOf }, cells] = [geometry, geometry.traceOf.length];
  return (first, count, target) => {
    const [firstSlice, endSlice] = [Math.floor(first / cells), Math.ceil((first + count) / cells)];
    const part = {
      traces: tracesOf(first, first + count),
      start: TRACE_HEADER_BYTES + firstSlice * sampleBytes,
      length: (endSlice - firstSlice) * sampleBytes,
    };
    if (cellOf.length < cells) target.fill(Number.NaN);
    return visitTraces(file.source, file.header, part, (trace, view, start) => {
      for (let i = firstSlice * cells + cellOf[trace] - first, at = start; i < count; i += cells, at += sampleBytes) {
        if (i >= 0) target[i] = readSample(view, at, littleEndian);
      }
    });
  };
}

export async function openSegy(sources: ByteSource[], opening: Opening): Promise<Part[]> {
  const files = await mapAtOnce(sources, FILES_AT_ONCE, async (source) => ({
    source,
    header: await readSegyHeader(source),
  }));
  checkAlike(files.map(({ source, header }) => [source.name, `${header.traces} traces of ${header.samples} samples`]));
  const usual = await readGeometry(files[0], opening);
  const usualTraces = rememberingTraces(usual);
  return mapAtOnce(files, FILES_AT_ONCE, async (file) => {
    const { source, header } = file;
    const geometry = (await isSortedAs(usual, file, opening)) ? usual : await readGeometry(file, opening);
    if (geometry.extent !== usual.extent) {
      throw invalidInput(`${source.name} covers other inlines or crosslines than ${sources[0].name}; leave it out.`);
    }
    const dtype: Dtype = { kind: "f", bytes: header.fitsFloat32 ? 4 : 8, littleEndian: true };
    return {
      name: source.name,
      runs: 1,
      shape: [header.samples, ...geometry.shape],
      dtype,
      packing: NO_PACKING,
      band: header.samples * geometry.traceOf.length,
      read: windowReader(file, geometry, geometry === usual ? usualTraces : rememberingTraces(geometry)),
    };
  });
}
