// ESRI shapefiles. A window needs only the .shp file; the names of areas are in the .dbf file.
import { invalidInput } from "../../support/errors.ts";
import { type Content, damaged, parsing } from "../input.ts";

const HEADER_BYTES = 100;

/** The parser would take a file that ends between records as whole, and trusts the counts that it reads. */
function checkRecords(bytes: Uint8Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = 2 * view.getUint32(24);
  if (size > bytes.length) throw new Error(`it has ${bytes.length} of its ${size} bytes`);
  for (let at = HEADER_BYTES; at < size; ) {
    const length = 2 * view.getUint32(at + 4);
    const type = view.getInt32(at + 8, true);
    const hasParts = type % 10 === 3 || type % 10 === 5;
    const needed = hasParts ? 44 + 4 * view.getUint32(at + 44, true) + 16 * view.getUint32(at + 48, true) : 4;
    const isForeign = type !== 0 && type !== view.getInt32(32, true);
    if (isForeign || needed > length || at + 8 + length > size) throw new Error(`the record at byte ${at} is broken`);
    at += 8 + length;
  }
}

export async function parseShapefile(
  bytes: Uint8Array,
  file: string,
  attributes?: Uint8Array,
  encoding?: string,
): Promise<unknown> {
  if (bytes.length < HEADER_BYTES) throw damaged(file, "shapefile data", "it has no whole header");
  const { read } = await import("shapefile");
  return parsing(file, "shapefile data", () => {
    checkRecords(bytes);
    return read(bytes, attributes, { encoding });
  });
}

export async function parseZippedShapefile(content: Content, named: boolean): Promise<unknown> {
  const { unzip } = await import("../zip.ts");
  const files = Object.entries(await unzip(content, named ? /\.(shp|dbf|cpg)$/i : /\.shp$/i));
  const ending = (extension: string) => files.filter(([name]) => name.toLowerCase().endsWith(extension));
  const layers = ending(".shp");
  const isUnicode = /utf-?8/i.test(new TextDecoder().decode(ending(".cpg")[0]?.[1]));
  if (layers.length === 1) {
    return parseShapefile(layers[0][1], content.name, ending(".dbf")[0]?.[1], isUnicode ? "utf-8" : "windows-1252");
  }
  const found = layers.length > 0 ? `several shapefiles (${layers.map(([name]) => name).join(", ")})` : "no shapefile";
  throw invalidInput(`${content.name} holds ${found}; unpack it and name the file with the window.`);
}
