import { type DecimalMark, isMissing, otherMark, parseNumber, type WrittenNumber } from "./numbers.ts";
import { PlainNumber } from "./plain-number.ts";
import { type ColumnBuilder, columnError, NumberList, quote, type Reading, type Witness } from "./reading.ts";
import type { ColumnInfo, NumberColumn } from "./types.ts";

/** What a column has shown of one mark. */
interface Evidence {
  /** The first cell that makes sense only if this is the decimal mark. */
  sure?: Witness;
  /** The first cell like 1.234, and the rows of all such. */
  doubtful?: Witness;
  readonly doubtfulRows: NumberList;
}

export class NumberBuilder implements ColumnBuilder {
  readonly index: number;
  private readonly values = new NumberList();
  private readonly plain = new PlainNumber();
  private readonly point: Evidence = { doubtfulRows: new NumberList() };
  private readonly comma: Evidence = { doubtfulRows: new NumberList() };
  private readonly column: ColumnInfo;
  private readonly reading: Reading;

  constructor(column: ColumnInfo, reading: Reading) {
    this.index = column.number - 1;
    this.column = column;
    this.reading = reading;
  }

  addNumber(value: number): void {
    if (Math.abs(value) === Infinity) this.refuse(String(value));
    this.values.push(value);
  }

  addText(text: string, start: number, end: number): void {
    const written = this.plain.read(text, start, end) ? this.plain : this.readWritten(text.slice(start, end).trim());
    const evidence = written.mark && this.evidence(written.mark);
    // Once a mark is sure, more cells with it tell nothing.
    if (written.mark && evidence && !evidence.sure) {
      const row = this.values.length;
      if (written.isDoubtful) {
        evidence.doubtful ??= { row, cell: text.slice(start, end).trim() };
        evidence.doubtfulRows.push(row);
      } else {
        evidence.sure = { row, cell: text.slice(start, end).trim() };
        this.reading.marks.add(written.mark);
      }
    }
    this.addNumber(written.value);
  }

  private readWritten(cell: string): WrittenNumber {
    return isMissing(cell, "numbers") ? { value: Number.NaN } : (parseNumber(cell) ?? this.refuse(cell));
  }

  private evidence(mark: DecimalMark): Evidence {
    return mark === "." ? this.point : this.comma;
  }

  private refuse(cell: string): never {
    const found = quote(this.reading, { row: this.values.length, cell });
    const what = /^[-+]?inf/i.test(cell) ? "a finite number" : "a number";
    throw this.error(`has ${found}, which is not ${what}; correct it, or leave the cell empty if it is missing`);
  }

  private error(problem: string): Error {
    return columnError(this.reading, this.column, problem);
  }

  /** The user's word comes first, then the column's own cells, the other columns, and the custom of the delimiter. */
  private decimalMark(): DecimalMark {
    const { reading, point, comma } = this;
    const stated = reading.options.decimal;
    const against = stated && this.evidence(otherMark(stated)).sure;
    if (against) throw this.error(`has ${quote(reading, against)}, which does not fit --decimal "${stated}"`);
    if (point.sure && comma.sure) {
      const both = `${quote(reading, point.sure)} and ${quote(reading, comma.sure)}`;
      throw this.error(`mixes decimal points and decimal commas, as in ${both}; write them all one way`);
    }
    if (stated || point.sure || comma.sure) return stated ?? (point.sure ? "." : ",");
    const doubtful = comma.doubtful ?? point.doubtful;
    if (!doubtful) return ".";
    const custom = reading.delimiter === ";" ? "," : ".";
    if (!this.evidence(otherMark(custom)).doubtful && (custom === "," || !reading.marks.has(","))) return custom;
    if (reading.marks.size === 1) return [...reading.marks][0];
    const remedy = 'say which mark is the decimal one with --decimal "." or --decimal ","';
    throw this.error(`has ${quote(reading, doubtful)}, whose mark may separate decimals or thousands; ${remedy}`);
  }

  finish(): NumberColumn {
    const values = this.values.toArray();
    const mark = this.decimalMark();
    const { doubtful, doubtfulRows } = this.evidence(otherMark(mark));
    for (const row of doubtfulRows.toArray()) values[row] = Math.round(values[row] * 1000);
    if (doubtful && !this.reading.options.decimal) {
      const read = `${quote(this.reading, doubtful)} was read as ${values[doubtful.row]}`;
      this.reading.note(`${read}, since other cells have "${mark}" as their decimal mark; --decimal overrides that.`);
    }
    return { name: this.column.name, kind: "number", values };
  }
}
