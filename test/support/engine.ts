import { onTestFinished } from "vitest";
import { createEngine } from "../../src/index.ts";

/** An engine that is disposed when the test ends. */
export async function testEngine(options) {
  const engine = await createEngine(options);
  onTestFinished(() => engine.dispose());
  return engine;
}
