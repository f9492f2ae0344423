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
