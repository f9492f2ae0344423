import type { Run } from "../engine/types.ts";
import { formatNumber, plural } from "../support/format.ts";

/** Text from a user's file must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

/** Aligned lines. A column whose first value is a number is set to the right. */
export function table(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string[] {
  const cells = [header, ...rows].map((row) =>
    row.map((cell) => (typeof cell === "number" ? formatNumber(cell) : cell)),
  );
  const widths = header.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    typeof rows[0]?.[column] === "number" ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}

export function describeRun({ backend, device, tiles, seconds, notes }: Run): string[] {
  return [
    `Ran on ${backend} (${device}), ${plural(tiles, "tile")}, in ${formatNumber(seconds, 3)} s.`,
    ...notes.map((note) => `Note: ${note}`),
  ];
}

const NUMBERS_PER_CHUNK = 8192;

/** JSON in pieces, since a large field would pass the longest string. Typed arrays become plain, and NaN null. */
function* json(value: unknown): Generator<string> {
  if (ArrayBuffer.isView(value)) {
    const numbers = value as Float64Array;
    for (let i = 0; i < numbers.length; i += NUMBERS_PER_CHUNK) {
      yield (i ? "," : "[") + JSON.stringify(Array.from(numbers.subarray(i, i + NUMBERS_PER_CHUNK))).slice(1, -1);
    }
    yield numbers.length ? "]" : "[]";
  } else if (typeof value !== "object" || value === null || "toJSON" in value) {
    yield JSON.stringify(value) ?? "null";
  } else {
    const isList = Array.isArray(value);
    const entries = Object.entries(value).filter(
      ([, item]) => isList || (item !== undefined && typeof item !== "function"),
    );
    yield isList ? "[" : "{";
    for (const [i, [key, item]] of entries.entries()) {
      yield (i ? "," : "") + (isList ? "" : `${JSON.stringify(key)}:`);
      yield* json(item);
    }
    yield isList ? "]" : "}";
  }
}

/** Pieces joined into runs of about 64 kB, then a line end. */
export function* jsonDocument(value: unknown): Generator<string> {
  let text = "";
  for (const piece of json(value)) {
    text += piece;
    if (text.length < 65_536) continue;
    yield text;
    text = "";
  }
  yield `${text}\n`;
}

export async function print(chunks: Iterable<string>): Promise<void> {
  for (const chunk of chunks) {
    if (!process.stdout.write(chunk)) await new Promise((resolve) => process.stdout.once("drain", resolve));
  }
}

export function printLines(lines: readonly string[]): Promise<void> {
  return print([`${printable(lines.join("\n"))}\n`]);
}
