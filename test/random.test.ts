import { expect, test } from "vitest";
import { range } from "../src/support/arrays.ts";
import { Random } from "../src/support/random.ts";

const words = (...name) => {
  const random = new Random(...name);
  return range(3).map(() => random.word());
};

test("a stream never changes, since stored results depend on it", () => {
  expect(words(7, "purpose", 3)).toMatchInlineSnapshot(`
    [
      4256639815,
      3917933260,
      729144126,
    ]
  `);
});

test("each part of a stream's name matters", () => {
  const names = [
    [0, "a", 0],
    [1, "a", 0],
    [2 ** 32, "a", 0],
    [0, "b", 0],
    [0, "a", 1],
    [0, "a", 2 ** 32],
  ];
  expect(new Set(names.flatMap((name) => words(...name))).size).toBe(3 * names.length);
});

test("the first draws of neighbouring streams shuffle evenly", () => {
  const counts = new Map();
  for (const index of range(24_000)) {
    const order = new Random(1, "shuffle", index).shuffle([0, 1, 2, 3]).join();
    counts.set(order, (counts.get(order) ?? 0) + 1);
  }
  const chiSquare = [...counts.values()].reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0);
  expect(counts.size).toBe(24);
  // The 99.9% point of χ² with 23 degrees of freedom.
  expect(chiSquare).toBeLessThan(49.7);
});
