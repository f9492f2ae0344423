// The file that a model is saved in: JSON with a format, a version and the fitted state. NaN is stored as null.
import { checkLimit } from "../../support/checks.ts";
import type { KernelFit } from "./kernel-fit.ts";

export const FORMAT = "halocline-model";
export const VERSION = 1;

/** At up to 25 characters each, more numbers than this would not fit in a string. */
const MAX_NUMBERS = 20_000_000;

export function savedKernel({ columns, settings, bandwidth }: KernelFit): object {
  return { ...settings, bandwidth, columns };
}

export function encodeModel(state: object): string {
  let numbers = 0;
  return JSON.stringify({ format: FORMAT, version: VERSION, ...state }, (_, value: unknown) => {
    if (!(value instanceof Float64Array)) return value;
    numbers += value.length;
    checkLimit("numbers in a saved model", numbers, MAX_NUMBERS, "keep the data and the bandwidth instead");
    return Array.from(value);
  });
}
