import { checkKeys } from "../../support/checks.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { detectEncoding, wholeText } from "../encoding.ts";
import { binaryFormat, type Content, type Input, openContent, parsing, wholeBytes } from "../input.ts";
import { isObject, type JsonObject, parseJsonOrLines } from "../json.ts";
import { shapesOf } from "./geojson.ts";
import { parseShapefile, parseZippedShapefile } from "./shapefile.ts";
import { parseWkt, WKT_START } from "./wkt.ts";

/** A GeoJSON MultiPolygon: polygons, each an outer ring and then its holes, each ring a list of [x, y]. */
export interface MultiPolygon {
  type: "MultiPolygon";
  coordinates: [number, number][][][];
}

/** Layers of a topology often cover the same ground, so a window must come from just one with areas. */
async function fromTopology(topology: JsonObject, file: string, named: boolean): Promise<unknown> {
  const { feature } = await import("topojson-client");
  return parsing(file, "TopoJSON", () => {
    const layers = Object.entries(topology.objects as JsonObject)
      .map(([name, object]) => ({ name, features: feature(topology, object) }))
      .filter(({ features }) => polygonsOf(features, file).length > 0);
    if (named || layers.length <= 1) return layers.map((layer) => layer.features);
    const names = layers.map((layer) => show(layer.name)).join(", ");
    throw invalidInput(`${file} has several layers of polygons (${names}); save the one that is the window alone.`);
  });
}

/** Any of the formats as GeoJSON. Each one's parser is loaded only when a file needs it. `named` keeps attributes. */
export async function readGeometry(content: Content, encoding?: string, named = false): Promise<unknown> {
  const { name, head } = content;
  const format = binaryFormat(content);
  if (format === "shapefile") return parseShapefile(await wholeBytes(content), name);
  if (format === "zip") return parseZippedShapefile(content, named);
  const text = format ? "" : await wholeText(content, detectEncoding(head, name, encoding));
  if (/^\s*[[{]/.test(text)) {
    const value = parseJsonOrLines(text, name);
    return isObject(value) && value.type === "Topology" ? fromTopology(value, name, named) : value;
  }
  if (WKT_START.test(text)) return parseWkt(text, name);
  throw invalidInput(`${name} is not GeoJSON, TopoJSON, WKT or a shapefile; save the window as one of them.`);
}

function checkPolygon(rings: unknown, file: string): [number, number][][] {
  const list = (value: unknown, what: string, least: number): unknown[] => {
    if (Array.isArray(value) && value.length >= least) return value;
    throw invalidInput(`${file} has ${show(value)} where ${what} should be; export the polygon again.`);
  };
  return list(rings, "a list of rings", 0).map((ring) =>
    list(ring, "a ring of three or more corners", 3).map((corner) => {
      const [x, y] = list(corner, "a corner [x, y]", 2);
      if (Number.isFinite(x) && Number.isFinite(y)) return [x, y] as [number, number];
      throw invalidInput(`${file} has the corner ${show(corner)}; coordinates must be finite numbers.`);
    }),
  );
}

export function polygonsOf(value: unknown, file: string): MultiPolygon["coordinates"] {
  return [...shapesOf(value, file)]
    .flatMap(({ geometry }) => {
      if (geometry?.type === "Polygon") return [geometry.coordinates];
      return geometry?.type === "MultiPolygon" ? (geometry.coordinates as unknown[]) : [];
    })
    .map((rings) => checkPolygon(rings, file))
    .filter((rings) => rings.length > 0);
}

/**
 * Reads every polygon of a GeoJSON, TopoJSON or WKT file, or of a shapefile (its .shp, or a .zip that holds one), as
 * one `window` for the point-pattern calls. Heights, attributes, points and lines are left out.
 */
export async function readWindow(input: Input, options: { encoding?: string } = {}): Promise<MultiPolygon> {
  checkKeys("readWindow", options, ["encoding"]);
  const content = await openContent(input);
  const value = await readGeometry(content, options.encoding);
  const coordinates = polygonsOf(value, content.name);
  if (coordinates.length > 0) return { type: "MultiPolygon", coordinates };
  const types = [
    ...new Set([...shapesOf(value, content.name)].flatMap(({ geometry }) => (geometry ? show(geometry.type) : []))),
  ];
  const found = types.length > 0 ? `, only ${types.slice(0, 5).join(" and ")}` : "";
  throw invalidInput(`${content.name} has no polygon${found}; a window must be an area.`);
}
