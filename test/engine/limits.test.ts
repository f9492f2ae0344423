// The kernels that need most of a device, on one with the least. Each method's own tests cover its large buffers.
import { expect, test } from "vitest";
import { fitDistributions, kernelRegression, pairCorrelation, ripleyK, smootherMatrix } from "../../src/index.ts";
import { range } from "../../src/support/arrays.ts";
import { assertClose } from "../support/assert.ts";
import { limitedDevice } from "../support/devices.ts";
import { testEngine } from "../support/engine.ts";
import { uniform } from "../support/work.ts";

const columns = (count, rows) => range(count).map((column) => uniform(rows, `column ${column}`));

/** A disc of many edges, and points inside it. */
const rim = range(121).map((k) => [Math.cos((Math.PI * (k % 120)) / 60), Math.sin((Math.PI * (k % 120)) / 60)]);
const disc = { type: "Polygon", coordinates: [rim] };
const [x, y] = columns(2, 130).map((column) => column.map((share) => 1.4 * share - 0.7));

async function predicted(count, rows, options) {
  const data = { x: columns(count, rows), y: uniform(rows, "y") };
  const { values, run } = await (await kernelRegression(data, options)).predict(columns(count, 20));
  return { values, run };
}

/** Each gives the numbers to compare, none of them far above 1. */
const JOBS = {
  "a regression on many columns": (options) => predicted(12, 5000, { bandwidth: 0.5, ...options }),
  "a local plane on many columns": (options) => predicted(6, 5000, { bandwidth: 0.5, degree: 1, ...options }),
  "a smoother matrix": (options) => smootherMatrix({ x: columns(2, 600) }, options),
  async "edge weights in a polygon"(options) {
    const { k, run } = await ripleyK({ x, y }, { window: disc, radii: [0.4, 0.8], ...options });
    return { values: k, run };
  },
  async "a smoothed curve of many radii"(options) {
    const radii = range(400).map((k) => 0.1 + k / 500);
    const { g, run } = await pairCorrelation({ x, y }, { radii, bandwidth: 0.2, ...options });
    return { values: g, run };
  },
  async "every family on the longest samples"(options) {
    const values = Float32Array.from(uniform(9 * 16_384, "values"), (share) => Math.tan(1.5 * share));
    const { error, run } = await fitDistributions({ points: 9, runs: 16_384, values }, { families: "all", ...options });
    return { values: error, run };
  },
};

test.each(Object.keys(JOBS))("%s is right within the limits", async (name) => {
  const engine = await testEngine({ backend: "webgpu", devices: [await limitedDevice()] });
  const { values, run } = await JOBS[name]({ engine });
  assertClose(values, (await JOBS[name]({ engine, precision: "double" })).values, 2e-5);
  expect([run.backend, run.notes.filter((note) => /on the CPU/.test(note))]).toEqual(["webgpu", []]);
});
