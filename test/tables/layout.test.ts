import { describe, expect, test } from "vitest";
import { openTable, pointColumns } from "../../src/io/index.ts";
import { sniffText } from "../../src/io/table/sniff.ts";
import { assertFails } from "../support/assert.ts";
import { bytes, readAll } from "./support.ts";

const open = (text, options) => openTable(bytes(text), options);
const refuses = (text, pattern, options) => assertFails(readAll(text, options), "invalid-input", pattern);

describe("layouts", () => {
  test.each([
    ["one row", "x,y\n1,2", { x: [1], y: [2] }],
    ["one column", "v\n1.5\n2\n", { v: [1.5, 2] }],
    ["one column of words", "kind\nred oak\nash\nelm\n", { kind: ["red oak", "ash", "elm"] }],
    ["one column with decimal commas", "v\n1,5\n2\n3,25\n", { v: [1.5, 2, 3.25] }],
    ["one column of dates with spaces", "day\n1 Jan 1970\n2 Jan 1970\n", { day: [0, 86_400] }],
    ["years above whole numbers", "site,2019,2020\na,5,8\nb,7,9\n", { site: ["a", "b"], 2019: [5, 7], 2020: [8, 9] }],
    ["only words", "a;b\nu;v\nw;z\n", { a: ["u", "w"], b: ["v", "z"] }],
    ["numbers as names", "0,1,y\n0.5,1.5,2\n2.5,3.5,4\n", { 0: [0.5, 2.5], 1: [1.5, 3.5], y: [2, 4] }],
    ["years as names", "2019,2020\n0.5,1.5\n2.5,3.5\n", { 2019: [0.5, 2.5], 2020: [1.5, 3.5] }],
    ["whole numbers at the top of the data", "3,7\n0.5,1.5\n", { "column 1": [3, 0.5], "column 2": [7, 1.5] }],
    ["decimal commas without a header", "1,5;2,5\n3,5;4\n", { "column 1": [1.5, 3.5], "column 2": [2.5, 4] }],
    ["decimal commas among spaces", "x y\n1,5 2,5\n3,5 4,5\n", { x: [1.5, 3.5], y: [2.5, 4.5] }],
    ["a title as wide as the table", "Source,field\nx,y\n1,2\n3,4\n", { x: [1, 3], y: [2, 4] }],
    ["a missing first row", "x,y\nNA,NA\n1,2\n3,4\n", { x: [Number.NaN, 1, 3], y: [Number.NaN, 2, 4] }],
    ["a row of units", "mass,speed\nkg,m/s\n1,2\n3,4\n", { mass: [1, 3], speed: [2, 4] }],
    [
      "a first row that only looks like units",
      "sex,age\nm,\nf,30\nm,41\n",
      { sex: ["m", "f", "m"], age: [Number.NaN, 30, 41] },
    ],
    [
      "a title with a comma",
      "Trees of plot A, north\nkind,size\noak,1\nash,2\n",
      { kind: ["oak", "ash"], size: [1, 2] },
    ],
    [
      "dates as names",
      "site,2024-01-01,2024-01-02\na,5,8\nb,7,9\n",
      { site: ["a", "b"], "2024-01-01": [5, 7], "2024-01-02": [8, 9] },
    ],
    ["pandas' index beside one column of words", ",kind\n0,oak\n1,ash\n", { kind: ["oak", "ash"] }],
    ["text padded with NUL", "v,s\n1,oak\0\n2,oak\n", { v: [1, 2], s: ["oak", "oak"] }],
    ["semicolons in cells", "v,tags\n1,a;b\n2,c;d\n", { v: [1, 2], tags: ["a;b", "c;d"] }],
    ["a column named #", "#,x\n1,5\n2,7\n", { "#": [1, 2], x: [5, 7] }],
    ["cells that start with %", "unit,v\n%,1\n% dry,2\n", { unit: ["%", "% dry"], v: [1, 2] }],
    ["cells that start with #", "id,v\n#1a,1\n#N/A,2\nb,3\n", { id: ["#1a", "", "b"], v: [1, 2, 3] }],
    [
      "line breaks and quotes in cells",
      'v,s\n1,"a\n""b"", c"\n2,5" nail\n',
      { v: [1, 2], s: ['a\n"b", c', '5" nail'] },
    ],
    ["an empty last column", "x,y,z\n1,2,\n3,4,\n", { x: [1, 3], y: [2, 4], z: [Number.NaN, Number.NaN] }],
    ["nested records", '[{"at":{"x":1},"v":NaN},{"at":{"x":2},"v":3}]', { "at.x": [1, 2], v: [Number.NaN, 3] }],
  ])("%s", async (_, text, expected) => expect(await readAll(text)).toEqual(expected));

  test.each([
    ["a short row", "x,y\n1,2\n3\n4,5\n", /Line 3 .* has 1 cell but the header has 2/],
    ["a long row", "x,y\n1,2\n3,4,5\n6,7\n", /Line 3 .* has 3 cells/],
    ["a short first row", "1\n2,3\n4,5\n6,7\n", /Line 1 .* has 1 cell/],
    ["unquoted decimal commas", "x,y\n1,5,2,5\n3,5,4,5\n", /Line 2 .* has 4 cells but the header has 2/],
    ["a name too few", "x,y\n30,2,9\n10,4,8\n", /has 3 cells but the header has 2/],
    ["an open quote", 'x,s\n1,a\n2,"b\n3,c\n', /quote opens at line 3/],
    ["an open quote that a later one would close", 'x,s\n1,"a\n2,"b"\n', /quote opens at line 2/],
    ["a word in the first row", "x,y\n1.5,oops\n2.5,3\n4.5,5\n", /"oops" at line 2/],
    ["a first row with no number", "name,size\nfirst,unknown\nsecond,2\nthird,3\n", /"size" .* "unknown" at line 2/],
    ["a short year that may come first", "day\n24-01-31\n24-02-15\n", /year first.*--date-order dmy/],
    ["a doubtful first row", "1.5,oops\n2.5,3\n4.5,5\n", /--header .* --no-header/],
    ["a stray byte in UTF-8", Buffer.from("v,s\n1,\xc3\xa9\xc3\xa9\n2,a\xffb\n", "latin1"), /not utf-8 text, near/],
    ["nothing", "", /is empty/],
    ["a header alone", "x,y\n", /no rows of data below its header/],
    ["a web page", "<!DOCTYPE html><html>", /is HTML/],
    ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /save it as plain xlsx/],
    ["uneven JSON columns", '{"x":[1,2],"y":[3]}', /"x" has 2 values but "y" has 1/],
    ["a broken JSON line", '{"x":1}\n{"x":2}\n{"x":\n', /Line 3 .* not valid JSON/],
  ])("%s is refused", (_, text, pattern) => refuses(text, pattern));

  test("options override what is found", async () => {
    expect(await readAll("5,7\n1,2\n", { header: true })).toEqual({ 5: [1], 7: [2] });
    expect((await open("0,1\n0.5,2.5\n3.5,4.5\n", { header: false })).preview).toHaveLength(3);
    expect(await readAll("1,5\n2,5\n", { delimiter: ";" })).toEqual({ "column 1": [1.5, 2.5] });
    await refuses("x\n1\n", /no option "delimeter".*"delimiter"/, { delimeter: ";" });
  });

  test("a first row that is left out as a comment gets a note", async () => {
    expect((await open("name,v\n# 1 fan,5\nb,6\nc,7\n")).notes.join()).toMatch(/left out as comments/);
  });

  test("offsets are in bytes", () => {
    const layout = sniffText(bytes("\ufeffCafé\r\nx;y\r\n1;2\r\n3;4\r\n"), true, {});
    expect(layout).toMatchObject({ encoding: "utf-8", delimiter: ";", headerOffset: 10, dataOffset: 15 });
  });
});

describe("encodings", () => {
  const gbk = Buffer.concat([Buffer.from("beadb6c82cceb3b6c8", "hex"), bytes("\n112.5,30.5\n")]);

  test("another script needs its encoding named", async () => {
    await refuses(gbk, /--encoding/);
    expect(await readAll(gbk, { encoding: "gbk" })).toEqual({ 经度: [112.5], 纬度: [30.5] });
    await refuses(gbk, /not utf-8 text/, { encoding: "utf8" });
    await refuses(gbk, /"klingon" is unknown/, { encoding: "klingon" });
  });

  test("characters are whole wherever the chunks end", async () => {
    const { s } = await readAll(`v,s\n${"1,é漢😀x\n".repeat(100_000)}`);
    expect([s.length, ...new Set(s)]).toEqual([100_000, "é漢😀x"]);
    expect(await readAll(Buffer.from("v,s\n1,a\n2,caf\xe9", "latin1"))).toEqual({ v: [1, 2], s: ["a", "café"] });
  });

  test("Windows-1252 may first show far down", async () => {
    const { s } = await readAll(Buffer.from(`v,s\n${"1,plain\n".repeat(50_000)}2,5 \x80 caf\xe9\n`, "latin1"));
    expect(s.at(-1)).toBe("5 € café");
  });
});

describe("names", () => {
  const table = (header) => open(`${header}\n${header.replace(/[^,]+/g, "1.5")}\n`);

  test.each([
    ["id,Y,X", ["X", "Y", false]],
    ["Lat,Lng", ["Lng", "Lat", true]],
    ["LATITUDE, longitude ", ["longitude", "LATITUDE", true]],
    ["Northing (m),Easting (m)", ["Easting (m)", "Northing (m)", false]],
    ["X,lon,lat", ["lon", "lat", true]],
  ])("coordinates are found in %s", async (header, expected) => {
    const { x, y, lonlat } = pointColumns(await table(header));
    expect([x.name, y.name, lonlat]).toEqual(expected);
  });

  test("a column is found by loose name or by number", async () => {
    const opened = await table("Höhe,tree age,ВЫСОТА,2,Date");
    expect(["hohe", "Tree_Age", "высота", "2", 2, "3"].map((key) => opened.column(key).number)).toEqual([
      1, 2, 3, 4, 2, 3,
    ]);
    expect(opened.usual("time").name).toBe("Date");
    expect(() => opened.column("hoehe")).toThrow(/no column "hoehe".*"Höhe"/);
    expect(() => pointColumns(opened)).toThrow(/--x and --y/);
  });

  test("twins are not guessed between", async () => {
    const opened = await table("x,y,x");
    expect(() => opened.column("x")).toThrow(/by number: 1 or 3/);
    expect(() => pointColumns(opened)).toThrow(/by number/);
  });

  test("GeoJSON is in degrees unless it says otherwise", async () => {
    const features = [
      { type: "Feature", geometry: { type: "Point", coordinates: [8, 47] }, properties: { x: 1, y: 2 } },
    ];
    const collection = (crs) => open(JSON.stringify({ type: "FeatureCollection", crs, features }));
    expect(pointColumns(await collection())).toMatchObject({ x: { number: 1 }, lonlat: true });
    const projected = await collection({ properties: { name: "urn:ogc:def:crs:EPSG::2056" } });
    expect(pointColumns(projected)).toMatchObject({ x: { number: 1 }, lonlat: false });
  });
});
