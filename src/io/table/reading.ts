// What the columns of one pass over a table share.
import { type HaloclineError, invalidInput, show } from "../../support/errors.ts";
import type { DecimalMark } from "./numbers.ts";
import type { CellSink } from "./row-source.ts";
import type { Column, ColumnInfo, TableOptions } from "./types.ts";

export interface Reading {
  readonly file: string;
  readonly options: TableOptions;
  readonly delimiter?: string;
  /** Decimal marks that some cell of the table has shown beyond doubt. */
  readonly marks: Set<DecimalMark>;
  placeOf(row: number): string;
  note(sentence: string): void;
}

export interface ColumnBuilder extends CellSink {
  /** Settles what only the whole column can tell. */
  finish(): Column;
}

/** A cell kept for a message. */
export interface Witness {
  readonly row: number;
  readonly cell: string;
}

export function quote(reading: Reading, { row, cell }: Witness): string {
  return `${show(cell)} at ${reading.placeOf(row)}`;
}

export function columnError(reading: Reading, column: ColumnInfo, problem: string): HaloclineError {
  const name = column.name === `column ${column.number}` ? column.number : show(column.name);
  return invalidInput(`Column ${name} of ${reading.file} ${problem}.`);
}

/** A Float64Array that grows. */
export class NumberList {
  length = 0;
  private values = new Float64Array(64);

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  at(index: number): number {
    return this.values[index];
  }

  toArray(): Float64Array {
    return this.values.slice(0, this.length);
  }
}

/** The line of each row. Only the jumps are kept, as at a blank line, so a tidy file costs nothing. */
export class Places {
  length = 0;
  private readonly rows = new NumberList();
  private readonly shifts = new NumberList();
  private shift = -1;

  push(place: number): void {
    if (place - this.length !== this.shift) {
      this.shift = place - this.length;
      this.rows.push(this.length);
      this.shifts.push(this.shift);
    }
    this.length++;
  }

  at(row: number): number {
    let [low, high] = [0, this.rows.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.rows.at(middle) <= row) low = middle;
      else high = middle;
    }
    return row + this.shifts.at(low);
  }
}
