// Numbers as people write them. Whether "1,234" has a decimal comma is left to the column, which sees every cell.
export type DecimalMark = "." | ",";

export interface WrittenNumber {
  /** With a doubtful mark, the value if that mark is the decimal one. */
  readonly value: number;
  /** The decimal mark that this spelling implies, if any. */
  readonly mark?: DecimalMark;
  /** The mark could also separate thousands, as in 1.234. */
  readonly isDoubtful?: boolean;
}

const MISSING_TEXT = /^(|NA|N\/A|n\/a|#N\/A|<NA>|NaN|nan|NaT|null|NULL|\\N)$/;
const MISSING_NUMBER = /^(na|n\/a|n\.a\.|[-+]?nan|null|none|missing|[.?]|[-–—]+)$/i;

/** `cell` has no spaces round it. "None" or "-" can be a category, so they are missing only among numbers and dates. */
export function isMissing(cell: string, among: "text" | "numbers"): boolean {
  return MISSING_TEXT.test(cell) || (among === "numbers" && MISSING_NUMBER.test(cell));
}

export function otherMark(mark: DecimalMark): DecimalMark {
  return mark === "." ? "," : ".";
}

const SIMPLE = /^(\d*)(?:([.,])(\d*))?(?:[ed]([-+]?\d+))?$/i;
/** Groups of three digits, or of two as in India, and perhaps a fraction. */
const GROUPED = /^([1-9]\d{0,2}([., '’_])(?:(?:\d{3}\2)*|(?:\d\d\2)+)\d{3})(?:([.,])(\d*))?$/;

/** Reads any spelling; undefined for what is no number. `cell` has no spaces round it. */
export function parseNumber(cell: string): WrittenNumber | undefined {
  if (cell.length > 400) return undefined;
  const text = cell
    .replace(/[＋-９]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replace(/\s/g, " ");
  const sign = text[0] === "-" ? -1 : 1;
  const digits = text.replace(/^[-+]/, "");
  const simple = SIMPLE.exec(digits);
  if (simple) {
    const [, whole, mark, fraction = "", exponent] = simple;
    if (!whole && !fraction) return undefined;
    const isDoubtful = !exponent && fraction.length === 3 && /^[1-9]\d{0,2}$/.test(whole);
    return { value: sign * Number(`${whole}.${fraction}e${exponent ?? 0}`), mark: mark as DecimalMark, isDoubtful };
  }
  const [, whole, separator, mark, fraction = ""] = GROUPED.exec(digits) ?? [];
  if (!whole || separator === mark) return undefined;
  const implied = separator === "." || separator === "," ? otherMark(separator) : undefined;
  return {
    value: sign * Number(`${whole.replaceAll(separator, "")}.${fraction}`),
    mark: (mark as DecimalMark) ?? implied,
  };
}

/** A number with something round it: $5, 12 kg, 40%, (3.5) or 3.5-. */
export function isDressedNumber(cell: string): boolean {
  return cell.length < 40 && /^[-(<>~]?\p{Sc}? ?-?\d[\d., ]*([-)]|[\p{Sc}\p{L}%°/²³]{1,5})?$/u.test(cell);
}
