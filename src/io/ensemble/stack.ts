// Puts the runs of several parts one after another, and reads windows across them.
import type { Floats } from "../../formats/dtype.ts";
import { asStored, unpack, unpacksToFloat32 } from "../../formats/packing.ts";
import { product } from "../../formats/strides.ts";
import { groupBy } from "../../support/arrays.ts";
import { checkInteger, checkLimit } from "../../support/checks.ts";
import { forEachAtOnce } from "../../support/concurrency.ts";
import { invalidInput } from "../../support/errors.ts";
import { FILES_AT_ONCE, type Part, type WindowReader } from "./part.ts";
import { readingAhead } from "./read-ahead.ts";
import type { Ensemble, EnsembleOptions } from "./types.ts";

const MOST_RUNS = 2 ** 27;
const MOST_POINTS = 2 ** 40;
const MOST_WINDOW_BYTES = 2 ** 31;

/** Given each file's name and what it has, names the first that differs from most of the others. */
export function checkAlike(files: [name: string, has: string][]): void {
  const [usual, ...others] = [...groupBy(files, ([, has]) => has).values()].sort((a, b) => b.length - a.length);
  if (others.length === 0) return;
  const [[name, has], [usualName, usualHas]] = [others[0][0], usual[0]];
  throw invalidInput(`${name} has ${has}, but ${usualName} has ${usualHas}; replace it or leave it out.`);
}

function readerAcross(parts: Part[], { missing = [], signal }: EnsembleOptions): WindowReader {
  let runs = 0;
  const placed = parts.map((part) => {
    const markers = [...part.packing.missing, ...missing.map((value) => asStored(value, part.dtype))];
    runs += part.runs;
    return { part, firstRun: runs - part.runs, packing: { ...part.packing, missing: markers } };
  });
  return (first, count, target) =>
    forEachAtOnce(placed, FILES_AT_ONCE, async ({ part, firstRun, packing }) => {
      signal?.throwIfAborted();
      const rows = target.subarray(firstRun * count, (firstRun + part.runs) * count);
      await part.read(first, count, rows);
      unpack(rows, packing);
    });
}

export function stack(parts: Part[], options: EnsembleOptions): Omit<Ensemble, "format" | "notes"> {
  checkAlike(parts.map(({ name, shape }) => [name, `runs of ${shape.join(" × ")} values`]));
  checkAlike(parts.map(({ name, variable }) => [name, `the variable ${variable}`]));
  const [{ name, shape: storedShape, band, labels }] = parts;
  const [shape, points] = [[...(options.shape ?? storedShape)], product(storedShape)];
  const runs = parts.reduce((sum, part) => sum + part.runs, 0);
  checkLimit(`runs in ${name}`, runs, MOST_RUNS, "check --run-dimension");
  checkLimit(`points in ${name}`, points, MOST_POINTS, "fit it in pieces");
  if (product(shape) !== points) {
    throw invalidInput(`--shape is ${shape}, but a run of ${name} is ${storedShape.join(" × ")}; leave it out.`);
  }
  const Values = parts.every(({ packing, dtype }) => unpacksToFloat32(packing, dtype)) ? Float32Array : Float64Array;
  const bytesPerValue = Values.BYTES_PER_ELEMENT as 4 | 8;
  let readWindow: WindowReader | undefined = readerAcross(parts, options);
  if (band > 1) readWindow = readingAhead(readWindow, { points, runs, band, Values });

  async function read(first: number, count: number, into?: Floats): Promise<Floats> {
    if (!readWindow) throw invalidInput(`The ensemble of ${name} is closed; open it again.`);
    checkInteger("first", first, 0, points);
    checkInteger("count", count, 0, points - first);
    checkLimit("bytes in a window", count * runs * bytesPerValue, MOST_WINDOW_BYTES, "read fewer points at a time");
    if (into && !(into instanceof Values && into.length >= count * runs)) {
      throw invalidInput(`into cannot hold the window; pass a ${Values.name} of at least ${count * runs} values.`);
    }
    const values = into?.subarray(0, count * runs) ?? new Values(count * runs);
    if (count > 0) await readWindow(first, count, values);
    return values;
  }

  const close = async () => {
    readWindow = undefined;
  };
  return { points, runs, shape, bytesPerValue, labels, read, close };
}
