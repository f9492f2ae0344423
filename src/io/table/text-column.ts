import { isDressedNumber, isMissing, parseNumber } from "./numbers.ts";
import { type ColumnBuilder, columnError, quote, type Reading } from "./reading.ts";
import type { ColumnInfo, TextColumn } from "./types.ts";

/** Doses such as "5 mg" and "10 mg" are categories; more levels than this are measurements. */
const MOST_NUMBERED_LEVELS = 12;

export class TextBuilder implements ColumnBuilder {
  readonly index: number;
  private readonly values: string[] = [];
  /** Each spelling's one string, so that a million rows of ten categories hold ten. */
  private readonly known = new Map<string, string>();
  private readonly column: ColumnInfo;
  private readonly reading: Reading;
  private readonly isGuess: boolean;

  /** `isGuess` says that text was not asked for, only inferred from the first rows. */
  constructor(column: ColumnInfo, reading: Reading, isGuess: boolean) {
    this.index = column.number - 1;
    this.column = column;
    this.reading = reading;
    this.isGuess = isGuess;
  }

  addNumber(value: number): void {
    const text = String(value);
    this.addText(text, 0, text.length);
  }

  addText(text: string, start: number, end: number): void {
    const cell = text.slice(start, end).trim();
    let value = this.known.get(cell);
    if (value === undefined) {
      // A slice would keep its whole chunk of the file alive; a clone does not.
      const copy = cell.length > 12 ? structuredClone(cell) : cell;
      // Fixed-width exports pad with NUL.
      const clean = copy.replaceAll("\0", "").trim();
      value = isMissing(clean, "text") ? "" : clean.normalize();
      if (this.known.size < 1_000_000) this.known.set(copy, value);
    }
    this.values.push(value);
  }

  /** A few stray words or a unit must not turn a column of numbers into as many categories. */
  private checkIsText(): void {
    const { values, reading } = this;
    const levels = [...new Set(this.known.values())];
    const numbers = new Set(levels.filter(parseNumber));
    const dressed = levels.filter(isDressedNumber);
    const numeric = new Set(dressed.length > MOST_NUMBERED_LEVELS ? [...numbers, ...dressed] : numbers);
    if (numeric.size === 0) return;
    const present = values.filter((value) => !isMissing(value, "numbers"));
    const stray = present.find((value) => !numbers.has(value));
    if (!stray || present.filter((value) => numeric.has(value)).length <= present.length / 2) return;
    const problem = `is mostly numbers but has ${quote(reading, { row: values.indexOf(stray), cell: stray })}`;
    throw columnError(reading, this.column, `${problem}; write plain numbers, and leave a missing cell empty`);
  }

  finish(): TextColumn {
    if (this.isGuess) this.checkIsText();
    return { name: this.column.name, kind: "text", values: this.values };
  }
}
