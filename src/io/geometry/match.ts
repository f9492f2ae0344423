import { invalidInput } from "../../support/errors.ts";
import type { MultiPolygon } from "./read-window.ts";

type Span = readonly [low: number, high: number];
type Box = readonly [x: Span, y: Span];

function spanOf(values: ArrayLike<number>): Span {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

const overlap = (a: Box, b: Box) => a.every(([low, high], axis) => low <= b[axis][1] && b[axis][0] <= high);
const couldBeDegrees = ([x, y]: Box) => x[0] >= -180 && x[1] <= 360 && y[0] >= -90 && y[1] <= 90;

function describe(box: Box): string {
  const [x, y] = box.map((span) => span.map((value) => Number(value.toPrecision(6))).join(" to "));
  return `x ${x}, y ${y}`;
}

function likelyCause(window: Box, points: Box): string {
  if (overlap(window, [points[1], points[0]])) return "x and y seem to be swapped; check --x and --y";
  if (couldBeDegrees(window) === couldBeDegrees(points)) return "save both in the same coordinate system";
  const [degrees, projected] = couldBeDegrees(window) ? ["window's", "points'"] : ["points'", "window's"];
  return `the ${degrees} look like degrees and the ${projected} like projected units; save both in the same coordinate system`;
}

/** Refuses a window that lies wholly apart from the points, and names the likely cause. */
export function checkWindowMatches(
  window: MultiPolygon,
  points: { x: ArrayLike<number>; y: ArrayLike<number> },
  name = "the window",
): void {
  const corners = window.coordinates.flatMap((rings) => rings[0]);
  const windowBox: Box = [spanOf(corners.map(([x]) => x)), spanOf(corners.map(([, y]) => y))];
  const pointBox: Box = [spanOf(points.x), spanOf(points.y)];
  if (overlap(windowBox, pointBox)) return;
  const both = `${name} (${describe(windowBox)}) do not match those of the points (${describe(pointBox)})`;
  throw invalidInput(`The coordinates of ${both}: ${likelyCause(windowBox, pointBox)}.`);
}
