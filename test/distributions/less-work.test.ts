import { afterAll, expect, test } from "vitest";
import {
  createEngine,
  fitDistributions,
  layeredEnsemble,
  sampleSlices,
  streamDistributions,
  trainFamilyPredictor,
} from "../../src/index.ts";
import { range } from "../../src/support/arrays.ts";
import saved from "../fixtures/distributions/predictor-v1.json" with { type: "json" };
import { assertFails } from "../support/assert.ts";
import { draw, ensembleOf } from "./samples.ts";

const engine = await createEngine({ backend: "cpu", workers: 0 });
afterAll(() => engine.dispose());

const repeating = layeredEnsemble({ shape: [16, 6, 8], runs: 200 });
const noisy = layeredEnsemble({ shape: [16, 8, 12], runs: 200, noise: 0.02 });
const counts = ({ fitted, copied, predicted }) => [fitted, copied, predicted];
const full = await fitDistributions(noisy, { families: "all", engine });
const { predictor } = await trainFamilyPredictor(noisy, { families: "all", examples: 1000, engine });

test("grouping fits each layer once in a window, and reuse once in all", async () => {
  expect(counts(await fitDistributions(repeating, { window: 768, engine }))).toEqual([16, 752, 0]);
  expect(counts(await fitDistributions(repeating, { grouping: false, engine }))).toEqual([768, 0, 0]);
  expect((await fitDistributions(repeating, { window: 48, grouping: true, engine })).fitted).toBeGreaterThan(40);
  expect(counts(await fitDistributions(repeating, { window: 48, reuse: true, engine }))).toEqual([16, 752, 0]);
  expect(counts(full)).toEqual([1536, 0, 0]);
});

test("a mirror image, or a difference in one run, is never copied; gaps and signed zeros are", async () => {
  const sample = [0, ...draw((random) => random.below(5) ** 2, 299)];
  const others = [sample.map((x) => 12 - x), sample.with(5, 17), sample.with(5, 17), sample.with(0, -0)];
  const ensemble = ensembleOf([sample, ...others, sample.with(7, Number.NaN), sample.with(7, Infinity)]);
  const plain = await fitDistributions(ensemble, { grouping: false, engine });
  for (const options of [{ grouping: true }, { reuse: true, window: 1 }]) {
    const result = await fitDistributions(ensemble, { ...options, engine });
    expect(result.error).toEqual(plain.error);
    expect([0, 1, 2, 3, 5, 6].map((point) => result.method[point])).toEqual([0, 0, 0, 1, 0, 1]);
  }
  expect((await fitDistributions(ensemble, { grouping: true, engine })).method[4]).toBe(1);
});

test("a full table for reuse forgets its oldest points", async () => {
  const samples = range(60).map((seed) => draw((random) => random.normal(), 1000, seed));
  const ensemble = ensembleOf([...samples, samples[0], samples[59]]);
  const { method } = await fitDistributions(ensemble, { reuse: true, memory: 2 ** 20, window: 10, engine });
  expect([...method.slice(-2)]).toEqual([0, 1]);
});

test("a predictor's measured misclassification holds for the whole cube", async () => {
  const result = await fitDistributions(noisy, { predictor: JSON.parse(JSON.stringify(predictor)), engine });
  const wrong = result.family.filter((family, point) => family !== full.family[point]).length / noisy.points;
  expect([predictor.trainingPoints, predictor.testPoints]).toEqual([700, 300]);
  expect(Math.abs(wrong - predictor.misclassification)).toBeLessThan(0.06);
  expect(wrong).toBeLessThan(0.35);
  expect(counts(result)).toEqual([0, 0, 1536]);
  expect(result.error.every((error, point) => error >= full.error[point] - 1e-6)).toBe(true);
});

test("a saved predictor of version 1 combines with reuse, and gives way where its family does not apply", async () => {
  const combined = await fitDistributions(repeating, { predictor: saved, reuse: true, engine });
  expect(counts(combined)).toEqual([0, 752, 16]);
  expect(combined.at(500).family).toBe("exponential");
  const shifted = draw((random) => -Math.log(random.uniform()) - 0.01, 1000);
  const { method, at } = await fitDistributions(ensembleOf([shifted.map((x) => x + 0.01), shifted]), {
    predictor: saved,
    engine,
  });
  expect([...method, at(0).family, at(1).family]).toEqual([2, 0, "exponential", "normal"]);
});

test("an error bound refits the worst points until it holds, or says that it cannot", async () => {
  const loose = await fitDistributions(noisy, { predictor, engine });
  const errorBound = (loose.averageError + full.averageError) / 2;
  const bounded = await fitDistributions(noisy, { predictor, errorBound, engine });
  expect(bounded.averageError).toBeLessThanOrEqual(errorBound);
  const [refitted, left] = [0, 2].map((method) => loose.error.filter((_, point) => bounded.method[point] === method));
  expect(Math.min(refitted.length, left.length)).toBeGreaterThan(0);
  expect(Math.min(...refitted)).toBeGreaterThanOrEqual(Math.max(...left));

  const missed = await streamDistributions(noisy, () => {}, { predictor, errorBound: 0.01, engine });
  expect([missed.predicted, missed.averageError]).toEqual([0, full.averageError]);
  expect(missed.run.notes.join()).toMatch(/misses the bound of 0.01/);
});

test("a random sample reads only its points, and is repeatable", async () => {
  let read = 0;
  const source = {
    ...noisy,
    read(first, count) {
      read += count;
      return noisy.read(first, count);
    },
  };
  const sample = (seed) => sampleSlices(source, { predictor, rate: 0.25, seed, engine });
  const { slices, ranking, predicted } = await sample(1);
  expect([read, predicted, slices[0].sampled]).toEqual([384, 384, 24]);
  expect(ranking[0]).toBe(full.slices.toSorted((a, b) => b.averageSd - a.averageSd)[0].slice);
  expect((await sample(1)).slices).toEqual(slices);
  expect((await sample(2)).slices).not.toEqual(slices);
});

test("k-means weights each point by those that it stands for", async () => {
  const truth = await fitDistributions(repeating, { predictor: saved, engine });
  const { slices } = await sampleSlices(repeating, { predictor: saved, rate: 0.1, method: "kmeans", engine });
  for (const [i, { sampled, averageMean, shares }] of slices.entries()) {
    expect(sampled).toBeLessThanOrEqual(3);
    expect(averageMean).toBeCloseTo(truth.slices[i].averageMean, 6);
    expect(shares).toEqual(
      Object.fromEntries(Object.entries(truth.slices[i].chosenAt).map(([name, n]) => [name, n / 48])),
    );
  }
  const blurred = await sampleSlices(noisy, { predictor, rate: 0.1, method: "kmeans", engine });
  for (const [i, { averageSd }] of blurred.slices.entries())
    expect(averageSd / full.slices[i].averageSd).toBeCloseTo(1, 2);
});

test("sampled shares keep the family that loses most near ties", async () => {
  const cube = layeredEnsemble({ shape: [16, 10, 10], runs: 200, noise: 0.02 });
  const { chosenAt } = await fitDistributions(cube, { engine });
  const stump = await trainFamilyPredictor(cube, { depth: 1, engine });
  const { slices } = await sampleSlices({ ...cube, shape: undefined }, { predictor: stump.predictor, rate: 1, engine });
  for (const [name, count] of Object.entries(chosenAt)) expect(slices[0].shares[name]).toBeCloseTo(count / 1600, 1);
});

test("a sample counts empty and constant slices", async () => {
  const ensemble = { ...ensembleOf([[], [], [1, 1], []]), shape: [2, 1, 2] };
  const { slices } = await sampleSlices(ensemble, { predictor, rate: 1, method: "kmeans", engine });
  expect(slices.map(({ shares }) => shares)).toEqual([{ empty: 1 }, { constant: 0.5, empty: 0.5 }]);
});

test("training and sampling refuse bad input", async () => {
  await assertFails(trainFamilyPredictor(ensembleOf([[1, 2]]), { engine }), "invalid-input", /Only 1 of 1 example/);
  await assertFails(trainFamilyPredictor(noisy, { features: ["skew"] }), "invalid-input", /features\[0\] is "skew"/);
  await assertFails(sampleSlices(noisy, { predictor, rate: 2 }), "invalid-input", /rate is 2/);
  await assertFails(sampleSlices(noisy, {}), "invalid-input", /predictor is undefined/);
});
