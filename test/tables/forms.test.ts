import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { openTable } from "../../src/io/index.ts";
import { assertFails } from "../support/assert.ts";
import { asGeoJson, FORMS, formsOf } from "./forms.ts";
import { bytes, cellsOf, fixture } from "./support.ts";

const KINDS = {
  points: ["number", "number", "time"],
  regression: ["number", "text", "number"],
  ensemble: ["number", "number", "number"],
};
const PLAINLY = { number: Number, text: String, time: (cell) => Date.parse(`${cell}Z`) / 1000 };

/** The file holds the first `width` columns of the clean table, as plain JavaScript reads them. */
async function expectSame(input, name, { width = 3, ...options } = {}) {
  const [header, ...rows] = cellsOf(name);
  const kinds = KINDS[name].slice(0, width);
  const table = await openTable(input, options);
  expect(table.columns.filter(({ isIndex }) => !isIndex)).toHaveLength(width);
  const { columns } = await table.read(
    kinds.map((kind, i) => ({ column: table.hasHeader ? header[i] : i + 1, as: kind === "time" ? kind : "auto" })),
  );
  expect(columns.map(({ values }) => [...values])).toEqual(
    kinds.map((kind, i) => rows.map((cells) => PLAINLY[kind](cells[i]))),
  );
  return table;
}

describe.each(Object.keys(KINDS))("%s saved with", (name) => {
  test.each(formsOf(name))("%s", async (form) => {
    const table = await expectSame(bytes(FORMS[form](cellsOf(name), name)), name);
    expect(table.hasHeader).toBe(form !== "no header");
  });
});

test.each(["zstd", "gzip", "brotli"])("Parquet with %s", (codec) =>
  expectSame(fixture(`points-${codec}.parquet`), "points"),
);

test.each(["columns", "index", "split"])("pandas' JSON by %s", (orient) =>
  expectSame(fixture(`regression-${orient}.json`), "regression"),
);

test("pandas' JSON with a schema", async () => {
  expect((await openTable(fixture("regression-table.json"))).preview[0]).toEqual(["0", ...cellsOf("regression")[1]]);
});

test("a .npy array", () => expectSame(fixture("points.npy"), "points", { width: 2 }));

test("GeoJSON points", () => expectSame(bytes(asGeoJson(cellsOf("points"))), "points"));

test("a File, and an ArrayBuffer", async () => {
  const contents = new Uint8Array(readFileSync(fixture("points.csv")));
  expect((await expectSame(new File([contents], "trees.csv"), "points")).name).toBe("trees.csv");
  await expectSame(contents.buffer, "points");
});

test("a workbook's sheets", async () => {
  const path = fixture("report.xlsx");
  expect((await expectSame(path, "points")).notes.join()).toMatch(/"Trees".*--sheet.*starts at line 4/);
  await expectSame(path, "regression", { sheet: "costs" });
  await expectSame(path, "regression", { sheet: 2 });
  await assertFails(openTable(path, { sheet: "Shrubs" }), "invalid-input", /no sheet "Shrubs".*"Trees", "Costs"/);
});
