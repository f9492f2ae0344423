// Zarr versions 2 and 3. zarrita finds and decodes the chunks.
import type * as Zarrita from "zarrita";
import { bytesOf, decodeValues } from "../../formats/dtype.ts";
import { packingOf } from "../../formats/packing.ts";
import { offsetOf, product } from "../../formats/strides.ts";
import { checkLimit } from "../../support/checks.ts";
import { HaloclineError, invalidInput, messageOf } from "../../support/errors.ts";
import { type ChunkLoader, chunkedReader, MOST_CHUNK_BYTES } from "./chunked.ts";
import type { Folder } from "./folders.ts";
import type { Opening, Part } from "./part.ts";
import { chooseVariable, partOf, runAxisOf } from "./variables.ts";
import { addGuardedCodecs, withGuardedCodecs } from "./zarr-codecs.ts";
import { arrayAt, arraysIn, asStrictJson, METADATA_FILE, type ZarrVariable } from "./zarr-metadata.ts";

/** A store whose root is the variable. */
function storeOf(folder: Folder, { name }: ZarrVariable): Zarrita.AsyncReadable {
  const pathOf = (key: string) => `${name}${key}`.replace(/^\//, "");
  return {
    async get(key) {
      const bytes = await folder.readWhole(pathOf(key));
      return bytes && METADATA_FILE.test(key)
        ? new TextEncoder().encode(withGuardedCodecs(asStrictJson(bytes)))
        : bytes;
    },
    async getRange(key, range) {
      const source = await folder.open(pathOf(key));
      if (!("suffixLength" in range)) return source?.read(range.offset, range.length);
      return source?.read(source.size - range.suffixLength, range.suffixLength);
    },
  };
}

/** zarrita's failure as a message about `what`. */
async function decoding<T>(what: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    const { name, cause } = Object(error) as Error;
    if (error instanceof HaloclineError || name === "AbortError") throw error;
    const remedy = name === "UnknownCodecError" ? "save it with blosc, zstd or gzip" : "it may be truncated or damaged";
    throw invalidInput(`${what} cannot be decoded (${messageOf(cause ?? error)}); ${remedy}.`);
  }
}

async function findVariable(folder: Folder, opening: Opening): Promise<ZarrVariable> {
  const asked = opening.options.variable?.replace(/^\//, "");
  const variables = (asked && (await arrayAt(folder, asked))) || (await arraysIn(folder));
  if (variables.length === 0) {
    throw invalidInput(
      `No Zarr array of numbers was found in ${folder.name}; check the path, or name one with --variable.`,
    );
  }
  return variables[0].name === "" ? variables[0] : chooseVariable(folder.name, variables, opening);
}

export async function openZarr(folder: Folder, opening: Opening): Promise<Part> {
  const variable = await findVariable(folder, opening);
  const { shape, attributes } = variable;
  const title = variable.name ? `${folder.name}/${variable.name}` : folder.name;
  const { open, registry } = await import("zarrita");
  addGuardedCodecs(registry);
  const openArray = variable.version === 2 ? open.v2 : open.v3;
  const array = await decoding(title, () => openArray(storeOf(folder, variable), { kind: "array" }));
  const { chunks } = array;
  if (!Array.isArray(chunks) || chunks.length !== shape.length || !chunks.every((n) => Number.isInteger(n) && n > 0)) {
    throw invalidInput(`The Zarr metadata of ${title} give no valid chunk shape; write it again.`);
  }
  const dtype = { ...variable.dtype, littleEndian: true };
  const chunkBytes = product(chunks) * dtype.bytes;
  checkLimit(`bytes in a chunk of ${title}`, chunkBytes, MOST_CHUNK_BYTES, "save it with smaller chunks");

  const load: ChunkLoader = (index, { start }) => {
    opening.options.signal?.throwIfAborted();
    return decoding(`Chunk ${index.join(".")} of ${title}`, async () => {
      const { data, stride: strides } = await array.getChunk(index);
      const bytes = bytesOf(data as ArrayBufferView);
      if (bytes.length !== chunkBytes) throw new Error(`it has ${bytes.length} bytes, not ${chunkBytes}`);
      const inChunk = start.map((at, axis) => at % chunks[axis]);
      return { values: decodeValues(bytes, dtype), offset: offsetOf(inChunk, strides), strides };
    });
  };
  // Zero is the fill value of every array whose writer chose none, so it is a value like any other.
  const packing = packingOf(attributes, dtype, Number(array.fillValue) || undefined);
  const stored = { ...variable, dtype, packing, chunks, read: chunkedReader(chunks, chunkBytes, load) };
  return partOf(title, stored, runAxisOf(title, variable, opening));
}
