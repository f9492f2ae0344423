import { columnBytes, countX, countY, countZ, place, strideY, strideZ, table } from "./lattice/window";

export { setLattice } from "./lattice/window";

/** The weighted sum over one plane of a window, two lines at a time. */
function sumPlane(plane: usize, alongX: usize, alongY: usize): f64 {
  const bytes = <usize>(8 * countX);
  // With a single line, the second of the pair reads it again and meets a weight of 0.
  const stride = <usize>(countY > 1 ? strideY : 0);
  let sum = f64x2.splat(0);
  for (let y = 0; y < countY; y += 2, plane += 2 * stride) {
    let near = f64x2.splat(0);
    let far = near;
    for (let x: usize = 0; x < bytes; x += 16) {
      const weights = v128.load(alongX + x);
      near = f64x2.add(near, f64x2.mul(weights, v128.load(plane + x)));
      far = f64x2.add(far, f64x2.mul(weights, v128.load(plane + stride + x)));
    }
    near = f64x2.mul(near, v128.load64_splat(alongY + 8 * y));
    sum = f64x2.add(sum, f64x2.add(near, f64x2.mul(far, v128.load64_splat(alongY + 8 * y, 8))));
  }
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/** The sums for one point. `terms` holds four i32 for each, and `scales` an f64. */
export function gather(
  point: usize,
  nodes: usize,
  terms: usize,
  scales: usize,
  count: i32,
  linear: bool,
  out: usize,
): void {
  const corner = nodes + place(point, linear);
  for (let slot = 0; slot < count; slot++) {
    const term = terms + 16 * slot;
    const box = corner + load<i32>(term) * columnBytes;
    const alongX = table(0, load<i32>(term, 4));
    const alongY = table(1, load<i32>(term, 8));
    const alongZ = table(2, load<i32>(term, 12));
    let sum: f64 = 0;
    for (let z = 0; z < countZ; z++) sum += load<f64>(alongZ + 8 * z) * sumPlane(box + z * strideZ, alongX, alongY);
    store<f64>(out + 8 * slot, sum * load<f64>(scales + 8 * slot));
  }
}
