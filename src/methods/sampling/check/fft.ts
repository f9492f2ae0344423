/** The discrete Fourier transform in place, for a length that is a power of two (Cooley and Tukey 1965). */
function transform(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let i = 1, reversed = 0; i < size; i++) {
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
    if (i >= reversed) continue;
    [real[i], real[reversed]] = [real[reversed], real[i]];
    [imaginary[i], imaginary[reversed]] = [imaginary[reversed], imaginary[i]];
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos((Math.PI * k) / half);
      const sin = -Math.sin((Math.PI * k) / half);
      for (let even = k; even < size; even += 2 * half) {
        const odd = even + half;
        const turnedReal = cos * real[odd] - sin * imaginary[odd];
        const turnedImaginary = sin * real[odd] + cos * imaginary[odd];
        real[odd] = real[even] - turnedReal;
        imaginary[odd] = imaginary[even] - turnedImaginary;
        real[even] += turnedReal;
        imaginary[even] += turnedImaginary;
      }
    }
  }
}

/** Circular convolution with a kernel that is symmetric about index 0, and so has a real spectrum. */
export function convolverFor(kernel: Float64Array): (values: Float64Array) => Float64Array {
  const size = kernel.length;
  const spectrum = kernel.slice();
  transform(spectrum, new Float64Array(size));
  return (values) => {
    const [real, imaginary] = [values.slice(), new Float64Array(size)];
    transform(real, imaginary);
    for (let i = 0; i < size; i++) {
      real[i] *= spectrum[i] / size;
      imaginary[i] *= spectrum[i] / size;
    }
    // Swapping the parts turns the transform into its inverse.
    transform(imaginary, real);
    return real;
  };
}
