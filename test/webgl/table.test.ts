// Holds the table of what runs on which back end, in docs/engines.md, against what does.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { localCluster } from "../../scripts/local-cluster.mjs";
import { openPage } from "../../scripts/page.mjs";
import { cluster } from "../../src/cluster/index.ts";
import { COMMAND } from "../support/cli.ts";
import { describeWithRedis } from "../support/cluster.ts";
import { runsOn } from "./table.ts";

const section = readFileSync("docs/engines.md", "utf8").split("## What runs where")[1].split("\n## ")[0];
const [header, , ...rows] = section.match(/^\|.*\|$/gm).map((line) => line.slice(2, -2).split(" | "));

function expectColumn(backend, runs) {
  const column = header.indexOf(backend);
  const answer = (run) => (run.backend === backend ? "Yes" : "No");
  const found = Object.entries(runs).map(([row, each]) => [row, [...new Set(each.map(answer))].join(" and ")]);
  expect(found).toEqual(rows.map((cells) => [cells[0], cells[column]]));
}

test.each(["cpu", "webgpu"])("the column for %s is true", async (backend) => {
  expectColumn(backend, await runsOn(backend));
});

test("the column for webgl is true, and what it hands on has a note", async () => {
  const page = await openPage(fileURLToPath(new URL("./table.ts", import.meta.url)));
  onTestFinished(() => page.close());
  const runs = await page.call("runsOn", "webgl");
  expectColumn("webgl", runs);
  for (const cells of rows.filter((row) => row[header.indexOf("webgpu")] === "Yes")) {
    for (const { backend, notes } of runs[cells[0]]) {
      expect(/webgl was passed over/.test(notes.join()), cells[0]).toBe(backend !== "webgl");
    }
  }
});

describeWithRedis("with a worker", () => {
  test("the column for cluster is true", async () => {
    const servers = await localCluster(COMMAND);
    onTestFinished(() => servers.stop());
    await servers.addWorker();
    expectColumn("cluster", await runsOn(cluster({ url: servers.url })));
  });
});
