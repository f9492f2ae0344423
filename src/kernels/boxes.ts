// Copies boxes of elements between arrays on one thread.
import type { TypedArray } from "../support/arrays.ts";
import type { Box, Triple } from "./tiles.ts";

/** Where a box lies in an array. */
export type Span = Pick<Box, "offset" | "strides">;

/** From this row length on, one `set` call is quicker than a loop. */
const LONG_ROW = 32;

export function volumeOf(counts: Triple): number {
  return counts[0] * counts[1] * counts[2];
}

/** A box that fills its array, first axis fastest. */
export function denseSpan(counts: Triple): Span {
  return { offset: 0, strides: [1, counts[0], counts[0] * counts[1]] };
}

/** The part of `span` that starts `start` elements along each axis. */
export function spanFrom({ offset, strides }: Span, start: Triple): Span {
  return { offset: offset + start[0] * strides[0] + start[1] * strides[1] + start[2] * strides[2], strides };
}

export function copyBox(source: TypedArray, from: Span, target: TypedArray, to: Span, counts: Triple): void {
  const [width, height, depth] = counts;
  const [readStep, writeStep] = [from.strides[0], to.strides[0]];
  const wholeRows = readStep === 1 && writeStep === 1 && width >= LONG_ROW;
  const oneMemory = source.buffer === target.buffer && source.constructor === target.constructor;
  // Within one memory, copyWithin spares a view for each row.
  const memory = wholeRows && oneMemory ? new Uint8Array(source.buffer) : undefined;
  const [size, sourceStart, targetStart] = [source.BYTES_PER_ELEMENT, source.byteOffset, target.byteOffset];
  for (let k = 0; k < depth; k++) {
    for (let j = 0; j < height; j++) {
      const read = from.offset + j * from.strides[1] + k * from.strides[2];
      const write = to.offset + j * to.strides[1] + k * to.strides[2];
      if (memory)
        memory.copyWithin(targetStart + write * size, sourceStart + read * size, sourceStart + (read + width) * size);
      else if (wholeRows) target.set(source.subarray(read, read + width), write);
      else for (let i = 0; i < width; i++) target[write + i * writeStep] = source[read + i * readStep];
    }
  }
}
