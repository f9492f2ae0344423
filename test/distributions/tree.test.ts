import { expect, test } from "vitest";
import { trainTree } from "../../src/methods/distributions/tree/train.ts";
import { checkTree, predictTree } from "../../src/methods/distributions/tree/tree.ts";
import { misclassification, tuneTree } from "../../src/methods/distributions/tree/tune.ts";
import { range } from "../../src/support/arrays.ts";
import { Random } from "../../src/support/random.ts";

/** Three classes in an L shape, beside a column of noise. */
function corners(rows, seed) {
  const random = new Random(seed, "corners");
  const columns = range(3).map(() => range(rows).map(() => random.uniform()));
  const labels = range(rows).map((row) => (columns[0][row] > 0.5 ? 2 : columns[2][row] > 0.25 ? 1 : 0));
  return { columns, labels, classes: 3 };
}

const all = (rows) => Uint32Array.from(range(rows));

test("a tree finds the boundaries between classes", () => {
  const tree = trainTree(corners(4000, 1), { depth: 2, maxBins: 256 });
  expect(tree.nodes[0].split.feature).toBe(0);
  expect(tree.nodes[0].split.threshold).toBeCloseTo(0.5, 1.9);
  expect(misclassification(tree, corners(2000, 2), all(2000))).toBeLessThan(0.01);
});

test("tuning stops deepening once only noise is left", async () => {
  const examples = corners(4000, 3);
  const random = new Random(0, "noise");
  examples.labels = examples.labels.map((label) => (random.uniform() < 0.2 ? random.below(3) : label));
  expect((await tuneTree(examples, all(4000), random)).depth).toBe(2);
  expect(await tuneTree(examples, all(4000), random, { depth: 5, maxBins: 9 })).toEqual({ depth: 5, maxBins: 9 });
});

test("a rare value gets its own split, and NaN goes left", () => {
  const column = [...range(500).map(() => 1), 0, Number.NaN];
  const labels = column.map((value) => (value === 1 ? 1 : 0));
  const tree = trainTree({ columns: [column], labels, classes: 2 }, { depth: 3, maxBins: 8 });
  expect([...predictTree(tree, [column])]).toEqual(labels);
});

test("a saved tree reads back, and one that loops or has another version is refused", () => {
  const tree = trainTree(corners(300, 4), { depth: 4, maxBins: 16 });
  const saved = () => JSON.parse(JSON.stringify(tree));
  expect(checkTree("tree", saved())).toEqual(tree);
  const looped = saved();
  looped.nodes[0].split.left = 0;
  expect(() => checkTree("tree", looped)).toThrow(/nodes\[0\].split.left is 0/);
  expect(() => checkTree("tree", { ...saved(), version: 2 })).toThrow(/version is 2/);
});
