import { columnBytes, countX, countY, countZ, place, strideY, strideZ, table } from "./lattice/window";

export { setLattice } from "./lattice/window";

/** @inline */
function addTo(address: usize, weights: v128, amount: v128): void {
  v128.store(address, f64x2.add(v128.load(address), f64x2.mul(weights, amount)));
}

/** Adds `amount` to one plane of a window, two lines at a time. */
function addPlane(plane: usize, amount: f64): void {
  const bytes = <usize>(8 * countX);
  const stride = <usize>strideY;
  if (countY === 1) {
    for (let x: usize = 0; x < bytes; x += 16) addTo(plane + x, v128.load(table(0, 0) + x), f64x2.splat(amount));
    return;
  }
  for (let y = 0; y < countY; y += 2, plane += 2 * stride) {
    const near = f64x2.splat(amount * load<f64>(table(1, 0) + 8 * y));
    const far = f64x2.splat(amount * load<f64>(table(1, 0) + 8 * y, 8));
    for (let x: usize = 0; x < bytes; x += 16) {
      const weights = v128.load(table(0, 0) + x);
      addTo(plane + x, weights, near);
      addTo(plane + stride + x, weights, far);
    }
  }
}

/** Adds one point's value in each column to the nodes around it. */
export function spread(point: usize, values: usize, columns: i32, nodes: usize): void {
  const corner = nodes + place(point, false);
  for (let column = 0; column < columns; column++) {
    const value = load<f64>(values + 8 * column);
    for (let z = 0; z < countZ; z++) {
      addPlane(corner + column * columnBytes + z * strideZ, value * load<f64>(table(2, 0) + 8 * z));
    }
  }
}
