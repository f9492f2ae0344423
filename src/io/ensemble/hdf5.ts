// NetCDF-4, and the plain HDF5 that it is built on.
import type { Dataset, File } from "h5wasm";
import type { ByteSource } from "../../formats/byte-source.ts";
import { bytesOf, type Dtype, decodeValues, parseDtype } from "../../formats/dtype.ts";
import { type Attributes, netcdfFill, packingOf } from "../../formats/packing.ts";
import { product, stridesOf } from "../../formats/strides.ts";
import { range, type TypedArray } from "../../support/arrays.ts";
import { checkLimit } from "../../support/checks.ts";
import { type ChunkLoader, chunkedReader, MOST_CHUNK_BYTES } from "./chunked.ts";
import { type Check, type PageCache, withHdf5File } from "./hdf5-library.ts";
import type { Opening, Part } from "./part.ts";
import { chooseVariable, partOf, runAxisOf, type Variable } from "./variables.ts";

interface Hdf5Variable extends Variable {
  readonly attributes: Attributes;
  readonly dtype: Dtype;
  readonly chunks: number[];
}

const [INTEGER_CLASS, FLOAT_CLASS] = [0, 1];
/** Small chunks are read several at a call, since each call opens the file again. */
const CALL_BYTES = 2 ** 20;
/** HDF5 reads no less than this from an array that has no chunks. */
const SIEVE_BYTES = 64 * 1024;
const USED_ATTRIBUTES =
  /^(_FillValue|missing_value|scale_factor|add_offset|valid_(range|min|max)|_Unsigned|NAME|coordinates|bounds|climatology|grid_mapping|cell_measures|ancillary_variables)$/;

function attributesOf(dataset: Dataset, check: Check): Attributes {
  const attributes = new Map<string, string | ArrayLike<number>>();
  for (const name of Object.keys(check(dataset.attrs)).filter((key) => USED_ATTRIBUTES.test(key))) {
    const { json_value: value, metadata } = check(dataset.attrs[name]);
    const list = [check(value) ?? []].flat();
    if (typeof list[0] === "string") attributes.set(name, list.join(" "));
    else attributes.set(name, metadata.type === FLOAT_CLASS ? Float64Array.from(list, Number) : list.map(Number));
  }
  return attributes;
}

/** NetCDF names an axis by attaching a dimension scale to it; HDF5 may use a label. */
function dimensionsOf(dataset: Dataset, rank: number, check: Check): string[] | undefined {
  if (check(dataset.get_scale_name()) !== null && rank === 1) return [dataset.path.split("/").at(-1) as string];
  const labels = check(dataset.get_dimension_labels());
  const names = labels.map((label, axis) => check(dataset.get_attached_scales(axis))[0]?.split("/").at(-1) ?? label);
  return names.some(Boolean) ? names.map((name, axis) => name || String(axis)) : undefined;
}

function variablesOf(file: File, check: Check): Hdf5Variable[] {
  return check(file.paths()).flatMap((name) => {
    const dataset = check(file.get(name)) as Dataset | null;
    if (String(dataset?.type) !== "Dataset" || !dataset) return [];
    const { type, size, signed, shape, chunks } = check(dataset.metadata);
    const dtype = parseDtype(`${type === FLOAT_CLASS ? "f" : signed ? "i" : "u"}${size}`);
    if (![INTEGER_CLASS, FLOAT_CLASS].includes(type) || !dtype || !shape) return [];
    const attributes = attributesOf(dataset, check);
    if (String(attributes.get("NAME")).startsWith("This is a netCDF dimension but not")) return [];
    const dimensions = dimensionsOf(dataset, shape.length, check);
    return [{ name, shape, dimensions, attributes, dtype, chunks: chunks ?? shape.map(() => 1) }];
  });
}

/** Whole chunks, gathered until they are worth a call: across runs where possible, since a window needs every run. */
function tileOf({ shape, chunks, dtype }: Hdf5Variable, runAxis: number | undefined): number[] {
  const tile = [...chunks];
  const grow = (axis: number, bytes: number) => {
    const wanted = Math.floor(bytes / dtype.bytes / product(tile));
    tile[axis] *= Math.max(1, Math.min(wanted, Math.ceil(shape[axis] / tile[axis])));
  };
  const fastestFirst = range(shape.length).reverse();
  for (const axis of fastestFirst) grow(axis, SIEVE_BYTES);
  for (const axis of [runAxis ?? [], fastestFirst].flat()) grow(axis, CALL_BYTES);
  return tile;
}

export async function openHdf5(source: ByteSource, cache: PageCache, opening: Opening): Promise<Part> {
  const variable = chooseVariable(source.name, await withHdf5File(source, cache, variablesOf), opening);
  const { name, dtype, attributes, dimensions } = variable;
  const runAxis = runAxisOf(source.name, variable, opening);
  // Where bytes must be fetched, a call starts over at each new place in the file, so it keeps to one run.
  const tile = tileOf(variable, source.readIntoNow ? runAxis : undefined);
  const tileBytes = product(tile) * dtype.bytes;
  checkLimit(`bytes in a chunk of ${source.name}`, tileBytes, MOST_CHUNK_BYTES, "save it with smaller chunks");

  const load: ChunkLoader = async (_, { start, count }) => {
    opening.options.signal?.throwIfAborted();
    const ranges = start.map((at, axis): [number, number] => [at, at + count[axis]]);
    const data = await withHdf5File(source, cache, (file, check) => {
      const dataset = check(file.get(name)) as Dataset;
      check(dataset.metadata);
      return dataset.slice(ranges) as TypedArray;
    });
    return { values: decodeValues(bytesOf(data), dtype), offset: 0, strides: stridesOf(count) };
  };
  const packing = packingOf(attributes, dtype, dimensions && netcdfFill(dtype));
  const stored = { ...variable, packing, read: chunkedReader(tile, tileBytes, load) };
  return partOf(source.name, stored, runAxis);
}
