// Assertions that work in Node and in a page.
import { assert } from "chai";
import fc from "fast-check";

export { assert };

/** Every value is within `allowed` (a number, or a function of the expected value and index). NaN and null match NaN. */
export function assertClose(actual, expected, allowed, what = "values") {
  assert.strictEqual(actual.length, expected.length, `${what}: length`);
  for (let i = 0; i < expected.length; i++) {
    const want = expected[i] ?? Number.NaN;
    const limit = typeof allowed === "function" ? allowed(want, i) : allowed;
    const holds = Number.isNaN(want)
      ? Number.isNaN(actual[i])
      : actual[i] === want || Math.abs(actual[i] - want) <= limit;
    if (!holds) assert.fail(`${what}[${i}] is ${actual[i]}, not ${want} ± ${limit}`);
  }
}

/** The call fails with a HaloclineError of this code whose message matches. */
export async function assertFails(call, code, pattern) {
  const error = await (async () => (typeof call === "function" ? call() : call))().then(
    () => assert.fail(`expected a failure matching ${pattern}`),
    (thrown) => thrown,
  );
  assert.deepEqual([error.name, error.code], ["HaloclineError", code], error.stack);
  assert.match(error.message, pattern);
}

/** A seeded property test: the same cases on every run. */
export function forAll(arbitrary, runs, holds) {
  const property = fc.asyncProperty(arbitrary, async (value) => void (await holds(value)));
  return fc.assert(property, { seed: 1, numRuns: runs, endOnFailure: true, includeErrorInReport: true });
}

/** Restricts a conformance check to the named targets. */
export const only = (targets, check) => Object.assign(check, { only: targets });
