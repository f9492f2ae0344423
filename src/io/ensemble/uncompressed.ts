// Parts whose values lie in the file as they are: .npy, raw numbers and NetCDF classic.
import type { ByteSource } from "../../formats/byte-source.ts";
import { type Dtype, dtypeCode, parseDtype } from "../../formats/dtype.ts";
import { readNetcdfHeader } from "../../formats/netcdf.ts";
import { readNpyHeader } from "../../formats/npy.ts";
import { NO_PACKING, netcdfFill, type Packing, packingOf } from "../../formats/packing.ts";
import { readStridedBox, type StridedArray } from "../../formats/strided-array.ts";
import { fortranStridesOf, product, stridesOf } from "../../formats/strides.ts";
import { invalidInput } from "../../support/errors.ts";
import { extensionOf } from "./formats.ts";
import type { Opening, Part } from "./part.ts";
import { chooseVariable, partOf, runAxisOf, signatureOf, type Transfer } from "./variables.ts";

function stridedPart(array: StridedArray, shape: number[], runAxis: number | undefined, packing: Packing): Part {
  const { source, dtype, strides } = array;
  const partWith = (stored: StridedArray, lengths: number[], chunks: number[], axis: number | undefined) => {
    const read = async (transfers: Transfer[]) => {
      for (const transfer of transfers) await readStridedBox(stored, transfer, transfer.to);
    };
    return partOf(source.name, { name: "", shape: lengths, dtype, packing, chunks, read }, axis);
  };
  const axes = shape.map((_, axis) => axis).filter((axis) => axis !== runAxis && shape[axis] > 1);
  const isScattered = axes.some((axis, i) => i > 0 && strides[axis] > strides[axes[i - 1]]);
  const part = partWith(array, shape, isScattered ? shape : shape.map(() => 1), runAxis);
  if (axes.some((axis, i) => i > 0 && strides[axis] * shape[axis] !== strides[axes[i - 1]])) return part;

  // Points are evenly spaced, so any window is one box of a table of runs by points.
  const flatStrides = [runAxis === undefined ? 0 : strides[runAxis], strides[axes[axes.length - 1]] ?? 0];
  const flat = partWith({ ...array, strides: flatStrides }, [part.runs, product(part.shape)], [1, 1], 0);
  return { ...flat, shape: part.shape };
}

export async function openNpy(source: ByteSource, opening: Opening): Promise<Part> {
  const { dtype, shape, fortranOrder, dataOffset: offset } = await readNpyHeader(source);
  const strides = (fortranOrder ? fortranStridesOf : stridesOf)(shape).map((values) => values * dtype.bytes);
  const runAxis = runAxisOf(source.name, { name: "", shape }, opening);
  return stridedPart({ source, dtype, offset, strides }, shape, runAxis, NO_PACKING);
}

export async function openNetcdfClassic(source: ByteSource, opening: Opening): Promise<Part> {
  const variable = chooseVariable(source.name, await readNetcdfHeader(source), opening);
  const { shape, dtype, attributes, offset, strides } = variable;
  const packing = packingOf(attributes, dtype, netcdfFill(dtype));
  const runAxis = runAxisOf(source.name, variable, opening);
  const part = stridedPart({ source, dtype, offset, strides }, shape, runAxis, packing);
  return { ...part, variable: signatureOf(variable, runAxis) };
}

function rawDtype(name: string, { options, notes }: Opening): Dtype {
  const dtype = parseDtype(options.dtype ?? extensionOf(name));
  if (!dtype) notes.add("Read the raw values as little-endian float32; --dtype names another type.");
  return dtype ?? (parseDtype("float32") as Dtype);
}

/** A file with no header is one run. A lone file may hold several, one after another. */
export async function openRaw(source: ByteSource, opening: Opening): Promise<Part> {
  const { name, size } = source;
  const dtype = rawDtype(name, opening);
  const shape = opening.options.shape ?? [Math.max(1, Math.ceil(size / dtype.bytes))];
  const runBytes = product(shape) * dtype.bytes;
  const runs = size / runBytes;
  if (opening.isOneOfMany ? runs !== 1 : !Number.isInteger(runs) || runs < 1) {
    throw invalidInput(
      `${name} has ${size} bytes, but a run of ${shape.join(" × ")} values of type ${dtypeCode(dtype)} has ${runBytes}; ` +
        "check --shape and --dtype, and that the file is not truncated.",
    );
  }
  if (!opening.options.shape) opening.notes.add("Raw files have no shape, so a run is one row; --shape gives it one.");
  const strides = stridesOf([runs, ...shape]).map((values) => values * dtype.bytes);
  return stridedPart({ source, dtype, offset: 0, strides }, [runs, ...shape], 0, NO_PACKING);
}
