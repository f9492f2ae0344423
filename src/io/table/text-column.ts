import { isMissing, parseNumber } from "./numbers.ts";
import { type ColumnBuilder, columnError, quote, type Reading } from "./reading.ts";
import type { ColumnInfo, TextColumn } from "./types.ts";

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
      value = isMissing(copy, "text") ? "" : copy.normalize();
      if (this.known.size < 1_000_000) this.known.set(copy, value);
    }
    this.values.push(value);
  }

  finish(): TextColumn {
    const { values } = this;
    if (this.isGuess) {
      const numbers = new Set([...this.known.values()].filter(parseNumber));
      const isWord = (value: string) => !numbers.has(value) && !isMissing(value, "numbers");
      const count = (test: (value: string) => boolean) => values.reduce((sum, value) => sum + Number(test(value)), 0);
      if (numbers.size > 0 && count((value) => numbers.has(value)) > count(isWord)) {
        const row = values.findIndex(isWord);
        const problem = `is mostly numbers but has ${quote(this.reading, { row, cell: values[row] })}`;
        throw columnError(
          this.reading,
          this.column,
          `${problem}; correct it, or leave the cell empty if it is missing`,
        );
      }
    }
    return { name: this.column.name, kind: "text", values };
  }
}
