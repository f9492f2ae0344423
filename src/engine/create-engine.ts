import { LocalEngine } from "./engine.ts";
import type { Engine, EngineOptions } from "./types.ts";

/**
 * An engine to pass to analyses as `engine`. Rejects with `"unavailable"` when none of its back ends works here.
 *
 * @example
 * const engine = await createEngine({ backend: "cpu", workers: 4 });
 */
export async function createEngine(options?: EngineOptions): Promise<Engine> {
  const engine = new LocalEngine(options);
  await engine.start();
  return engine;
}
