import { categoryColour } from "./colours.ts";
import { colouringOf, drawColourBar, drawLegend } from "./legend.ts";
import { coverage, drawMark } from "./marks.ts";
import { extent, type Interval, scale, ticks } from "./scale.ts";
import { element, fit, GRID, MUTED, text, textWidth } from "./svg.ts";
import type { Panel } from "./types.ts";

const TOP = 30;
const BELOW = 48;
const PADDING = 0.04;

/** Room for a usual colour bar, which every coloured map leaves, so that maps in a row are of one size. */
const BESIDE_MAP = 96;

function domainOf(panel: Panel, axis: "x" | "y"): Interval {
  const { domain, log } = panel[axis];
  const covered = extent(domain ? [domain] : panel.marks.flatMap((mark) => coverage(mark)[axis]), log);
  const kinds = panel.marks.map(({ kind }) => kind);
  if (domain || kinds.includes("cells") || (axis === "x" && !panel.map && !kinds.includes("dots"))) return covered;
  const unit = scale(covered, [0, 1], log);
  return [kinds.includes("bars") && covered[0] === 0 ? 0 : unit.invert(-PADDING), unit.invert(1 + PADDING)];
}

/** The largest frame within the room that gives a map one scale, short of becoming a sliver. */
function frameOf(
  panel: Panel,
  xs: Interval,
  ys: Interval,
  whole: number,
  margins: number,
): { width: number; height: number } {
  const room = whole - margins;
  if (!panel.map) return { width: room, height: Math.min(320, Math.round(whole * 0.58)) };
  const shape = Math.min(5, Math.max(0.2, (ys[1] - ys[0]) / (xs[1] - xs[0])));
  const height = Math.round(Math.min(460, room * shape));
  return { width: Math.round(height / shape), height };
}

const moved = (x: number, y: number, markup: string): string =>
  element("g", { transform: `translate(${Math.round(x)} ${Math.round(y)})` }, markup);

/** A panel from (0, 0), `room` wide. */
export function drawPanel(panel: Panel, room: number): { markup: string; height: number } {
  const [xs, ys] = [domainOf(panel, "x"), domainOf(panel, "y")];
  const { paint, keys, bar } = colouringOf(panel);
  const left = 32 + Math.max(0, ...ticks(ys, 6, panel.y.log).map(({ label }) => textWidth(label)));
  const right = Math.max(panel.map && panel.colour ? BESIDE_MAP : 20, bar ? drawColourBar(bar, 1).width + 24 : 0);
  const { width, height } = frameOf(panel, xs, ys, room, left + right);
  const [x, y] = [scale(xs, [0, width], panel.x.log), scale(ys, [height, 0], panel.y.log)];

  const widest = Math.max(40, ...ticks(xs, 6, panel.x.log).map(({ label }) => textWidth(label)));
  const xTicks = ticks(xs, Math.min(8, width / (1.4 * widest + 16)), panel.x.log);
  const yTicks = ticks(ys, Math.min(6, height / 40), panel.y.log);
  const grid = [
    ...xTicks.map(({ value }) => `M${x(value).toFixed(1)} 0v${height}`),
    ...yTicks.map(({ value }) => `M0 ${y(value).toFixed(1)}h${width}`),
  ];

  let nextColour = 0;
  const drawn = panel.marks.map((mark) => {
    const colour = mark.colour ?? ("values" in mark && mark.values ? MUTED : categoryColour(nextColour++));
    if (mark.label) keys.push({ label: mark.label, colour, mark });
    return drawMark(mark, { x, y, paint }, colour);
  });
  const legend = drawLegend(keys, room - left - 10);

  const parts = [
    panel.title ? text(fit(panel.title, room - left, 13.5), { y: -10, "font-size": 13, "font-weight": 600 }) : "",
    element("path", { d: grid.join(""), stroke: GRID }),
    // An inner svg clips to its frame without an id, so several figures can share a page.
    element("svg", { width, height }, drawn.join("")),
    element("rect", { width, height, fill: "none", stroke: "#9aa5b1" }),
    ...xTicks.map(({ value, label }) =>
      text(label, { x: x(value), y: height + 16, "text-anchor": "middle", fill: MUTED }),
    ),
    ...yTicks.map(({ value, label }) => text(label, { x: -6, y: y(value) + 4, "text-anchor": "end", fill: MUTED })),
    text(fit(panel.x.label, room - left), { x: width / 2, y: height + 35, "text-anchor": "middle" }),
    text(fit(panel.y.label, height + TOP), {
      transform: `translate(${Math.round(14 - left)} ${height / 2}) rotate(-90)`,
      "text-anchor": "middle",
    }),
    bar ? moved(width + 12, 0, drawColourBar(bar, height).markup) : "",
    moved(0, height + BELOW + 8, legend.markup),
  ];
  return { markup: moved(left, TOP, parts.join("")), height: TOP + height + BELOW + legend.height };
}
