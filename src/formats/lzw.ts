// LZW as section 13 of TIFF 6.0 has it: codes of 9 to 12 bits, high bit first, which widen one code early.

const [CLEAR, END, FIRST_FREE] = [256, 257, 258];
const [LEAST_BITS, MOST_BITS] = [9, 12];

/** Up to `most` decoded bytes. Decoding stops at a code that cannot be, so damage shows as too few bytes. */
export function decodeLzw(input: Uint8Array, most: number): Uint8Array<ArrayBuffer> {
  const output = new Uint8Array(most);
  // Every entry is a string that was written earlier, and the byte after it.
  const [starts, lengths] = [new Int32Array(1 << MOST_BITS), new Int32Array(1 << MOST_BITS)];
  let [written, free, width] = [0, FIRST_FREE, LEAST_BITS];
  for (let bit = 0; bit + width <= input.length * 8 && written < most; ) {
    const at = Math.floor(bit / 8);
    const code =
      (((input[at] << 16) | (input[at + 1] << 8) | input[at + 2]) >> (24 - width - (bit % 8))) % (1 << width);
    bit += width;
    if (code === END || code >= free) break;
    if (code === CLEAR) {
      [free, width] = [FIRST_FREE, LEAST_BITS];
      continue;
    }
    const length = code < CLEAR ? 1 : lengths[code];
    if (code < CLEAR) output[written] = code;
    else for (let i = 0; i < length; i++) output[written + i] = output[starts[code] + i];
    if (free < starts.length) {
      starts[free] = written;
      lengths[free++] = length + 1;
      if (free === 1 << width && width < MOST_BITS) width++;
    }
    written += length;
  }
  return output.slice(0, written);
}
