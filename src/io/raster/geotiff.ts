// The first band of a GeoTIFF, through geotiff.js.
import { BaseDecoder, GeoTIFF, type GeoTIFFImage, getDecoder, type Pool } from "geotiff";
import type { ByteSource } from "../../formats/byte-source.ts";
import { checkCells, type Grid, isNoData } from "../../formats/grid.ts";
import { decodeLzw } from "../../formats/lzw.ts";
import { checkLimit } from "../../support/checks.ts";
import { invalidInput } from "../../support/errors.ts";
import { checkZstd, inflate } from "../inflate.ts";

type DecoderParameters = ConstructorParameters<typeof BaseDecoder>[0];

const [LZW, ZSTD] = [5, 50_000];
const DEFLATE = [8, 32_946];
const GEOGRAPHIC_MODEL = 2;
const PIXEL_IS_POINT = 2;
const FLOAT_SAMPLES = 3;
/** Metres in a unit, by EPSG code: the foot and the US survey foot. */
const FEET: Record<number, number | undefined> = { 9002: 0.3048, 9003: 1200 / 3937 };
/** On a sphere of the Earth's mean radius. */
const METRES_A_DEGREE = (6_371_008.8 * Math.PI) / 180;
/** The library asks for more of the header than there may be. */
const MOST_OVERREAD_BYTES = 65_536;
const MOST_BLOCK_BYTES = 2 ** 29;

/** The library's decoders unpack a strip however far it goes, and that of LZW can loop on a damaged one. */
function boundedDecoders(blockBytes: number): Pool {
  function bindParameters(compression: number, parameters: DecoderParameters): Pick<BaseDecoder, "decode"> {
    class Decoder extends BaseDecoder {
      override async decodeBlock(block: ArrayBufferLike): Promise<ArrayBufferLike> {
        const bytes = new Uint8Array(block);
        if (compression === LZW) return decodeLzw(bytes, blockBytes).buffer;
        if (DEFLATE.includes(compression))
          return (await inflate(bytes, "deflate", blockBytes)).slice(0, blockBytes).buffer;
        if (compression === ZSTD) checkZstd(bytes, blockBytes);
        return (await getDecoder(compression, parameters)).decodeBlock(block);
      }
    }
    return new Decoder(parameters);
  }
  return { bindParameters } as unknown as Pool;
}

async function openImage(source: ByteSource): Promise<GeoTIFFImage> {
  let isHeader = true;
  const read = async ({ offset, length }: { offset: number; length: number }) => {
    const mayBeShort = isHeader && offset < source.size && offset + length < source.size + MOST_OVERREAD_BYTES;
    const bytes = await source.read(offset, mayBeShort ? Math.min(length, source.size - offset) : length);
    return new Uint8Array(bytes).buffer;
  };
  const ranges = { fetch: (slices: { offset: number; length: number }[]) => Promise.all(slices.map(read)) };
  const image = await (await GeoTIFF.fromSource(ranges as Parameters<typeof GeoTIFF.fromSource>[0])).getImage();
  isHeader = false;
  return image;
}

async function readBand(image: GeoTIFFImage, { name, size }: ByteSource): Promise<ArrayLike<number>> {
  const [width, height] = [image.getTileWidth(), image.getTileHeight()];
  const blockBytes = width * height * image.getBytesPerPixel();
  checkLimit(`bytes in a tile of ${name}`, blockBytes, MOST_BLOCK_BYTES, "save it with smaller tiles");
  // The file lists each block's offset and size.
  if (!(4 * Math.ceil(image.getWidth() / width) * Math.ceil(image.getHeight() / height) < size)) {
    throw new Error("it has more tiles than it can list");
  }
  return (await image.readRasters({ samples: [0], pool: boundedDecoders(blockBytes) }))[0];
}

/** The corner of the first cell, and the step to the next column and the next row. */
function transformOf(image: GeoTIFFImage, name: string): { corner: number[]; step: number[] } | undefined {
  const tags = image.fileDirectory;
  const [matrix, scale, tie] = [
    tags.getValue("ModelTransformation"),
    tags.getValue("ModelPixelScale"),
    tags.getValue("ModelTiepoint") ?? [0, 0, 0, 0, 0],
  ];
  if (matrix && (matrix[1] !== 0 || matrix[4] !== 0)) {
    throw invalidInput(`${name} is rotated; make it north-up first, for example with gdalwarp.`);
  }
  const step = matrix ? [matrix[0], matrix[5]] : scale && [scale[0], -scale[1]];
  if (!step) return undefined;
  const anchor = matrix ? [matrix[3], matrix[7]] : step.map((width, axis) => tie[3 + axis] - tie[axis] * width);
  if (![...step, ...anchor].every(Number.isFinite) || step.includes(0)) throw new Error("its cells have no size");
  const shift = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  return { corner: anchor.map((at, axis) => at - shift * step[axis]), step };
}

function inMetres(grid: Grid, image: GeoTIFFImage, name: string, notes: string[]): Grid {
  const { cellSize, origin, rows } = grid;
  const keys = image.getGeoKeys();
  const foot = FEET[keys?.ProjLinearUnitsGeoKey];
  if (cellSize && keys?.GTModelTypeGeoKey === GEOGRAPHIC_MODEL) {
    const latitude = origin[1] + (rows * cellSize[1]) / 2;
    const narrowing = Math.cos((latitude * Math.PI) / 180);
    if (!(Math.abs(latitude) < 90)) throw new Error(`its centre is at latitude ${latitude}`);
    notes.push(`${name} is in degrees; its cells were measured in metres at its centre.`);
    return {
      ...grid,
      origin: [0, 0],
      cellSize: [cellSize[0] * METRES_A_DEGREE * narrowing, cellSize[1] * METRES_A_DEGREE],
    };
  }
  if (!cellSize || !foot) return grid;
  const heights = FEET[keys?.VerticalUnitsGeoKey]
    ? "and heights were"
    : "were (but not heights, whose unit it does not give)";
  notes.push(`${name} is in feet; its cells ${heights} converted to metres.`);
  return { ...grid, origin: [origin[0] * foot, origin[1] * foot], cellSize: [cellSize[0] * foot, cellSize[1] * foot] };
}

/** From a stored value to metres, or NaN. */
async function heightReader(image: GeoTIFFImage): Promise<(stored: number) => number> {
  const band = await image.getGDALMetadata(0);
  const [scale, offset] = [Number(band?.SCALE ?? 1), Number(band?.OFFSET ?? 0)];
  const unit = FEET[image.getGeoKeys()?.VerticalUnitsGeoKey] ?? 1;
  const marker = image.getGDALNoData() ?? Number.NaN;
  const isFloat32 = image.getSampleFormat() === FLOAT_SAMPLES && image.getBitsPerSample() === 32;
  const noData = isFloat32 ? Math.fround(marker) : marker;
  return (stored) => (isNoData(stored, noData) ? Number.NaN : (stored * scale + offset) * unit);
}

export async function readGeoTiff(source: ByteSource, notes: string[]): Promise<Grid> {
  const { name } = source;
  const image = await openImage(source);
  const [columns, rows, bands] = [image.getWidth(), image.getHeight(), image.getSamplesPerPixel()];
  checkCells(name, columns, rows);
  if (bands > 1) notes.push(`${name} has ${bands} bands; heights were taken from the first.`);
  const transform = transformOf(image, name);
  const [dx, dy] = transform?.step ?? [1, -1];
  const [stored, heightOf] = [await readBand(image, source), await heightReader(image)];

  const heights = new Float64Array(columns * rows);
  for (let y = 0; y < rows; y++) {
    const row = (dy > 0 ? y : rows - 1 - y) * columns;
    for (let x = 0; x < columns; x++) heights[y * columns + x] = heightOf(stored[row + (dx > 0 ? x : columns - 1 - x)]);
  }
  if (!transform) return { columns, rows, heights, origin: [0, 0] };
  const [x, y] = transform.corner;
  const origin: Grid["origin"] = [Math.min(x, x + columns * dx), Math.min(y, y + rows * dy)];
  return inMetres({ columns, rows, heights, origin, cellSize: [Math.abs(dx), Math.abs(dy)] }, image, name, notes);
}
