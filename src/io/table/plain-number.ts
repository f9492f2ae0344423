// The fast path for numbers such as -12.5 and 1,25e-3: read in place, and rounded exactly as `Number` rounds them.
const [SPACE, PLUS, COMMA, MINUS, POINT, ZERO, LOWER_E] = [32, 43, 44, 45, 46, 48, 101];

/** Those that f64 holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** a·b minus its rounded value, exactly (Dekker 1971). */
function productError(a: number, b: number): number {
  const aSplit = a * 134_217_729;
  const bSplit = b * 134_217_729;
  const aHigh = aSplit - (aSplit - a);
  const bHigh = bSplit - (bSplit - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** (head·10^tailDigits + tail) / 10^decimals, correctly rounded; NaN where that cannot be made sure of. */
function quotient(head: number, tail: number, tailDigits: number, decimals: number): number {
  if (decimals < 0 || decimals > 22 || tailDigits > 7) return Number.NaN;
  const divisor = POWERS_OF_TEN[decimals];
  // Two exact numbers have a correctly rounded quotient (Clinger 1990).
  if (tailDigits === 0) return head / divisor;
  const scale = POWERS_OF_TEN[tailDigits];
  const rough = (head * scale) / divisor;
  const remainder = head * scale - rough * divisor - productError(rough, divisor);
  const rest = (remainder + (productError(head, scale) + tail)) / divisor;
  // `rest` is good to 2^-52, so the sum is right unless it is next to a tie.
  const sum = rough + rest * (1 - 1e-12);
  return sum === rough + rest * (1 + 1e-12) ? sum : Number.NaN;
}

/** The value of "e-03" at the end of a cell, or NaN. */
function exponentAt(text: string, start: number, end: number): number {
  const sign = text.charCodeAt(start + 1);
  const first = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  let exponent = (text.charCodeAt(start) | 32) === LOWER_E && first < end ? 0 : Number.NaN;
  for (let at = first; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    exponent = digit >= 0 && digit <= 9 ? exponent * 10 + digit : Number.NaN;
  }
  return sign === MINUS ? -exponent : exponent;
}

/** Holds the last number read, so that reading one allocates nothing. The fields are those of `WrittenNumber`. */
export class PlainNumber {
  value = Number.NaN;
  mark: "." | "," | undefined;
  isDoubtful = false;

  /** False if `text.slice(start, end)` is spelt in any other way. */
  read(text: string, start: number, end: number): boolean {
    while (start < end && text.charCodeAt(start) === SPACE) start++;
    const isNegative = start < end && text.charCodeAt(start) === MINUS;
    const first = isNegative ? start + 1 : start;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let markAt = -1;
    let at = first;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code < ZERO || code > ZERO + 9) {
        if (markAt >= 0 || (code !== POINT && code !== COMMA)) break;
        markAt = at;
      } else if (head < 1e14) {
        head = head * 10 + (code - ZERO);
      } else {
        tail = tail * 10 + (code - ZERO);
        tailDigits++;
      }
    }
    const exponent = at < end ? exponentAt(text, at, end) : 0;
    if (at - first <= (markAt < 0 ? 0 : 1) || Number.isNaN(exponent)) return false;
    const decimals = markAt < 0 ? 0 : at - markAt - 1;
    let size = quotient(head, tail, tailDigits, decimals - exponent);
    if (Number.isNaN(size)) size = Number(text.slice(first, end).replace(",", "."));
    this.value = isNegative ? -size : size;
    this.mark = markAt < 0 ? undefined : text.charCodeAt(markAt) === POINT ? "." : ",";
    this.isDoubtful =
      decimals === 3 && at === end && markAt > first && markAt <= first + 3 && text.charCodeAt(first) !== ZERO;
    return true;
  }
}
