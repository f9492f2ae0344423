// The saved forms through the commands. They share one reader, which forms.test.ts gives every form of every table,
// so here the forms take turns; EVERY_FORM=1 runs them all through each command.
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { asGeoJson, FORMS, formsOf } from "./forms.ts";
import { cellsOf, fixture } from "./support.ts";

const { json, path, run, refuses, write } = workspace();

/** `result(file, column)` runs the command; `column(n)` is how it names the table's nth column. */
const COMMANDS = {
  k: {
    table: "points",
    result(file, column) {
      const time = column === String ? "--time 3" : "--time";
      const { k, spatial, temporal } = json(`k ${file} ${time} --lags 36h,20d --radii 200,400 --backend cpu`);
      return { k, spatial, temporal };
    },
  },
  regress: {
    table: "regression",
    result(file) {
      const { values, bandwidth, rSquared } = json(`regress ${file} --backend cpu`);
      return { values, bandwidth, rSquared };
    },
  },
  fit: {
    table: "ensemble",
    result(file) {
      const { family, error, mean, sd } = json(`fit ${file} --backend cpu`);
      return { family, error, mean, sd };
    },
  },
  estimate: {
    table: "regression",
    result(file, column) {
      json(`partition ${file} --blocks 4 --out blocks --replace`);
      const wanted = `--mean ${column(1)},${column(3)} --proportion ${column(2)}`;
      const { estimates } = json(`estimate blocks --blocks 3 ${wanted}`);
      return estimates.map(({ value, records }) => [value.toPrecision(12), records]);
    },
  },
};

const EXTENSIONS = { gzip: "csv.gz", Parquet: "parquet", xlsx: "xlsx", "JSON Lines": "jsonl" };
const extensionOf = (form) => EXTENSIONS[form] ?? (form.startsWith("JSON") ? "json" : "csv");

describe.each(Object.keys(COMMANDS).map((name, turn) => [name, turn]))("%s", (name, turn) => {
  const { table, result } = COMMANDS[name];
  const rows = cellsOf(table);
  const byName = (number) => rows[0][number - 1];
  const isTurn = (form, i) => i % 4 === turn || form.startsWith("dates") || ["no header", "xlsx"].includes(form);
  let clean: unknown;
  beforeAll(() => {
    write("clean.csv", rows.join("\n"));
    clean = result("clean.csv", byName);
    expect(JSON.stringify(clean)).toMatch(/\d\.\d/);
  });

  test.each(formsOf(table).filter((form, i) => process.env.EVERY_FORM || isTurn(form, i)))("%s", (form) => {
    const file = `saved.${extensionOf(form)}`;
    write(file, FORMS[form](rows, table));
    expect(result(file, form === "no header" ? String : byName)).toEqual(clean);
  });
});

describe("k", () => {
  const rows = cellsOf("points");
  const lines = (cells, delimiter = ",") => cells.map((row) => row.join(delimiter)).join("\n");
  const k = (args, options) => json([...args, "--radii", "200,400", "--backend", "cpu"], options).k;

  test("reads standard input, .npy and GeoJSON points", () => {
    const clean = k(["k", fixture("points.csv")]);
    expect(k(["k", "-"], { input: FORMS.gzip(rows) })).toEqual(clean);
    expect(k(["k", fixture("points.npy")])).toEqual(clean);
    expect(k(["k", write("points.geojson", asGeoJson(rows))])).toEqual(clean);
  });

  test("takes a shapefile as its window, and names one in other coordinates", () => {
    expect(json(["k", fixture("points.csv"), "--window", fixture("window.zip")]).area).toBeCloseTo(5_200_052, 3);
    write("degrees.wkt", "POLYGON ((8 47, 9 47, 9 48, 8 47))");
    refuses(["k", fixture("points.csv"), "--window", "degrees.wkt", "--outside", "drop"], /do not match.*degrees/);
  });

  test("says which columns it took, and that their names mean degrees", () => {
    write(
      "places.csv",
      lines([["id", "Lat", "Lng"], ...rows.slice(1).map(([x, y], i) => [i, 47 + y / 1e4, 8 + x / 1e4])]),
    );
    expect(run("k places.csv --steps 4 --backend cpu").stdout).toMatch(/longitude from "Lng", latitude from "Lat"/);
  });

  test("asks for the flags that settle a doubtful file, and follows them", () => {
    // 经度 and 纬度, longitude and latitude, in GBK.
    const header = Buffer.from("beadb6c83bceb3b6c83b646174650a", "hex");
    const cells = rows
      .slice(1)
      .map((_, i) => [`8.${100 + 7 * i}`, `47.${100 + ((i * i) % 97)}`, `${1 + (i % 12)}/2/2024`]);
    write("doubtful.csv", Buffer.concat([header, Buffer.from(lines(cells, ";"))]));
    const command = "k doubtful.csv --time --steps 4 --backend cpu";
    refuses(command, /--encoding/);
    refuses(`${command} --encoding gbk`, /--decimal/);
    refuses(`${command} --encoding gbk --decimal point`, /--date-order/);
    const lastLag = (order) => json(`${command} --encoding gbk --decimal point --date-order ${order}`).lags.at(-1);
    expect(["dmy", "mdy"].map(lastLag)).toEqual([11, 335].map((days) => (days * 86_400) / 4));
  });
});

test("a name that is a formula or markup stays text in what regress writes", () => {
  const [, ...rows] = cellsOf("regression");
  write("hostile.csv", ["=1+1,<script>", ...rows.map(([size, , cost]) => `${size},${cost}`)].join("\n"));
  expect(run("regress hostile.csv --out fit.csv --plot fit.svg --backend cpu").status).toBe(0);
  const [csv, svg] = ["fit.csv", "fit.svg"].map((name) => readFileSync(path(name), "utf8"));
  expect(csv).toMatch(/(^|,)'=1\+1[,\n]/);
  expect(svg).toContain("&#60;script&#62;");
  expect(svg).not.toContain("<script");
});
