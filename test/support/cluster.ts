import { describe, test } from "vitest";
import { hasRedis } from "../../scripts/local-cluster.mjs";

/** Without redis-server the tests are skipped, and say so; under CI that is a failure. */
export function describeWithRedis(name, body) {
  if (hasRedis()) return describe(name, body);
  const reason = `redis-server is not installed, so these cluster tests did not run: ${name}`;
  console.warn(reason);
  return test.skipIf(!process.env.CI)(name, () => Promise.reject(new Error(reason)));
}
