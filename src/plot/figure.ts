import { drawPanel } from "./panel.ts";
import { element, fit, INK, MUTED, text } from "./svg.ts";
import type { Figure } from "./types.ts";

const MARGIN = 16;

/** A whole SVG document. */
export function drawFigure({ title, subtitle, panels, columns = Math.min(2, panels.length) }: Figure): string {
  const room = columns > 1 ? 500 : 720;
  const width = Math.max(1, columns) * room + 2 * MARGIN;
  let top = subtitle ? 56 : 38;
  let body = text(fit(title, width - 2 * MARGIN, 16), { x: MARGIN, y: 28, "font-size": 16, "font-weight": 600 });
  if (subtitle) body += text(fit(subtitle, width - 2 * MARGIN, 11), { x: MARGIN, y: 47, fill: MUTED });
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
  return `${element("svg", { ...frame, ...style }, text(title, {}, "title") + background + body)}\n`;
}
