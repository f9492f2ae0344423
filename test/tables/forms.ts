// The ways in which people save a table. Each form takes a clean table's cells and its name, and gives a file.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { fixture } from "./support.ts";

const isNumber = (cell) => /^-?[\d.]+$/.test(cell);
const isDate = (cell) => /^\d{4}-/.test(cell);
const typed = (cell) => (isNumber(cell) ? Number(cell) : cell);

const join = (rows, delimiter = ",", ending = "\n") => rows.map((cells) => cells.join(delimiter) + ending).join("");
const change = (rows, test, spell) => rows.map((cells) => cells.map((cell) => (test(cell) ? spell(cell) : cell)));
const numbers = (rows, spell) => change(rows, isNumber, spell);
const quoted = (rows, test = () => true) => change(rows, test, (cell) => `"${cell}"`);
const grouped = (cell, separator, mark) => cell.replace(".", mark).replace(/(?<=\d)(?=\d{3}[.,])/, separator);
const names = ([header, ...rows], spell) => [header.map(spell), ...rows];
const indexed = ([header, ...rows], corner) => [[...corner, ...header], ...rows.map((cells, i) => [i + 1, ...cells])];
const records = ([header, ...rows]) =>
  rows.map((cells) => Object.fromEntries(header.map((name, i) => [name, typed(cells[i])])));

const MONTHS = "January February March April May June July August September October November December".split(" ");
const dates = (spell) => (rows) =>
  join(
    change(rows, isDate, (cell) => {
      const [year, month, day, time] = cell.split(/[- ]/);
      return spell({ year, month, day, time, name: MONTHS[month - 1], unix: Date.parse(`${cell}Z`) / 1000 });
    }),
  );

export const FORMS = {
  "UTF-8 with a mark": (rows) => `\ufeff${join(rows)}`,
  "UTF-16 LE": (rows) => Buffer.from(`\ufeff${join(rows, "\t", "\r\n")}`, "utf16le"),
  "UTF-16 BE": (rows) => Buffer.from(`\ufeff${join(rows)}`, "utf16le").swap16(),
  "UTF-16 without a mark": (rows) => Buffer.from(join(rows), "utf16le"),
  "Windows-1252": (rows) => Buffer.from(join(rows), "latin1"),
  "decomposed accents": (rows) => join(rows).normalize("NFD"),
  CRLF: (rows) => join(rows, ",", "\r\n"),
  CR: (rows) => join(rows, ",", "\r"),
  "mixed line endings, and none at the end": (rows) =>
    rows
      .map((cells, i) => cells.join() + ["\n", "\r\n", "\r"][i % 3])
      .join("")
      .trimEnd(),
  gzip: (rows) => gzipSync(join(rows)),
  semicolons: (rows) => join(rows, ";"),
  tabs: (rows) => join(rows, "\t"),
  pipes: (rows) => join(rows, " | "),
  "aligned spaces": (rows) =>
    join(
      change(
        quoted(rows, (cell) => /[a-z] /.test(cell)),
        Boolean,
        (cell) => cell.padStart(22),
      ),
      "",
    ),
  "spaces after commas": (rows) => join(rows, ", "),
  "a sep= line": (rows) => `sep=:\r\n${join(quoted(rows, isDate), ":")}`,
  "title lines": (rows) => `Survey of 2023, second part\nExported 2024-01-05\n\n${join(rows)}`,
  "a padded title": (rows) => `Survey,,\n,,\n${join(rows)}`,
  comments: (rows) =>
    `# made by a logger, v2, "beta\n${join(rows.slice(0, 9))}# a pause, of, sorts\n${join(rows.slice(9))}`,
  "a commented header": (rows) => `# ${join(rows)}`,
  "a row of units": (rows) => join([rows[0], rows[0].map(() => "(m)"), ...rows.slice(1)]),
  "no header": (rows) => join(rows.slice(1)),
  "pandas' index": (rows) => join(indexed(rows, [""])),
  "R's write.csv": (rows) => join(quoted(indexed(rows, [""]), (cell) => !isNumber(cell))),
  "R's write.table": (rows) =>
    join(
      quoted(indexed(rows, []), (cell) => typeof cell === "number" || !isNumber(cell)),
      " ",
    ),
  "empty rows": (rows) => `\n${join(rows.slice(0, 5))}\n,,\n  \n${join(rows.slice(5))},,\n\n`,
  "trailing separators": (rows) => join(rows, ",", ",,\n"),
  "trailing separators below the header": (rows) => join(rows.slice(0, 1)) + join(rows.slice(1), ",", ",\n"),
  "quoted cells": (rows) => join(quoted(rows)),
  "names in capitals, with spaces": (rows) => join(names(rows, (name) => ` ${name.toUpperCase()} `)),
  "decimal commas": (rows) =>
    join(
      numbers(rows, (cell) => cell.replace(".", ",")),
      ";",
    ),
  "quoted decimal commas": (rows) => join(numbers(rows, (cell) => `"${cell.replace(".", ",")}"`)),
  "thousands with commas": (rows) => join(numbers(rows, (cell) => `"${grouped(cell, ",", ".")}"`)),
  "thousands with points": (rows) =>
    join(
      numbers(rows, (cell) => grouped(cell, ".", ",")),
      ";",
    ),
  "thousands with narrow spaces": (rows) =>
    join(
      numbers(rows, (cell) => grouped(cell, "\u202f", ",")),
      "\t",
    ),
  exponents: (rows) => join(numbers(rows, (cell) => Number(cell).toExponential())),
  "Fortran exponents": (rows) => join(numbers(rows, (cell) => Number(cell).toExponential().replace("e", "D"))),
  "a Unicode minus": (rows) => join(numbers(rows, (cell) => cell.replace("-", "−"))),
  "dates in UTC": dates(({ year, month, day, time }) => `${year}-${month}-${day}T${time}.000Z`),
  "dates with a zone": dates(({ unix }) => new Date((unix + 19_800) * 1000).toISOString().replace("Z", "+05:30")),
  "dates month first": dates(({ year, month, day, time }) => `${+month}/${+day}/${year} ${time}`),
  "dates day first": dates(({ year, month, day, time }) => `${day}.${month}.${year} ${time}`),
  "dates with month names": dates(({ year, name, day, time }) => `"${name} ${+day}, ${year} ${time}"`),
  "dates in Unix seconds": dates(({ unix }) => unix),
  "dates in Unix milliseconds": dates(({ unix }) => unix * 1000),
  "JSON records": (rows) => JSON.stringify(records(rows), null, 2),
  "JSON records in a wrapper": (rows) => JSON.stringify({ count: rows.length - 1, results: records(rows) }),
  "JSON columns": ([header, ...rows]) =>
    JSON.stringify(Object.fromEntries(header.map((name, i) => [name, rows.map((cells) => typed(cells[i]))]))),
  "JSON rows": (rows) => JSON.stringify(rows.map((cells) => cells.map(typed))),
  "JSON Lines": (rows) =>
    records(rows)
      .map((record) => `${JSON.stringify(record)}\r\n`)
      .join(""),
  Parquet: (_, name) => readFileSync(fixture(`${name}.parquet`)),
  xlsx: (_, name) => readFileSync(fixture(`${name}.xlsx`)),
};

/** The forms that change this table. */
export const formsOf = (name) => Object.keys(FORMS).filter((form) => name === "points" || !form.startsWith("dates"));

export const asGeoJson = (rows) =>
  JSON.stringify({
    type: "FeatureCollection",
    features: records(rows).map(({ x, y, ...properties }) => ({
      type: "Feature",
      geometry: { type: "Point", coordinates: [x, y] },
      properties,
    })),
  });
