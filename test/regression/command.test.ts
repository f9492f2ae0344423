import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import reference from "../fixtures/regression/reference.json";
import { assertClose } from "../support/assert.ts";
import { workspace } from "../support/cli.ts";

const { run, json, write, path, refuses } = workspace();
const { data, at } = reference;
const read = (name) => readFileSync(path(name), "utf8");
const lines = data.y.map((y, i) => `${data.t[i]},${data.u[i]},${data.group[i]},${y}`);
const next = at.t.map((t, i) => `${at.group[i]},${at.u[i]},${t}`);
write("data.csv", ["t,u,group,y", ...lines, "1,NA,a,3", "2,1,b,"].join("\n"));
write("next.csv", ["Group,u,t", next[0], "a,1,", ...next.slice(1)].join("\n"));
const withGap = (values) => values.toSpliced(1, 0, null);

test("text becomes a category, missing rows are counted, and predictions line up with their file", () => {
  const result = json("regress data.csv --bandwidth 0.7,0.9,0.2 --predict next.csv");
  expect(result).toMatchObject({ type: "kernel", response: "y", categories: ["group"], rows: 80, droppedRows: 2 });
  assertClose(
    result.values.map((value) => value ?? Number.NaN),
    withGap(reference.localMean),
    1e-4,
  );
});

test("a file saved by a European spreadsheet gives the same fit, and numbers can be labels", () => {
  const coded = lines.map((line) =>
    line
      .replaceAll(",", ";")
      .replaceAll(".", ",")
      .replace(/[abc]/, (level) => level.charCodeAt(0)),
  );
  write("european.csv", ["\ufeffT;U;Group;Y", ...coded].join("\r\n"));
  const { intercept, coefficients } = json("regress european.csv --y y --linear 1,2,group --category group");
  assertClose([intercept, ...coefficients], reference.linear.parameters, 1e-9);
});

test("a saved model predicts apart from its fit", () => {
  expect(run("regress data.csv --y y --linear u --smooth t --bandwidth 0.5 --save-model model.json").status).toBe(0);
  const { stdout } = run("regress next.csv --model model.json --standard-errors --out forecast.csv");
  expect(stdout).toContain("5 rows of next.csv; 1 row with a missing cell got none");
  const [header, ...rows] = read("forecast.csv").trim().split("\n");
  expect(header).toBe("u,t,prediction,standard_error");
  assertClose(
    rows.map((row) => Number.parseFloat(row.split(",")[2])),
    withGap(reference.speckman.values),
    1e-4,
  );
});

test("it compares the three methods on held-out rows, writes the fit and draws both curves", () => {
  const { stdout } = run(
    "regress data.csv --y y --linear u,group --smooth t --bandwidth cv --compare --out fit.csv --plot fit.svg",
  );
  expect(stdout).toMatch(/64 to train, 16 to test.\nLeft out 2 rows with a missing cell/);
  const [linear, kernel, partial] = ["linear", "kernel", "partially linear"].map((name) =>
    Number(stdout.match(new RegExp(`^${name} +\\S+ +(\\S+)`, "m"))[1]),
  );
  expect(Math.min(kernel, partial)).toBeGreaterThan(linear);
  expect(read("fit.csv").match(/,test$/gm)).toHaveLength(16);
  expect(read("fit.svg")).toMatch(/95% band.*leave-one-out/s);
});

test("dates take a bandwidth with a unit, and come back as dates", () => {
  write("dates.csv", ["day,y", ...[1, 2, 3, 4].map((day) => `2024-03-0${day},${day * day}`)].join("\n"));
  expect(json("regress dates.csv --bandwidth 36h --out dates-fit.csv").bandwidth).toEqual([129_600]);
  expect(read("dates-fit.csv")).toContain("2024-03-02T00:00:00Z,4,");
});

test.each([
  ["data.csv --y height", /height/],
  ["data.csv --y y --smooth t --linear t", /t is named twice/],
  ["data.csv --bandwidth wide", /scott, silverman, cv/],
  ["data.csv --linear t --bandwidth cv", /--bandwidth has no use/],
  ["data.csv --save-model data.csv", /would replace data.csv/],
  ["next.csv --model data.csv", /data.csv: The saved model is not/],
])("regress %s is refused", (args, pattern) => refuses(`regress ${args}`, pattern));
