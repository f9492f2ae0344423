// The engine's own checks, on workers that run the test kernels inside this process.
import { afterAll, beforeAll, test } from "vitest";
import { localCluster } from "../../scripts/local-cluster.mjs";
import { parseAddress } from "../../src/cluster/address.ts";
import { cluster } from "../../src/cluster/index.ts";
import { startWorker } from "../../src/cluster/worker.ts";
import { hostOn } from "../../src/engine/host.ts";
import { createEngine } from "../../src/index.ts";
import { checks } from "../conformance/engine.ts";
import { echo } from "../engine/kernels/echo.ts";
import { scale } from "../engine/kernels/scale.ts";
import { describeWithRedis } from "../support/cluster.ts";

describeWithRedis("a cluster of a CPU worker and a WebGPU worker", () => {
  const cleanUps = [];
  const shared = {};

  beforeAll(async () => {
    const { url, stop } = await localCluster();
    cleanUps.push(stop);
    for (const options of [{ backend: "cpu", workers: 2 }, { backend: "webgpu" }]) {
      const engine = await createEngine(options);
      const worker = await startWorker(parseAddress(url), await hostOn(engine, [scale, echo]), []);
      cleanUps.push(() => engine.dispose(), worker.stop);
    }
    shared.engine = await createEngine({ backend: cluster({ url }) });
    cleanUps.push(() => shared.engine.dispose());
  });

  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });

  for (const [name, check] of Object.entries(checks)) {
    if (!check.only) test(name, () => check({ shared, backend: "cluster", double: false }));
  }
});
