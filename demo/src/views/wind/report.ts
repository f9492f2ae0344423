// The slice as a map and as files.
import type { FlowSlice, FlowTile } from "halocline";
import { formatCsv } from "halocline/io";
import { drawFigure, type Figure, windFigure } from "halocline/plot";
import { formatNumber } from "../../support/format.ts";
import { type Download, jsonFile } from "../../support/save.ts";
import type { Session } from "./session.ts";
import { REFERENCE_HEIGHT } from "./settings.ts";

/** The top of the colour scale: what the undisturbed wind reaches at this height, and half as much again. */
export function topSpeedOf(speed: number, height: number): number {
  return Number((1.5 * speed * Math.max(1, height / REFERENCE_HEIGHT) ** 0.2).toPrecision(2)) || 1;
}

export function mapOf(
  { edges, flow, conditions }: Session,
  slice: FlowSlice,
  height: number,
  tiles: FlowTile[] = [],
): Figure {
  const { speed, direction } = conditions;
  const subtitle = `${speed} m/s at ${REFERENCE_HEIGHT} m from ${direction}°, after ${formatNumber(flow.time)} s`;
  const figure = windFigure({ height, edges, ...slice }, subtitle);
  const [panel] = figure.panels;
  panel.title = `Speed at ${height} m; buildings are blank`;
  panel.colour = { label: "m/s", domain: [0, topSpeedOf(speed, height)] };
  for (const { first, counts } of tiles) {
    const [[west, east], [south, north]] = [0, 1].map((a) => [edges[a][first[a]], edges[a][first[a] + counts[a]]]);
    panel.marks.push({
      kind: "line",
      x: [west, east, east, west, west],
      y: [south, south, north, north, south],
      colour: "#ff9e1a",
    });
  }
  return figure;
}

/** Each reads the flow at the step that it is on when asked for. */
export function sliceFiles(session: Session, height: number): Download[] {
  const { flow, edges } = session;
  async function table(): Promise<string> {
    const { u, v, w, p, speed, solid } = await flow.slice(height);
    const centre = (axis: number, index: number): number => (edges[axis][index] + edges[axis][index + 1]) / 2;
    const x = Float64Array.from(solid, (_, column) => centre(0, column % flow.shape[0]));
    const y = Float64Array.from(solid, (_, column) => centre(1, Math.floor(column / flow.shape[0])));
    return formatCsv(Object.entries({ x, y, u, v, w, p, speed, solid }));
  }
  async function everything(): Promise<BlobPart> {
    const slice = await flow.slice(height);
    return jsonFile("slice", { height, steps: flow.steps, time: flow.time, shape: flow.shape, ...slice }).make();
  }
  return [
    { name: "slice.csv", make: table },
    { name: "slice.json", make: everything },
    { name: "slice.svg", make: async () => drawFigure(mapOf(session, await flow.slice(height), height)) },
  ];
}
