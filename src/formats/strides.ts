// Index arithmetic of n-dimensional arrays. A shape lists the slowest axis first.
import type { TypedArray } from "../support/arrays.ts";

export function product(shape: readonly number[]): number {
  return shape.reduce((total, length) => total * length, 1);
}

/** How far one step along each axis moves in C order. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => product(shape.slice(axis + 1)));
}

/** The same in Fortran order, where the first axis is the fastest. */
export function fortranStridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => product(shape.slice(0, axis)));
}

/** Every index of an array of `shape`, in C order. */
export function* indicesOf(shape: readonly number[]): Generator<number[]> {
  const strides = stridesOf(shape);
  for (let flat = 0, total = product(shape); flat < total; flat++) {
    yield shape.map((length, axis) => Math.floor(flat / strides[axis]) % length);
  }
}

export function offsetOf(index: readonly number[], strides: readonly number[]): number {
  return index.reduce((offset, at, axis) => offset + at * strides[axis], 0);
}

/** A part of an array: `count` elements along each axis, from `start`. */
export interface Box {
  readonly start: readonly number[];
  readonly count: readonly number[];
}

/** The boxes, at most two an axis, that hold the elements `first` to `first + count` in C order. */
export function boxesOfRange(shape: readonly number[], first: number, count: number): Box[] {
  const strides = stridesOf(shape);
  const boxes: Box[] = [];
  for (let at = first, end = first + count; at < end; ) {
    const start = shape.map((length, axis) => Math.floor(at / strides[axis]) % length);
    const along = strides.findIndex((stride) => at % stride === 0 && at + stride <= end);
    const steps = Math.min(shape[along] - start[along], Math.floor((end - at) / strides[along]));
    boxes.push({ start, count: shape.map((length, axis) => (axis < along ? 1 : axis === along ? steps : length)) });
    at += steps * strides[along];
  }
  return boxes;
}

/** Element (i, j, ...) of a view is `values[offset + i·strides[0] + j·strides[1] + ...]`. */
export interface View {
  readonly values: TypedArray;
  readonly offset: number;
  readonly strides: readonly number[];
}

/** Below this, a loop is quicker than making a subarray. */
const SHORTEST_BULK_COPY = 64;

/** Copies a box of `shape` elements from one view to another. */
export function copyBox(shape: readonly number[], from: View, to: View): void {
  const axes = shape.map((_, axis) => axis).filter((axis) => shape[axis] !== 1);
  const [source, target] = [from.values, to.values];
  const copy = (depth: number, read: number, write: number): void => {
    const axis = axes[depth];
    const [length, readStep, writeStep] = [shape[axis], from.strides[axis], to.strides[axis]];
    if (depth < axes.length - 1) {
      for (let i = 0; i < length; i++) copy(depth + 1, read + i * readStep, write + i * writeStep);
    } else if (readStep === 1 && writeStep === 1 && length >= SHORTEST_BULK_COPY) {
      target.set(source.subarray(read, read + length), write);
    } else {
      for (let i = 0; i < length; i++) target[write + i * writeStep] = source[read + i * readStep];
    }
  };
  if (axes.length > 0) copy(0, from.offset, to.offset);
  else target[to.offset] = source[from.offset];
}
