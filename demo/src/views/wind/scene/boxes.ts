// The solid things of the scene, each as its low corner, its high corner and its colour.
import type { FlowTile } from "halocline";
import type { Theme } from "../../../state/theme.ts";

export const NUMBERS_IN_A_BOX = 9;

const COLOURS = {
  light: { ground: [0.8, 0.83, 0.86], building: [0.98, 0.98, 0.97] },
  dark: { ground: [0.22, 0.26, 0.31], building: [0.84, 0.87, 0.9] },
};
const BORDER_COLOUR = [1, 0.62, 0.1];

/** The ground, and a box for each rectangle of equally high columns. */
export function cityBoxes(heights: Float64Array, [xs, ys]: number[][], theme: Theme): number[] {
  const [nx, ny] = [xs.length - 1, ys.length - 1];
  const boxes = [0, 0, -0.012 * Math.max(xs[nx], ys[ny]), xs[nx], ys[ny], 0, ...COLOURS[theme].ground];
  const left = heights.slice();
  for (const [column, height] of left.entries()) {
    if (height <= 0) continue;
    const [west, south] = [column % nx, Math.floor(column / nx)];
    let [east, north] = [west + 1, south];
    while (east < nx && left[east + south * nx] === height) east++;
    const row = (j: number): Float64Array => left.subarray(west + j * nx, east + j * nx);
    while (north < ny && row(north).every((other) => other === height)) row(north++).fill(0);
    boxes.push(xs[west], ys[south], 0, xs[east], ys[north], height, ...COLOURS[theme].building);
  }
  return boxes;
}

/** Low walls round each tile, which stand just above the slice. */
export function tileBoxes(tiles: FlowTile[], [xs, ys]: number[][], sliceHeight: number): number[] {
  const half = xs[xs.length - 1] / 500;
  return tiles.flatMap(({ first: [i, j], counts: [nx, ny] }) => {
    const [west, east, south, north] = [xs[i], xs[i + nx], ys[j], ys[j + ny]];
    const sides = [
      [west, south, east, south],
      [west, north, east, north],
      [west, south, west, north],
      [east, south, east, north],
    ];
    return sides.flatMap(([x0, y0, x1, y1]) => [
      x0 - half,
      y0 - half,
      0,
      x1 + half,
      y1 + half,
      sliceHeight + 2 * half,
      ...BORDER_COLOUR,
    ]);
  });
}
