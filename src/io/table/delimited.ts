// CSV and its relatives, streamed.
import { checkLimit } from "../../support/checks.ts";
import { invalidInput, show } from "../../support/errors.ts";
import { decodeChunks } from "../encoding.ts";
import { type Content, readHead } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { COMMENTS_NOTE, isComment } from "./header.ts";
import type { CellSink, RowSource } from "./row-source.ts";
import { sniffText, type TextLayout } from "./sniff.ts";
import { Splitter } from "./splitter.ts";
import type { TableOptions } from "./types.ts";

/** Very long rows need more than the usual head to show a few of them. */
async function headWithRows(content: Content): Promise<Pick<Content, "head" | "isShort">> {
  let { head, isShort } = content;
  const lines = () => head.reduce((count, byte) => count + (byte === 10 || byte === 13 ? 1 : 0), 0);
  while (!isShort && lines() < 16) {
    if (head.length > LIMITS.recordLength) {
      const what = `bytes in a line of ${content.name}`;
      checkLimit(what, Math.floor(head.length / (lines() + 1)), LIMITS.recordLength, "check that it is a table");
      if (head.length > 4 * LIMITS.recordLength) break;
    }
    ({ head, isShort } = await readHead(content.chunks(), 4 * head.length));
  }
  return { head, isShort };
}

/** False for a blank line or a comment; a row of the wrong width is refused. */
function isRecord(splitter: Splitter, { names, delimiter, hasHeader, notes }: TextLayout, file: string): boolean {
  const { text, starts, ends, count } = splitter;
  // Most rows have the right width and start with a digit, a letter or a minus, and so are neither blank nor comments.
  const first = text.charCodeAt(starts[0]);
  const fits = count === names.length || (count === names.length + 1 && starts[count - 1] === ends[count - 1]);
  if (fits && ends[0] > starts[0] && first < 127 && (first > 47 || first === 45)) return true;
  const cells = splitter.cells();
  if (!cells.some((cell) => cell && cell !== "\x1a")) return false;
  const isWide = count >= names.length && !cells.slice(names.length).some(Boolean);
  if (!splitter.isQuoted(0) && isComment(cells, isWide ? count : undefined)) {
    if (isWide && !notes.includes(COMMENTS_NOTE)) notes.push(COMMENTS_NOTE);
    return false;
  }
  if (isWide) return true;
  const found = `Line ${splitter.line} of ${file}, ${show(cells.join(delimiter))}, has ${count} cell${count > 1 ? "s" : ""}`;
  const remedy =
    count < names.length ? "complete or remove the line" : `put quotes round any cell that holds ${show(delimiter)}`;
  const expected = `${hasHeader ? "the header has" : "other rows have"} ${names.length}`;
  throw invalidInput(`${found} but ${expected}; ${remedy}, or name another separator with --delimiter.`);
}

function addCells(splitter: Splitter, sinks: readonly CellSink[]): void {
  for (const sink of sinks) {
    if (splitter.isQuoted(sink.index)) {
      const cell = splitter.cell(sink.index);
      sink.addText(cell, 0, cell.length);
    } else {
      sink.addText(splitter.text, splitter.starts[sink.index], splitter.ends[sink.index]);
    }
  }
}

export async function openDelimited(content: Content, options: TableOptions): Promise<RowSource> {
  const { head, isShort } = await headWithRows(content);
  return delimitedRows(content, sniffText(head, isShort, options, content.name));
}

/** The rows of a text whose layout is known. They start at the first line of `layout.body`. */
export function delimitedRows(content: Content, layout: TextLayout): RowSource {
  const { names, hasHeader, delimiter, body, notes } = layout;
  const firstLine = body[0].line;

  async function scan(sinks: readonly CellSink[], beginRow: (line: number) => void): Promise<void> {
    const splitter = new Splitter(delimiter, content.name);
    const take = (text: string, isLast: boolean) => {
      splitter.feed(text, isLast);
      while (splitter.next()) {
        if (splitter.line < firstLine || !isRecord(splitter, layout, content.name)) continue;
        beginRow(splitter.line);
        addCells(splitter, sinks);
      }
    };
    let waiting = "";
    for await (const text of decodeChunks(content.chunks(), content.name, layout.decoding)) {
      // An unfinished record is split again from its start, so wait until the text has doubled: time stays linear.
      waiting += text;
      if (waiting.length < splitter.pending) continue;
      take(waiting, false);
      waiting = "";
    }
    take(waiting, true);
  }

  return { names, hasHeader, delimiter, notes, unit: "line", sample: body.map((row) => row.cells), scan };
}
