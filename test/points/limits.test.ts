import { expect, test } from "vitest";
import { localK, ripleyK, spaceTimeK } from "../../src/index.ts";
import { Random } from "../../src/support/random.ts";
import { assertClose } from "../support/assert.ts";
import { limitedDevice } from "../support/devices.ts";
import { testEngine } from "../support/engine.ts";
import { PLACES, pointsIn, steps } from "./patterns.ts";

const window = [0, 0, 32, 32];
const uniform = (count) => pointsIn(window, count, PLACES.uniform(new Random(1, "limits")));

async function onBoth(call, points, options) {
  const engine = await testEngine({ backend: "webgpu", devices: [await limitedDevice()] });
  const gpu = await call(points, { window, ...options, engine });
  expect(gpu.run.backend).toBe("webgpu");
  return {
    gpu,
    cpu: await call(points, { window, ...options, precision: "double" }),
    redone: /Tiles/.test(gpu.run.notes.join()),
  };
}

test("places that need several buffers of 1 MB are counted exactly", async () => {
  const { gpu, cpu, redone } = await onBoth(ripleyK, uniform(70_000), { radii: [0.02, 0.05], correction: "border" });
  expect([gpu.k, redone]).toEqual([cpu.k, false]);
});

test("so are layers of times", async () => {
  const points = uniform(4200);
  const options = { radii: [0.1], lags: [5], correction: "none", simulations: 32, simulate: "permutation" };
  const { gpu, cpu, redone } = await onBoth(spaceTimeK, { ...points, t: points.x.map((_, i) => i % 40) }, options);
  expect([gpu.envelope, redone]).toEqual([cpu.envelope, false]);
});

test("local sums are tiled to fit", async () => {
  const { gpu, cpu, redone } = await onBoth(localK, uniform(400), { radii: steps(3, 512) });
  assertClose(gpu.k, cpu.k, (want) => 1e-4 * want);
  expect([gpu.run.tiles > 1, redone]).toEqual([true, false]);
});

test("more ties than the GPU can list go to the CPU, with a note", async () => {
  const t = Array.from({ length: 1200 }, (_, i) => i / 128);
  const points = { x: t.map((_, i) => 1 + 3 * (i % 2)), y: t.map(() => 1), t };
  const { gpu, cpu, redone } = await onBoth(spaceTimeK, points, { radii: [0, 3], lags: [1], correction: "none" });
  expect([gpu.k, redone]).toEqual([cpu.k, true]);
});
