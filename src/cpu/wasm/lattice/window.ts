// The weights of the nodes around one point, for both halves of the transform in kernels/lattice.ts. All in f64.

const MOST_NODES = 32;

/** For each axis and each power of z from 0 to 2, a weight for every node of the window. */
const tables = memory.data(3 * 3 * MOST_NODES * 8, 16);

let dims = 0;
/** The window's nodes along each axis; 1 on an axis that the data lacks. */
export let countX = 0;
export let countY = 0;
export let countZ = 0;
/** In bytes. */
export let strideY = 0;
export let strideZ = 0;
export let columnBytes = 0;
let step: f64 = 0;
let decay: f64 = 0;

/** @inline */
export function table(axis: i32, power: i32): usize {
  return tables + <usize>((3 * axis + power) * MOST_NODES * 8);
}

export function setLattice(axes: i32, spacing: f64, window: i32, nodesX: i32, nodesY: i32, nodesZ: i32): void {
  dims = axes;
  step = spacing;
  decay = Math.exp(-2 * spacing * spacing);
  countX = window;
  countY = axes > 1 ? window : 1;
  countZ = axes > 2 ? window : 1;
  strideY = 8 * nodesX;
  strideZ = strideY * nodesY;
  columnBytes = strideZ * nodesZ;
  for (let axis = axes; axis < 3; axis++) v128.store(table(axis, 0), f64x2(1, 0));
}

/**
 * Fills the tables for a point, and gives the byte offset of its first node. A node t away weighs exp(−t²), which a
 * recurrence gives from two exponentials. Given a pair, t is normal about z/2 with variance ¼, so 2t stands for z and
 * 4t² − 1 for z².
 */
export function place(point: usize, withPowers: bool): usize {
  let first = 0;
  for (let axis = 0; axis < dims; axis++) {
    const position = load<f64>(point + 8 * axis);
    const node = Math.floor(position);
    first += <i32>node * (axis === 0 ? 8 : axis === 1 ? strideY : strideZ);
    let t = (node - position + <f64>(1 - countX / 2)) * step;
    let weight = Math.exp(-t * t);
    let ratio = Math.exp(-step * (2 * t + step));
    for (let k = 0; k < countX; k++, t += step, weight *= ratio, ratio *= decay) {
      store<f64>(table(axis, 0) + 8 * k, weight);
      if (!withPowers) continue;
      store<f64>(table(axis, 1) + 8 * k, weight * 2 * t);
      store<f64>(table(axis, 2) + 8 * k, weight * (4 * t * t - 1));
    }
  }
  return <usize>first;
}
