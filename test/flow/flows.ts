import fc from "fast-check";
import { createFlow } from "../../src/index.ts";
import { assertClose } from "../support/assert.ts";
import { noise, PERIODIC, peak } from "./problems.ts";

/** A few buildings on a small urban grid. */
export function town(shape = [14, 12, 10], more = {}) {
  const heights = noise(shape[0] * shape[1]).map((value, c) => (c % shape[0] > 2 && value > 0.6 ? 15 * value : 0));
  return { shape, heights, ...more };
}

/** Runs `body` on a flow, and disposes of it. `made` is a set-up, or a promise of a flow. */
export async function withFlow(made, options, body) {
  const flow = await (made instanceof Promise ? made : createFlow(made, options));
  try {
    return await body(flow);
  } finally {
    flow.dispose();
  }
}

export const fieldsAfter = (setup, steps, options) =>
  withFlow(setup, options, async (flow) => {
    await flow.step(steps);
    return flow.fields();
  });

/** Velocities within `share` of the largest, and p within ten times that share of its own. */
export function assertFieldsClose(actual, expected, share) {
  const speed = Math.max(peak(expected.u), peak(expected.v), peak(expected.w));
  for (const name of ["u", "v", "w"]) assertClose(actual[name], expected[name], share * speed, name);
  assertClose(actual.p, expected.p, 10 * share * Math.max(peak(expected.p), speed ** 2), "p");
}

const OPEN = [
  ["inflow", "outflow"],
  ["outflow", "inflow"],
];
const sliding = (a) => ({ wall: [0.5, -0.7, 0.3].with(a, 0) });
const closed = (a) => [PERIODIC, ["slip", "wall"], [sliding(a), "slip"], ["wall", sliding(a)]];
const sides = (a) => fc.constantFrom(...closed(a), ...OPEN, ...OPEN);
const count = fc.integer({ min: 1, max: 6 });

/** Small flows with every kind of face, uneven cells, buildings and a force, as the oracle takes them. */
export const setups = fc
  .tuple(
    fc.tuple(count, count, count),
    sides(0),
    sides(1),
    fc.constantFrom(...closed(2), ["rough", "slip"], ["rough", "wall"]),
    fc.boolean(),
  )
  .map(([shape, x, y, z, even]) => {
    const heading = [x[0] === "outflow" ? -0.6 : 0.6, y[0] === "outflow" ? -0.8 : 0.8, 0];
    const spacing = shape.map((n, a) =>
      Array.from(noise(n, a), (value) => (even && a < 2 ? 1 + a / 2 : 1 + 0.3 * value)),
    );
    return {
      ...{
        shape,
        spacing,
        boundary: { x, y, z },
        heading,
        dt: 0.03,
        viscosity: 0.05,
        smagorinsky: 0.3,
        roughness: 0.02,
      },
      force: [0.2, -0.1, 0.3],
      heights: noise(shape[0] * shape[1]).map((value) => 0.3 * shape[2] * value),
      wind: { direction: (Math.atan2(-heading[0], -heading[1]) * 180) / Math.PI },
      inflow: (z) => 1 + 0.1 * z,
      initial: (x, y, z) => [Math.sin(x + 2 * y + z), Math.cos(3 * x - y + z), Math.sin(x * y - 2 * z)],
    };
  });
