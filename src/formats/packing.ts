// Missing values, scale and offset, as sections 2.5.1 and 8.1 of the CF conventions define them.
import { type Dtype, dtypeCode, type Floats, fitsFloat32 } from "./dtype.ts";

/** An attribute is text or numbers. Numbers keep their typed array where the format has types. */
export type Attributes = ReadonlyMap<string, string | ArrayLike<number>>;

export interface Packing {
  /** Stored values that mean "missing". */
  readonly missing: readonly number[];
  /** Stored values outside this range are missing too. */
  readonly valid: readonly [number, number];
  /** Added to a negative stored value, when signed integers stand in for unsigned ones. */
  readonly wrap: number;
  readonly scale: number;
  readonly offset: number;
}

export const NO_PACKING: Packing = { missing: [], valid: [-Infinity, Infinity], wrap: 0, scale: 1, offset: 0 };

/** What NetCDF leaves where nothing was written. Bytes have no such value. */
const NETCDF_FILLS: Record<string, number | undefined> = {
  i2: -32_767,
  u2: 65_535,
  i4: -2_147_483_647,
  u4: 4_294_967_295,
  i8: -(2 ** 63),
  u8: 2 ** 64,
  f4: 15 * 2 ** 119,
  f8: 15 * 2 ** 119,
};

export function netcdfFill(dtype: Dtype): number | undefined {
  return NETCDF_FILLS[dtypeCode(dtype).slice(1)];
}

/** `value` as an array of `dtype` holds it: a fill value of 1e20 is not 1e20 in a float32. */
export function asStored(value: number, { kind, bytes }: Dtype): number {
  return kind === "f" && bytes === 4 ? Math.fround(value) : value;
}

function numbersOf(attributes: Attributes, name: string): number[] {
  const value = attributes.get(name) ?? [];
  if (typeof value !== "string") return Array.from(value);
  return value.trim() && !Number.isNaN(Number(value)) ? [Number(value)] : [];
}

/** `fill` counts as missing unless the attributes name a fill value of their own. */
export function packingOf(attributes: Attributes, dtype: Dtype, fill?: number): Packing {
  const numbers = (name: string) => numbersOf(attributes, name);
  const [[scale = 1], [offset = 0]] = [numbers("scale_factor"), numbers("add_offset")];
  const wrap = dtype.kind === "i" && /^true$/i.test(String(attributes.get("_Unsigned"))) ? 256 ** dtype.bytes : 0;
  const stored = (value: number) => asStored(value < 0 ? value + wrap : value, dtype);

  // The valid range belongs in stored units, but archives that write it as floats over integers mean unpacked ones.
  const limits = (name: string) => {
    const value = attributes.get(name);
    const isUnpacked = dtype.kind !== "f" && (value instanceof Float32Array || value instanceof Float64Array);
    return isUnpacked && (scale !== 1 || offset !== 0) ? [] : numbers(name).map(stored);
  };
  const [least = limits("valid_min")[0] ?? -Infinity, most = limits("valid_max")[0] ?? Infinity] =
    limits("valid_range");

  const fills = attributes.has("_FillValue") || fill === undefined || wrap ? numbers("_FillValue") : [fill];
  const missing = new Set([...fills, ...numbers("missing_value")].filter((value) => !Number.isNaN(value)).map(stored));
  return { missing: [...missing], valid: least <= most ? [least, most] : NO_PACKING.valid, wrap, scale, offset };
}

/** True when a Float32Array holds every unpacked value exactly. */
export function unpacksToFloat32({ scale, offset }: Packing, dtype: Dtype): boolean {
  return fitsFloat32(dtype) && scale === 1 && offset === 0;
}

function blank(values: Floats, marker: number): void {
  for (let i = 0; i < values.length; i++) if (values[i] === marker) values[i] = Number.NaN;
}

function blankOutside(values: Floats, least: number, most: number): void {
  for (let i = 0; i < values.length; i++) if (values[i] < least || values[i] > most) values[i] = Number.NaN;
}

function rescale(values: Floats, scale: number, offset: number): void {
  for (let i = 0; i < values.length; i++) values[i] = values[i] * scale + offset;
}

/** Turns stored values into what they stand for, in place. */
export function unpack(values: Floats, { missing, valid: [least, most], wrap, scale, offset }: Packing): void {
  if (wrap) for (let i = 0; i < values.length; i++) if (values[i] < 0) values[i] += wrap;
  for (const marker of missing) blank(values, marker);
  if (least > -Infinity || most < Infinity) blankOutside(values, least, most);
  if (scale !== 1 || offset !== 0) rescale(values, scale, offset);
}
