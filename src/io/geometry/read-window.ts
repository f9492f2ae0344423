import { checkKeys } from "../../support/checks.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { detectEncoding, wholeText } from "../encoding.ts";
import { type Content, type Input, openContent } from "../input.ts";
import { parseJson } from "../json.ts";
import { shapesOf } from "./geojson.ts";

/** A GeoJSON MultiPolygon: polygons, each an outer ring and then its holes, each ring a list of [x, y]. */
export interface MultiPolygon {
  type: "MultiPolygon";
  coordinates: [number, number][][][];
}

async function readGeoJson(content: Content, encoding?: string): Promise<unknown> {
  return parseJson(await wholeText(content, detectEncoding(content.head, content.name, encoding)), content.name);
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

/**
 * Reads every polygon of a GeoJSON, TopoJSON or WKT file, or of a shapefile (its .shp, or a .zip that holds one), as
 * one `window` for the point-pattern calls. Heights, attributes, points and lines are left out.
 */
export async function readWindow(input: Input, options: { encoding?: string } = {}): Promise<MultiPolygon> {
  checkKeys("readWindow", options, ["encoding"]);
  const content = await openContent(input);
  const geometries = [...shapesOf(await readGeoJson(content, options.encoding), content.name)].map(
    (shape) => shape.geometry,
  );
  const coordinates = geometries
    .flatMap((geometry) => {
      if (geometry?.type === "Polygon") return [geometry.coordinates];
      return geometry?.type === "MultiPolygon" ? (geometry.coordinates as unknown[]) : [];
    })
    .map((rings) => checkPolygon(rings, content.name))
    .filter((rings) => rings.length > 0);
  if (coordinates.length > 0) return { type: "MultiPolygon", coordinates };
  const types = [...new Set(geometries.flatMap((geometry) => (geometry ? show(geometry.type) : [])))];
  const found = types.length > 0 ? `, only ${types.slice(0, 5).join(" and ")}` : "";
  throw invalidInput(`${content.name} has no polygon${found}; a window must be an area.`);
}
