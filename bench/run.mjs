// npm run bench -- [NAME-PREFIX ...] [--host node|chrome] [--backend cpu|webgpu] [--workers N] [--full] [--out FILE]
// Times each workload on each back end, in Node and in headless Chrome, and prints a table and JSON.
// --full keeps the full sizes on a software adapter.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { softwareGpuEnvironment } from "../scripts/chromium.mjs";
import { esbuildInline } from "../scripts/inline.mjs";
import { openPage } from "../scripts/page.mjs";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const text = { type: "string" };
const { values: flags, positionals: prefixes } = parseArgs({
  options: {
    host: text,
    backend: text,
    workers: text,
    full: { type: "boolean" },
    out: { ...text, default: here("results/latest.json") },
  },
  allowPositionals: true,
});
const options = { workers: flags.workers && Number(flags.workers), full: flags.full };
const command = here("../dist/cli.js");

/** The environment in which Node has an adapter: the machine's own if it gives one, and otherwise SwiftShader's. */
async function nodeGpu() {
  const probe = (env) => {
    const listing = execFileSync(process.execPath, [command, "devices", "--json"], { env, stdio: "pipe" });
    return { env, ...JSON.parse(listing).backends.find(({ backend }) => backend === "webgpu") };
  };
  const own = probe(process.env);
  return own.available ? own : probe({ ...process.env, ...(await softwareGpuEnvironment()) });
}

function inNode(env, name, backend) {
  const scratch = mkdtempSync(join(tmpdir(), "halocline-bench-"));
  const request = JSON.stringify([name, backend, { ...options, place: { scratch, command } }]);
  const child = spawnSync(process.execPath, [here("results/build/child.js"), request], { env, encoding: "utf8" });
  rmSync(scratch, { recursive: true });
  if (child.status !== 0) throw new Error(child.stderr.match(/^\w*Error.*/m)?.[0] ?? child.stderr);
  return JSON.parse(child.stdout.trim().split("\n").at(-1));
}

const COLUMNS = [
  ["Workload", 24],
  ["Host", 7],
  ["Back end", 19],
  ["Seconds", 9],
  ["Peak MB", 8],
  ["Size and figures", 0],
];
const printRow = (cells) =>
  console.log(
    cells
      .map((cell, i) => String(cell).padEnd(COLUMNS[i][1]))
      .join(" ")
      .trimEnd(),
  );

function printResult({
  workload,
  host,
  backend,
  software,
  seconds,
  peakMegabytes = "",
  size,
  figures = {},
  counts = {},
  error,
}) {
  if (error) return printRow([workload, host, backend, "failed", "", error]);
  const shown = Object.entries({ ...figures, ...counts }).map(
    ([key, value]) =>
      `${key} ${typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(3)) : value}`,
  );
  printRow([
    workload,
    host,
    backend + (software ? " (software)" : ""),
    seconds.toFixed(3),
    peakMegabytes,
    [size, ...shown].join("; "),
  ]);
}

rmSync(here("results/build"), { recursive: true, force: true });
await build({
  entryPoints: [here("child.mjs")],
  outdir: here("results/build"),
  bundle: true,
  splitting: true,
  format: "esm",
  packages: "external",
  plugins: [esbuildInline],
});

const gpu = await nodeGpu();
const { workloads } = inNode(gpu.env);
const results = [];
let page;
printRow(COLUMNS.map(([title]) => title));
for (const { name, about, node, large, backends } of workloads) {
  if (prefixes.length && !prefixes.some((prefix) => name.startsWith(prefix))) continue;
  for (const host of node || large ? ["node"] : ["node", "chrome"]) {
    for (const backend of backends) {
      if ((flags.host ?? host) !== host || (flags.backend ?? backend) !== backend) continue;
      if (large && backend === "webgpu" && gpu.software && !flags.full) continue;
      const result = { workload: name, about, host, backend };
      try {
        if (host === "chrome") page ??= await openPage(here("measure.mjs"), { hardware: !gpu.software });
        Object.assign(
          result,
          host === "node" ? inNode(gpu.env, name, backend) : await page.call("measure", name, backend, options),
        );
      } catch (error) {
        result.error = error.message.split("\n")[0];
        process.exitCode = 1;
      }
      printResult(result);
      results.push(result);
    }
  }
}
const chrome = await page?.page.browser().version();
await page?.close();

const machine = {
  cpu: cpus()[0]?.model,
  cores: cpus().length,
  gigabytes: Math.round(totalmem() / 2 ** 30),
  node: process.version,
  chrome,
};
const report = { format: "halocline-bench", version: 1, date: new Date().toISOString(), machine, results };
mkdirSync(dirname(flags.out), { recursive: true });
writeFileSync(flags.out, `${JSON.stringify(report, null, 2)}\n`);
console.log();
for (const line of new Set(
  results.filter(({ device }) => device).map(({ host, backend, device }) => `${host} ${backend}: ${device}`),
))
  console.log(line);
if (results.some(({ software }) => software))
  console.log("A software adapter runs the real shaders on the CPU. Its times say nothing of a real card's.");
console.log(`\n${JSON.stringify(report)}\n\nThe same JSON is in ${flags.out}`);
