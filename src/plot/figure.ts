import { drawPanel } from "./panel.ts";
import { element, fit, INK, MUTED, text } from "./svg.ts";
import { darken } from "./theme.ts";
import type { DrawOptions, Figure } from "./types.ts";

const MARGIN = 16;

/** Panels that would be narrower than this go on fewer columns. */
const NARROWEST_PANEL = 300;

function layoutOf({ panels, columns = Math.min(2, panels.length) }: Figure, width?: number) {
  if (width === undefined) return { columns: Math.max(1, columns), room: columns > 1 ? 500 : 720 };
  const fitting = Math.max(1, Math.min(columns, Math.floor((width - 2 * MARGIN) / NARROWEST_PANEL)));
  return { columns: fitting, room: Math.max(NARROWEST_PANEL, Math.floor((width - 2 * MARGIN) / fitting)) };
}

/**
 * A figure as a whole SVG document. Every label is escaped, so the text is safe to put in a page.
 *
 * @example
 * const marks = [{ kind: "line", x: radii, y: l }];
 * const svg = drawFigure({ title: "L function", panels: [{ x: { label: "r" }, y: { label: "L" }, marks }] });
 */
export function drawFigure(figure: Figure, options: DrawOptions = {}): string {
  const { title, subtitle, panels } = figure;
  const { columns, room } = layoutOf(figure, options.width);
  const width = columns * room + 2 * MARGIN;
  let [top, body] = [0, ""];
  if (options.heading ?? true) {
    top = subtitle ? 56 : 38;
    body = text(fit(title, width - 2 * MARGIN, 16), { x: MARGIN, y: 28, "font-size": 16, "font-weight": 600 });
    if (subtitle) body += text(fit(subtitle, width - 2 * MARGIN, 11), { x: MARGIN, y: 47, fill: MUTED });
  }
  for (let first = 0; first < panels.length; first += columns) {
    const row = panels.slice(first, first + columns).map((panel) => drawPanel(panel, room));
    for (const [column, { markup }] of row.entries()) {
      body += element("g", { transform: `translate(${MARGIN + column * room} ${top})` }, markup);
    }
    top += Math.max(...row.map(({ height }) => height));
  }
  const height = top + MARGIN / 2;
  const frame = { xmlns: "http://www.w3.org/2000/svg", width, height, viewBox: `0 0 ${width} ${height}`, role: "img" };
  const style = { "font-family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "font-size": 12, fill: INK };
  const background = element("rect", { width, height, fill: "#fff" });
  const markup = `${element("svg", { ...frame, ...style }, text(title, {}, "title") + background + body)}\n`;
  return options.theme === "dark" ? darken(markup) : markup;
}
