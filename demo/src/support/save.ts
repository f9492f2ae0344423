// Results as files in the user's downloads folder.
import { type CsvColumn, formatCsv } from "halocline/io";
import { drawFigure, type Figure } from "halocline/plot";

export interface Download {
  /** The file's name. Its extension is the button's label. */
  name: string;
  make(): BlobPart | Promise<BlobPart>;
}

const PNG_SCALE = 2;

/** The browser reads the blob some time after the click. */
const KEEP_BLOB_MS = 60_000;

export async function save({ name, make }: Download): Promise<void> {
  const href = URL.createObjectURL(new Blob([await make()], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_BLOB_MS);
}

export const csvFile = (name: string, columns: () => readonly CsvColumn[]): Download => ({
  name: `${name}.csv`,
  make: () => formatCsv(columns()),
});

/** As the command's --json writes it: plain arrays, and null for NaN. */
export const jsonFile = (name: string, value: unknown): Download => ({
  name: `${name}.json`,
  make: () => JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item)),
});

export const pngOf = (canvas: HTMLCanvasElement): Promise<Blob> =>
  new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The picture could not be made.")))),
  );

async function rasterise(svg: string): Promise<Blob> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const size = { width: PNG_SCALE * image.width, height: PNG_SCALE * image.height };
  const canvas = Object.assign(document.createElement("canvas"), size);
  canvas.getContext("2d")?.drawImage(image, 0, 0, size.width, size.height);
  return pngOf(canvas);
}

/** In the light theme and with its title, as a report wants it. */
export const figureFiles = (name: string, figure: () => Figure): Download[] => [
  { name: `${name}.svg`, make: () => drawFigure(figure()) },
  { name: `${name}.png`, make: () => rasterise(drawFigure(figure())) },
];
