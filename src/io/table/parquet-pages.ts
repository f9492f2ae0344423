// One column of a Parquet row group, a page at a time. hyparquet's own readers decode a whole row group at once, and
// a row group may hold all the rows of a file.
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert } from "hyparquet/src/convert.js";
import type { ByteSource } from "../../formats/byte-source.ts";
import { checkLimit } from "../../support/checks.ts";
import { LIMITS } from "../limits.ts";

export type ColumnDecoder = Parameters<typeof readPage>[2];

/** A header has no stated length. It is some 30 bytes, unless it holds the page's least and greatest text. */
const HEADER_GUESSES = [1 << 10, 1 << 16, 1 << 22];

const readerOf = ({ buffer, byteOffset, length }: Uint8Array) => ({
  view: new DataView(buffer, byteOffset, length),
  offset: 0,
});

async function headerAt(source: ByteSource, offset: number, end: number) {
  for (const guess of HEADER_GUESSES) {
    const reader = readerOf(await source.read(offset, Math.min(guess, end - offset)));
    try {
      const header = parquetHeader(reader);
      if (reader.offset < guess) return { header, dataOffset: offset + reader.offset };
    } catch (error) {
      if (offset + guess >= end) throw error;
    }
  }
  throw new Error("a page's header does not end");
}

/** The values of each page from byte `start` to `end`, for a column that is not nested and has `rows` rows. */
export async function* pagesOf(
  source: ByteSource,
  { start, end, rows }: { start: number; end: number; rows: number },
  decoder: ColumnDecoder,
): AsyncGenerator<ArrayLike<unknown>> {
  let dictionary: ReturnType<typeof convert> | undefined;
  for (let offset = start; offset < end; ) {
    const { header, dataOffset } = await headerAt(source, offset, end);
    const [packed, unpacked] = [header.compressed_page_size, header.uncompressed_page_size];
    const count = (header.data_page_header ?? header.data_page_header_v2)?.num_values ?? 0;
    const entries = header.dictionary_page_header?.num_values ?? 0;
    if (!(packed >= 0 && count <= rows && entries <= 8 * unpacked)) throw new Error("a page's sizes cannot be right");
    checkLimit(`bytes in a page of ${source.name}`, unpacked, LIMITS.wholeFile, "write it with smaller pages");
    const { data = [] } = readPage(
      readerOf(await source.read(dataOffset, packed)),
      header,
      decoder,
      dictionary,
      undefined,
      0,
    );
    offset = dataOffset + packed;
    if (header.type === "DICTIONARY_PAGE") dictionary = convert(data, decoder);
    else yield data;
  }
}
