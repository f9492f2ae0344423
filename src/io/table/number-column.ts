import { type DecimalMark, isMissing, otherMark, parseNumber } from "./numbers.ts";
import { type ColumnBuilder, columnError, NumberList, quote, type Reading, type Witness } from "./reading.ts";
import type { ColumnInfo, NumberColumn } from "./types.ts";

const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** What a column has shown of one mark. */
interface Evidence {
  /** The first cell that makes sense only if this is the decimal mark. */
  sure?: Witness;
  /** The first cell like 1.234, and the rows of all such. */
  doubtful?: Witness;
  readonly doubtfulRows: number[];
}

export class NumberBuilder implements ColumnBuilder {
  readonly index: number;
  private readonly values = new NumberList();
  private readonly evidence: Record<DecimalMark, Evidence> = { ".": { doubtfulRows: [] }, ",": { doubtfulRows: [] } };
  /** The character code of the decimal mark, once it is sure. */
  private markCode = -1;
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

  /** The fast path: a sign, digits and the known decimal mark. */
  addText(text: string, start: number, end: number): void {
    const isNegative = text.charCodeAt(start) === MINUS;
    const first = isNegative ? start + 1 : start;
    let [digits, markAt, at] = [0, -1, first];
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
      else if (code === this.markCode && markAt < 0) markAt = at;
      else break;
    }
    const decimals = markAt < 0 ? 0 : end - markAt - 1;
    if (at < end || end - first <= (markAt < 0 ? 0 : 1)) this.addWritten(text.slice(start, end).trim());
    else if (digits <= Number.MAX_SAFE_INTEGER && decimals <= 22) {
      // Both are exact in f64, so their quotient is correctly rounded (Clinger 1990).
      this.values.push((isNegative ? -digits : digits) / POWERS_OF_TEN[decimals]);
    } else {
      const cell = text.slice(start, end);
      this.addNumber(Number(this.markCode === COMMA ? cell.replace(",", ".") : cell));
    }
  }

  private addWritten(cell: string): void {
    const written = parseNumber(cell);
    if (!written && !isMissing(cell, "numbers")) this.refuse(cell);
    if (written?.mark) {
      const row = this.values.length;
      const evidence = this.evidence[written.mark];
      if (written.isDoubtful) {
        evidence.doubtful ??= { row, cell };
        evidence.doubtfulRows.push(row);
      } else if (!evidence.sure) {
        evidence.sure = { row, cell };
        this.markCode = written.mark === "." ? POINT : COMMA;
        this.reading.marks.add(written.mark);
      }
    }
    this.addNumber(written?.value ?? Number.NaN);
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
    const { reading } = this;
    const { ".": point, ",": comma } = this.evidence;
    const stated = reading.options.decimal;
    const against = stated && this.evidence[otherMark(stated)].sure;
    if (against) throw this.error(`has ${quote(reading, against)}, which does not fit --decimal "${stated}"`);
    if (point.sure && comma.sure) {
      const both = `${quote(reading, point.sure)} and ${quote(reading, comma.sure)}`;
      throw this.error(`mixes decimal points and decimal commas, as in ${both}; write them all one way`);
    }
    if (stated || point.sure || comma.sure) return stated ?? (point.sure ? "." : ",");
    const doubtful = comma.doubtful ?? point.doubtful;
    if (!doubtful) return ".";
    const custom = reading.delimiter === ";" ? "," : ".";
    if (!this.evidence[otherMark(custom)].doubtful && (custom === "," || !reading.marks.has(","))) return custom;
    if (reading.marks.size === 1) return [...reading.marks][0];
    const remedy = 'say which mark is the decimal one with --decimal "." or --decimal ","';
    throw this.error(`has ${quote(reading, doubtful)}, whose mark may separate decimals or thousands; ${remedy}`);
  }

  finish(): NumberColumn {
    const values = this.values.toArray();
    const mark = this.decimalMark();
    const { doubtful, doubtfulRows } = this.evidence[otherMark(mark)];
    for (const row of doubtfulRows) values[row] = Math.round(values[row] * 1000);
    if (doubtful && !this.reading.options.decimal) {
      const read = `${quote(this.reading, doubtful)} was read as ${values[doubtful.row]}`;
      this.reading.note(`${read}, since other cells have "${mark}" as their decimal mark; --decimal overrides that.`);
    }
    return { name: this.column.name, kind: "number", values };
  }
}
