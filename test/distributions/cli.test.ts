import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { beforeAll, expect, test, vi } from "vitest";
import { readNpy } from "../../src/formats/npy.ts";
import { fitDistributions, layeredEnsemble } from "../../src/index.ts";
import { FitStore } from "../../src/io/fits/store.ts";
import { memorySource } from "../../src/io/sources.ts";
import { COMMAND, workspace } from "../support/cli.ts";

const { path, run, json, refuses, write } = workspace();
const text = (name) => readFileSync(path(name), "utf8");
const npy = (name) => readNpy(memorySource(readFileSync(path(name))));
const expected = await fitDistributions(layeredEnsemble({ shape: [4, 5, 6], runs: 60, noise: 0.01 }));

beforeAll(() => expect(run("generate --shape 4,5,6 --runs 60 --noise 0.01 --out runs").status).toBe(0));

test("generated files give the library's fits, as JSON and as a folder of arrays", async () => {
  const result = json("fit runs --out fits --plot maps.svg");
  expect([result.mean, result.error, result.slices]).toEqual([
    [...expected.mean],
    [...expected.error],
    expected.slices,
  ]);
  expect(await npy("fits/mode.npy")).toEqual({ shape: [4, 5, 6], values: expected.mode });
  expect(await npy("fits/parameters.npy")).toEqual({ shape: [4, 5, 6, 3], values: expected.parameters });
  expect(text("fits/slices.csv").trim().split("\n")).toHaveLength(5);
  expect(JSON.parse(text("fits/summary.json"))).toMatchObject({
    version: 1,
    fitted: 120,
    familyNames: expected.familyNames,
  });
  expect(readdirSync(path("fits"))).not.toContain("unfinished");
  expect(text("maps.svg")).toContain("runs, slice 2");
});

test("without --out, the summary shows the first points' parameters", () => {
  expect(run("fit runs").stdout).toMatch(/parameters\n(.* = .*\n){10}.*110 more points/);
});

test("one slice goes to a table", async () => {
  expect(run("fit runs --slice 3 --out slice.csv").stdout).toMatch(/Slice 3: 30 fitted, 0 copied, 0 predicted/);
  const { family, error } = expected.at(97);
  expect(text("slice.csv").split("\n")[8]).toMatch(`97,3,1,1,${family},${error},`);
  run("fit runs --slice 3 --out slice.npy");
  const { shape, values } = await npy("slice.npy");
  expect([shape, values[7 * 9 + 1]]).toEqual([[5, 6, 9], error]);
});

test("a point is found by its place or its name, and drawn under its curves", () => {
  expect(json("fit runs --point 3,1,1").best.error).toBe(expected.error[97]);
  write("wells.csv", `<b>,east\n${[1, 2, 3, 5, 8, 13].map((x) => `${x},${-x}`).join("\n")}\n`);
  expect(run("fit wells.csv --plot wells.svg").stdout).toMatch(/^east +(normal|uniform)/m);
  expect(json("fit wells.csv --point <b> --plot point.svg").fits).toHaveLength(4);
  expect(text("point.svg")).toMatch(/lognormal, error/);
  expect(text("point.svg")).not.toContain("<b>");
});

test("a predictor is trained, saved, loaded and used to rank slices", () => {
  const trained = json("fit runs --predict --save-predictor tree.json");
  expect(trained.predicted).toBeGreaterThan(100);
  expect(json("fit runs --predictor tree.json").family).toEqual(trained.family);
  expect(json("fit runs --predictor tree.json --sample 0.5 --out ranks.csv --plot ranks.svg").ranking[0]).toBe(2);
  expect(text("ranks.csv")).toMatch(/^slice,sampled,.*\n2,15,/);
});

test.each(["SIGINT", "SIGKILL"])("a fit ended by %s resumes, and only with the same options", async (signal) => {
  const line = `fit --generate 4,40,50 --runs 40 --noise 0.01 --backend cpu --workers 0 --out ${signal}`;
  const child = spawn(process.execPath, [COMMAND, ...line.split(" "), "--window", "1"], { cwd: path(".") });
  const ended = once(child, "exit");
  await vi.waitUntil(() => existsSync(path(`${signal}/unfinished/progress.json`)), { timeout: 30_000, interval: 5 });
  child.kill(signal);
  await ended;
  refuses(`${line} --bins 9`, /unfinished fit of other inputs or options; add --restart/);
  const resumed = json(line);
  const whole = await fitDistributions(layeredEnsemble({ shape: [4, 40, 50], runs: 40, noise: 0.01 }));
  expect(resumed.run.notes.join()).toMatch(/Resumed after/);
  expect([resumed.error, resumed.slices]).toEqual([[...whole.error], whole.slices]);
  expect((await npy(`${signal}/error.npy`)).values).toEqual(whole.error);
});

test("an unfinished fit of version 1 opens, and a damaged one is refused", () => {
  cpSync(new URL("../fixtures/distributions/unfinished-v1", import.meta.url), path("old"), { recursive: true });
  const plan = { folder: path("old"), shape: [3], first: 0, fingerprint: "example", restart: false };
  const store = new FitStore(plan);
  expect([...store.contents()].map(([fits]) => [...fits.mean])).toEqual([[2, 5]]);
  store.close();
  truncateSync(path("old/sd.npy"), 130);
  expect(() => new FitStore(plan)).toThrow(/damaged; add --restart/);
});

test.each([
  ["fit", /No ensemble is given/],
  ["fit runs --slice 4", /--slice is 4; use a whole number from 0 to 3/],
  ["fit runs --point 1,9,0", /indices up to 3,4,5/],
  ["fit runs --depth 3", /--depth has no effect without --predict/],
  ["fit runs --out runs", /would mix results with the input/],
  ["fit runs --predictor runs/run-01.npy", /is not a predictor/],
  ["generate --runs 5 --out runs", /runs already holds/],
])("%s is refused", (line, message) => refuses(line, message));
