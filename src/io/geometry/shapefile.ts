// ESRI shapefiles. Only the .shp file is needed, since attributes play no part in a window.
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

export async function parseShapefile(bytes: Uint8Array, file: string): Promise<unknown> {
  if (bytes.length < HEADER_BYTES) throw damaged(file, "shapefile data", "it has no whole header");
  const { read } = await import("shapefile");
  return parsing(file, "shapefile data", () => {
    checkRecords(bytes);
    return read(bytes);
  });
}

export async function parseZippedShapefile(content: Content): Promise<unknown> {
  const { unzip } = await import("../zip.ts");
  const layers = Object.entries(await unzip(content, /\.shp$/i));
  if (layers.length === 1) return parseShapefile(layers[0][1], content.name);
  const found = layers.length > 0 ? `several shapefiles (${layers.map(([name]) => name).join(", ")})` : "no shapefile";
  throw invalidInput(`${content.name} holds ${found}; unpack it and name the file with the window.`);
}
