import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { formatCsv, openTable, readWindow } from "../../src/io/index.ts";
import { Splitter } from "../../src/io/table/splitter.ts";
import { Random } from "../../src/support/random.ts";
import { assertFails, forAll } from "../support/assert.ts";
import { asGeoJson, FORMS } from "./forms.ts";
import { bytes, cellsOf, fixture, readAll } from "./support.ts";

describe("writing", () => {
  test("formulas stay text, and numbers stay numbers", () => {
    const labels = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", " =x", "-5", 'a,"b"', "<b>"];
    expect(
      formatCsv([
        ["=name", labels],
        ["v", [-1, Number.NaN, 1e-7, 0.1, 2, 3, 4, 5]],
      ]),
    ).toBe(`'=name,v\n'=1+1,-1\n'+cmd,\n'-2+3,1e-7\n'@SUM(A1),0.1\n' =x,2\n-5,3\n"a,""b""",4\n<b>,5\n`);
    expect(() =>
      formatCsv([
        ["a", [1]],
        ["b", []],
      ]),
    ).toThrow(/equally long/);
  });

  test("what is written is read back exactly", () => {
    const text = fc.string({ unit: fc.constantFrom(...'a,;|"\n\r\t é漢#') }).map((middle) => `w${middle}w`);
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    return forAll(fc.array(fc.tuple(text, number), { minLength: 1 }), 300, async (rows) => {
      const table = { s: rows.map(([s]) => s), v: rows.map(([, v]) => v) };
      expect(await readAll(formatCsv(Object.entries(table)))).toEqual(table);
    });
  });
});

test("records do not depend on where the text is cut", () => {
  const split = (pieces, delimiter) => {
    const splitter = new Splitter(delimiter, "test");
    const records = [];
    try {
      for (const [i, piece] of pieces.entries()) {
        splitter.feed(piece, i === pieces.length - 1);
        while (splitter.next()) records.push([splitter.line, ...splitter.cells()]);
      }
    } catch (error) {
      records.push(error.message);
    }
    return records;
  };
  const piece = fc.string({ unit: fc.constantFrom(..."ab,, \r\n", '"', '""', "2024-01-02", " 10:00") });
  return forAll(fc.tuple(fc.array(piece, { minLength: 2 }), fc.constantFrom(",", " ")), 2000, ([pieces, delimiter]) => {
    expect(split(pieces, delimiter)).toEqual(split([pieces.join("")], delimiter));
  });
});

describe("a damaged file is read or refused with a HaloclineError:", () => {
  const points = cellsOf("points");
  const tables = [
    "quoted cells",
    "aligned spaces",
    "UTF-16 LE",
    "gzip",
    "JSON records",
    "JSON Lines",
    "xlsx",
    "Parquet",
  ];
  const cases = [
    ...tables.map((form) => [form, FORMS[form](points, "points"), readAll]),
    ["GeoJSON points", asGeoJson(points), readAll],
    ["a shapefile", readFileSync(fixture("window.shp")), readWindow],
    ["WKT", "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1)))", readWindow],
    ["GeoJSON", '{"type":"MultiPolygon","coordinates":[[[[0,0],[9,0],[9,9],[0,0]]]]}', readWindow],
  ];

  test.each(cases)("%s", async (_, contents, read) => {
    const whole = bytes(contents);
    const place = fc.nat(whole.length - 1);
    const cut = place.map((length) => whole.subarray(0, length));
    const altered = fc.tuple(place, fc.nat(255)).map(([at, byte]) => new Uint8Array(whole).with(at, byte));
    let refused = 0;
    await forAll(fc.oneof(cut, altered), 150, (damaged) =>
      read(damaged).catch((error) => {
        expect(error.name, error.stack).toBe("HaloclineError");
        refused++;
      }),
    );
    expect(refused).toBeGreaterThan(10);
  });

  test.each(["gzip", "JSON records", "xlsx", "Parquet"])("%s that is cut short is always refused", (form) => {
    const whole = bytes(FORMS[form](points, "points"));
    return forAll(fc.integer({ min: 20, max: whole.length - 1 }), 40, (length) =>
      assertFails(readAll(whole.subarray(0, length)), "invalid-input", /cut short|truncated/),
    );
  });
});

describe("limits", () => {
  const refuses = (contents, pattern) => assertFails(readAll(contents), "limit", pattern);

  test("record length", () => refuses(`x,s\n${"1,a\n".repeat(300)}2,"${"a\n".repeat(17e6)}`, /record at line 302/));
  test("line length", () => refuses("a".repeat(17e6), /bytes in a line/));
  test("columns", () => refuses("1,".repeat(100_001), /columns at line 1/));
  test("nesting", () => refuses("[".repeat(1e6), /levels of nesting/));

  test("unpacked size", async () => {
    await refuses(gzipSync(Buffer.alloc(101e6, " ").fill("[1,", 0, 3)), /bytes unpacked/);
    const random = new Random(1, "noise");
    const noise = Uint8Array.from({ length: 200_000 }, () => random.below(256));
    const archive = Buffer.from(zipSync({ "xl/workbook.xml": noise }));
    archive.writeUInt32LE(150e6, archive.lastIndexOf("PK\x01\x02") + 24);
    await refuses(archive, /bytes unpacked/);
  });

  test("a sheet with one far cell", () => {
    const parts = unzipSync(readFileSync(fixture("points.xlsx")));
    const sheet = "xl/worksheets/sheet1.xml";
    parts[sheet] = bytes(Buffer.from(parts[sheet]).toString().replace('r="C37"', 'r="XFD1048576"'));
    return refuses(zipSync(parts), /cells in/);
  });

  test("a wide table below the limit is read", async () => {
    const row = `${"1.25,".repeat(59_999)}7\n`;
    const table = await openTable(bytes(row.repeat(4)));
    expect([...(await table.read([{ column: 60_000 }])).columns[0].values]).toEqual([7, 7, 7, 7]);
  });
});

test("reading stops on a signal", async () => {
  const table = await openTable(fixture("points.csv"));
  await expect(table.read([{ column: 1 }], { signal: AbortSignal.abort() })).rejects.toHaveProperty(
    "name",
    "AbortError",
  );
});
