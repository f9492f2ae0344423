import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openPage } from "../../scripts/page.mjs";
import { readWindow } from "../../src/io/index.ts";
import { FORMS } from "./forms.ts";
import { bytes, cellsOf, fixture, readAll } from "./support.ts";

let page: Awaited<ReturnType<typeof openPage>>;
beforeAll(async () => {
  page = await openPage(fileURLToPath(new URL("page.ts", import.meta.url)));
});
afterAll(() => page?.close());

const load = (name) => readFileSync(fixture(name));

test.each(["UTF-16 BE", "Windows-1252", "gzip", "JSON Lines", "Parquet", "xlsx"])("a page reads %s", async (form) => {
  const file = bytes(FORMS[form](cellsOf("regression"), "regression"));
  expect(await page.call("tableOf", [...file])).toEqual(await readAll(load("regression.csv")));
});

test("a page reads Parquet with zstd", async () => {
  expect(await page.call("tableOf", [...load("points-zstd.parquet")])).toEqual(await readAll(load("points.csv")));
});

test.each([
  ["a zipped shapefile", load("window.zip")],
  ["WKT", bytes("POLYGON ((0 0, 1 0, 1 1, 0 0))")],
])("a page reads %s", async (_, file) =>
  expect(await page.call("windowOf", [...file])).toEqual(await readWindow(file)),
);
