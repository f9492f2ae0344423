import { expect, test } from "vitest";
import { blockEnsemble, generateClusters, kernelRegression, partition } from "../../src/index.ts";
import { range } from "../../src/support/arrays.ts";
import { Random } from "../../src/support/random.ts";
import { assertClose, assertFails } from "../support/assert.ts";
import { cutInOrder } from "./support.ts";

const random = new Random(2, "test");
const t = range(8000).map((i) => i / 2000);
const u = t.map(() => random.normal());
const y = t.map((at, i) => Math.sin(2 * at) + 0.5 * u[i] + 0.2 * random.normal());
const sorted = await partition({ t, u, y }, { blocks: 40 });
const model = { x: ["t", "u"], y: "y" };

test("predictions are the mean of one fit for each block, scored on blocks that none has seen", async () => {
  const ensemble = await blockEnsemble(sorted, { ...model, blocks: 3, reserved: 1 });
  const [reserved] = ensemble.blocksReserved;
  expect([...ensemble.blocksUsed]).not.toContain(reserved);
  const held = await sorted.read(reserved);
  const expected = new Float64Array(200);
  for (const block of ensemble.blocksUsed) {
    const rows = await sorted.read(block);
    const { values } = await (await kernelRegression({ x: [rows.t, rows.u], y: rows.y })).predict([held.t, held.u]);
    for (const row of range(200)) expected[row] += values[row] / 3;
  }
  assertClose((await ensemble.predict(held)).values, expected, 1e-12);
  const centre = held.y.reduce((sum, value) => sum + value) / 200;
  const squares = (around) => held.y.reduce((sum, value, row) => sum + (value - around(row)) ** 2, 0);
  assertClose([ensemble.score], [1 - squares((row) => expected[row]) / squares(() => centre)], 1e-12);
  expect(ensemble.curve.map(({ blocks, share }) => [blocks, share])).toEqual([
    [2, 0.05],
    [3, 0.075],
  ]);
});

test("it stops after two batches in a row that gain too little", async () => {
  const learnerOptions = { linear: ["u"], bandwidth: 0.1 };
  const smooth = await blockEnsemble(sorted, { ...model, learner: "partially-linear", learnerOptions, batch: 1 });
  const gains = smooth.curve.slice(1).map(({ score }, i) => score - smooth.curve[i].score);
  expect(gains.findIndex((gain, i) => gain < 0.001 && gains[i - 1] < 0.001)).toBe(gains.length - 1);
  expect([smooth.levelled, smooth.score > 0.93]).toEqual([true, true]);
  expect((await blockEnsemble(sorted, { ...model, learner: "linear" })).score).toBeLessThan(0.5);
});

test("trees learn ordered clusters from a few random blocks, and not from sequential ones", async () => {
  const { columns } = await generateClusters({ records: 10_000, features: 4, clusters: 10 }, { seed: 4 });
  const named = { ...columns, cluster: Array.from(columns.cluster, (label) => `kind ${label}`) };
  const options = { x: ["x1", "x2", "x3", "x4"], y: "cluster", blocks: 6, tolerance: -1 };
  const ensemble = await blockEnsemble(await partition(named, { blocks: 20 }), options);
  const sequential = await blockEnsemble(cutInOrder(named, 20), options);
  expect(ensemble.metric).toBe("accuracy");
  expect(ensemble.score).toBeGreaterThan(ensemble.curve[0].score);
  // Guessing among the ten clusters is right one time in ten.
  expect(ensemble.score).toBeGreaterThan(0.4);
  expect(sequential.score).toBeLessThan(0.2);
});

test("a tree splits on categories", async () => {
  const kind = range(300).map((i) => "abc"[i % 3]);
  const blocks = await partition({ kind, y: kind.map((letter) => (letter === "b" ? 7 : 2)) }, { blocks: 5 });
  const ensemble = await blockEnsemble(blocks, { x: ["kind"], y: "y", learner: "tree", learnerOptions: { depth: 1 } });
  expect([...(await ensemble.predict({ kind: ["a", "b", "new"] })).values]).toEqual([2, 7, 2]);
});

test("any learner will do: tied votes go to the lowest label, and NaN abstains", async () => {
  const answering = (answers) => () => {
    const answer = answers.shift();
    return { predict: ([column]) => ({ values: Array(column.length).fill(answer) }) };
  };
  const joined = async (answers, classify) => {
    const options = { ...model, blocks: answers.length, batch: 9, classify, learner: answering(answers) };
    return (await (await blockEnsemble(sorted, options)).predict({ t: [0], u: [0] })).values[0];
  };
  expect(await joined([10, 9, 10, 9, 11], true)).toBe(9);
  expect(await joined([1, Number.NaN, 4], false)).toBe(2.5);
});

test.each([
  [{ learner: "forest" }, /use one of/],
  [{ x: ["t", "y"] }, /both the response and a predictor/],
  [{ x: ["time"] }, /no column "time"/],
  [{ reserved: 40 }, /from 1 to 39/],
  [{ learner: () => ({ predict: () => [1] }) }, /return \{ values \}/],
])("it refuses %j", (options, message) =>
  assertFails(blockEnsemble(sorted, { ...model, ...options }), "invalid-input", message),
);
