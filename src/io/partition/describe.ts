// Works out how a text file is cut into records, and what stands above them.
import { encodeAscii, type TextLayout } from "../../formats/records.ts";
import { HaloclineError } from "../../support/errors.ts";
import { decodeHead, detectEncoding, type Encoding } from "../encoding.ts";
import { isValue, kindOfColumn } from "../table/kinds.ts";
import { type TextLayout as Sniffed, sniffText } from "../table/sniff.ts";
import { Splitter } from "../table/splitter.ts";
import type { TableOptions } from "../table/types.ts";
import { headOf, type StagedFile } from "./stored.ts";

/** A head grows by steps of four until it shows a few records. */
const FIRST_HEAD_BYTES = 1 << 16;
const LAST_HEAD_BYTES = 1 << 24;

/** Any bytes can be read as this, and its line breaks, quotes and delimiters are those of ASCII. */
const ANY_BYTES: Encoding = { name: "windows-1252", markBytes: 0, isStated: false };

const BY_EXTENSION = new Map<string, TextLayout["format"]>([
  ["csv", "csv"],
  ["tsv", "csv"],
  ["psv", "csv"],
  ["jsonl", "jsonl"],
  ["ndjson", "jsonl"],
  ["json", "jsonl"],
  ["log", "lines"],
]);

export interface TextOptions extends Pick<TableOptions, "encoding" | "delimiter" | "header"> {
  format?: TextLayout["format"];
}

export interface Described {
  layout: TextLayout;
  notes: string[];
}

/** Records are moved and never decoded, so an encoding that cannot be told is no obstacle. */
export function encodingOf(head: Uint8Array, name: string, stated: string | undefined): Encoding {
  try {
    return detectEncoding(head, name, stated);
  } catch (error) {
    if (stated !== undefined || head[0] === 0 || head[0] === 0xff) throw error;
    return ANY_BYTES;
  }
}

/** The end of the line that starts at `offset`, and how it ends. */
function lineFrom(head: Uint8Array, offset: number, encoding: string, isCsv: boolean) {
  const step = encodeAscii("\n", encoding).length;
  const is = (at: number, character: string): boolean =>
    encodeAscii(character, encoding).every((byte, i) => head[at + i] === byte);
  let loneReturn: number | undefined;
  for (let at = offset, quoted = false; at < head.length; at += step) {
    if (head[at] > 34) continue;
    if (isCsv && is(at, '"')) quoted = !quoted;
    if (quoted) continue;
    if (is(at, "\n")) return { end: at + step, lineEnding: "\n" as const };
    if (!is(at, "\r")) continue;
    if (is(at + step, "\n")) return { end: at + 2 * step, lineEnding: "\r\n" as const };
    loneReturn ??= at + step;
    if (isCsv) break;
  }
  return loneReturn === undefined ? undefined : { end: loneReturn, lineEnding: "\r" as const };
}

/** For a file whose name does not say. Prose, which any delimiter cuts somehow, must not pass. */
function isTable({ body, names, delimiter, hasHeader, header }: Sniffed, extension: string): boolean {
  const even = body.every(({ cells }) => cells.length >= names.length && !cells.slice(names.length).some(Boolean));
  const hasValues = names.some((_, i) => body.filter(({ cells }) => isValue(cells[i] ?? "")).length > body.length / 2);
  if (delimiter === " " || names.length === 1) return even && hasValues && header?.line === 1;
  return even && (extension !== "txt" || (hasHeader && hasValues));
}

function startsWithFullRow(head: Uint8Array, { decoding, delimiter, names }: Sniffed): boolean {
  const splitter = new Splitter(delimiter, "the file");
  splitter.feed(decodeHead(head, decoding), false);
  return splitter.next() && splitter.count === names.length && splitter.cells().every(Boolean);
}

function describeHead(file: StagedFile, head: Uint8Array, options: TextOptions): Described | undefined {
  const isWhole = head.length === file.size;
  const mayGrow = !isWhole && head.length < LAST_HEAD_BYTES;
  const decoding = encodingOf(head, file.name, options.encoding);
  const encoding = decoding.isStated ? decoding.name : undefined;
  const start = decoding.markBytes;
  const { format } = options;

  let sniffed: Sniffed | undefined;
  try {
    const { delimiter, header } = options;
    if ((format ?? "csv") === "csv")
      sniffed = sniffText(head, isWhole, { delimiter, header, encoding: decoding.name }, file.name);
  } catch (error) {
    if (format && mayGrow) return undefined;
    if (format || !(error instanceof HaloclineError)) throw error;
  }
  if (!format && sniffed && !isTable(sniffed, file.extension)) sniffed = undefined;

  const hasHeader = sniffed ? sniffed.hasHeader : options.header === true;
  // Whatever is taken for a title is repeated in every block, so the user's word on the first row overrules the guess.
  const startsAtTop = options.header === false || (options.header && sniffed && startsWithFullRow(head, sniffed));
  const headerOffset = sniffed && !startsAtTop ? sniffed.headerOffset : start;
  const line = lineFrom(head, headerOffset, decoding.name, sniffed !== undefined);
  if (mayGrow && (!line || line.end === head.length)) return undefined;
  const headerEnd = line && !sniffed?.units ? line.end : head.length;
  const dataOffset = hasHeader ? Math.min(headerEnd, sniffed?.dataOffset ?? head.length) : headerOffset;
  const common = { encoding, lineEnding: line?.lineEnding ?? "\n", headerOffset, dataOffset };
  if (!sniffed) return { layout: { format: format ?? "lines", ...common }, notes: [] };
  const { delimiter, names, body } = sniffed;
  const rows = body.map(({ cells }) => cells);
  const startsWithValue = ["number", "time"].includes(kindOfColumn(rows, 0));
  const layout = { format: "csv" as const, delimiter, columns: names.length, startsWithValue, ...common };
  return { layout, notes: headerOffset === sniffed.headerOffset ? sniffed.notes : [] };
}

/** What the name says, unless it is no log and its lines are JSON. */
async function plainFormat(file: StagedFile): Promise<TextLayout["format"] | undefined> {
  const named = BY_EXTENSION.get(file.extension);
  const head = await headOf(file, 1024);
  return named !== "lines" && /^\s*\{\s*"/.test(decodeHead(head, encodingOf(head, file.name, undefined)))
    ? "jsonl"
    : named;
}

/** `likely` is the format of the files that this one goes with. */
export async function describeText(
  file: StagedFile,
  given: TextOptions,
  likely?: TextLayout["format"],
): Promise<Described> {
  const format = given.format ?? (given.delimiter ? "csv" : ((await plainFormat(file)) ?? likely));
  const options: TextOptions = file.converted ? { format: "csv", delimiter: ",", header: true } : { ...given, format };
  for (let length = FIRST_HEAD_BYTES; ; length *= 4) {
    const described = describeHead(file, await headOf(file, length), options);
    if (described) return described;
  }
}
