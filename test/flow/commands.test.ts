import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { encodeNpy, readNpy } from "../../src/formats/npy.ts";
import { memorySource } from "../../src/io/sources.ts";
import { relativeResidual } from "../oracles/poisson.ts";
import { COMMAND, workspace } from "../support/cli.ts";
import { CLOSED, FIXED, PERIODIC, problemOn } from "./problems.ts";

const { path, run, json, write, refuses } = workspace();
const text = (name) => readFileSync(path(name), "latin1");

test("poisson solves a .npy array, and a table as a plane", async () => {
  const problem = problemOn([6, 5, 4], [1, 2, 3], [PERIODIC, ["neumann", "dirichlet"], CLOSED]);
  write("rhs.npy", encodeNpy(problem.rhs, [4, 5, 6]));
  const { stdout } = run(
    "poisson rhs.npy --spacing 1,2,3 --boundary periodic,neumann:dirichlet,neumann --out p.npy --plot p.svg",
  );
  const { shape, values } = await readNpy(memorySource(readFileSync(path("p.npy"))));
  expect([stdout, shape, text("p.svg")]).toEqual([
    expect.stringMatching(/Converged/),
    [4, 5, 6],
    expect.stringMatching(/Solution/),
  ]);
  expect(relativeResidual(problem, values)).toBeLessThan(1e-6);

  write("plane.csv", "1,2,3\n4,5,6\n");
  const plane = { ...problemOn([3, 2, 1], [1, 1, 1], [FIXED, FIXED, CLOSED]), rhs: Float64Array.of(1, 2, 3, 4, 5, 6) };
  expect(relativeResidual(plane, json("poisson plane.csv --method sor").solution)).toBeLessThan(1e-6);
  refuses("poisson plane.csv --shape 4,4", /rhs has 6 values but shape 4 × 4 × 1/);
});

write(
  "town.asc",
  "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 10\nNODATA_value -9999\n0 9 -9999\n0 0 0\n",
);
const TOWN = "wind town.asc --backend cpu --levels 8 --margin 3 --probe 1035,2015,3";

test("wind writes its results, and a resumed run equals an unbroken one", () => {
  const { shape, origin, slice, run: how } = json(`${TOWN} --steps 20 --average-from 5 --out whole`);
  expect([shape, origin, slice.solid.indexOf(1), how.notes]).toEqual([
    [9, 8, 8],
    [970, 1970],
    4 + 4 * 9,
    [expect.stringMatching(/1 cell with no data/)],
  ]);
  json(`${TOWN} --steps 12 --average-from 5 --out parts`);
  // What a run killed while writing leaves behind.
  write("parts/.checkpoint.flow.1-0.tmp", "half");
  write("parts/probes.csv", `${text("parts/probes.csv")}13,1,1,0,0,0,0\n1`);
  json("wind --resume --backend cpu --steps 20 --out parts");
  expect(readdirSync(path("parts"))).toEqual(readdirSync(path("whole")));
  for (const name of [
    "checkpoint.flow",
    "probes.csv",
    "steps.csv",
    "mean.vtr",
    "wind.vtr",
    "u.npy",
    "pedestrian.svg",
  ]) {
    expect(text(`parts/${name}`) === text(`whole/${name}`), name).toBe(true);
  }
  refuses(`${TOWN} --out parts`, /holds an earlier run/);
  refuses("wind --resume --direction 10 --out parts", /--direction differs/);
  write("other.asc", text("town.asc").replace("0 9", "9 0"));
  refuses("wind other.asc --resume --backend cpu --out parts", /other.asc differs from the heights/);
  write("parts/checkpoint.flow", readFileSync(path("parts/checkpoint.flow")).subarray(0, 999));
  refuses("wind --resume --out parts", /checkpoint.flow is damaged/);
  refuses("wind town.asc --levels 2", /building of 9 m in column 2, row 2 from the south, through the roof/);
});

test("wind that is killed goes on from its checkpoint, and --overwrite leaves nothing of it", async () => {
  write("block.npy", encodeNpy(Float32Array.of(0, 9, 0, 0), [2, 2]));
  const line = "wind block.npy --backend cpu --levels 8 --margin 3 --probe 10,10,3 --average-from 1";
  const args = `${line} --steps 99999999 --checkpoint-every 2 --out killed`.split(" ");
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd: path(".") });
  try {
    await vi.waitFor(() => expect(text("killed/steps.csv")).toMatch(/\n5,/), { timeout: 20_000 });
  } finally {
    child.kill("SIGKILL");
  }
  await once(child, "exit");
  const steps = text("killed/steps.csv").split("\n").length;
  expect(json(`${line} --steps ${steps} --resume --out killed`).run.notes.join()).toMatch(/Went on from step/);
  json(`${line} --steps ${steps} --out spared`);
  expect(readdirSync(path("killed"))).toEqual(readdirSync(path("spared")));
  for (const name of ["checkpoint.flow", "probes.csv"])
    expect(text(`killed/${name}`) === text(`spared/${name}`), name).toBe(true);

  write("killed/notes.txt", "mine");
  json("wind block.npy --backend cpu --levels 8 --steps 0 --overwrite --out killed");
  expect(readdirSync(path("killed")).filter((name) => /mean|probes|notes/.test(name))).toEqual(["notes.txt"]);
});

test("wind saves a checkpoint on Ctrl-C", async () => {
  const args = `${TOWN} --steps 99999999 --checkpoint-every 99999999 --out stopped`.split(" ");
  const child = spawn(process.execPath, [COMMAND, ...args], { cwd: path(".") });
  try {
    await vi.waitFor(() => expect(text("stopped/steps.csv")).toMatch(/\n3,/), { timeout: 20_000 });
  } finally {
    child.kill("SIGINT");
  }
  await once(child, "exit");
  expect(existsSync(path("stopped/checkpoint.flow"))).toBe(true);
  const steps = text("stopped/steps.csv").trim().split("\n").length - 1;
  expect(
    json(`wind --resume --backend cpu --steps ${steps + 1} --out stopped`)
      .run.notes.join()
      .replace(",", ""),
  ).toContain(`from step ${steps}.`);
});
