// node bench/page.mjs [REPORT.json ...]
// Writes the benchmark's figures into the tables of docs/performance.md, each of which follows a comment that names it.
// A row is replaced by the one with the same first cell, so a run of some workloads leaves the others standing.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { here } from "./child-process.mjs";
import { describeFigures, describeLimits, percent, rounded } from "./print.mjs";

const PAGE = here("../docs/performance.md");

const named = (workload) => `\`${workload}\``;
const megabytes = (bytes) => rounded(bytes / 1e6);
const succeeded = (results = []) => results.filter(({ error }) => !error);

/** The CPU back end's runs in Node, of the workloads whose names match. */
const onCpu = (pattern, cellsOf) => (report) =>
  succeeded(report.results)
    .filter(({ workload, host, backend }) => host === "node" && backend === "cpu" && pattern.test(workload))
    .map((result) => [named(result.workload), ...cellsOf(result)]);

const withMemory = ({ about, size, seconds, peakMegabytes, figures }) => [
  [`${about}: ${size}`, ...describeFigures(figures)].join("; "),
  rounded(seconds),
  peakMegabytes,
];

function strategies({ results }) {
  const runs = ["fit-slice-repeats", "fit-slice-distinct"].map((name) =>
    succeeded(results).find(({ workload, backend }) => workload === name && backend === "cpu"),
  );
  if (runs.includes(undefined)) return [];
  const methods = Object.keys(runs[0].figures).flatMap((key) => key.match(/^(.*) added error$/)?.slice(1) ?? []);
  const cellsOf = (method, { figures }) => [figures[`${method} s`], figures[`${method} added error`]].map(rounded);
  return [
    ["baseline", ...runs.flatMap(({ seconds }) => [rounded(seconds), 0])],
    ...methods.map((method) => [method, ...runs.flatMap((run) => cellsOf(method, run))]),
    ["peak MB", ...runs.flatMap(({ peakMegabytes }) => [peakMegabytes, ""])],
  ];
}

const TABLES = {
  machine: ({ machine: { cpu, cores, gigabytes, node, load }, date }) => [
    ["Processor", `${cpu}, ${cores} cores, ${gigabytes} GB`],
    ["Node", node],
    ["Load average, with the benchmark", rounded(load)],
    ["Date", date.slice(0, 10)],
  ],
  peers: ({ contests }) =>
    succeeded(contests)
      .filter(({ peer }) => peer?.agrees)
      .map(({ workload, about, size, times, seconds, peer }) => [
        named(workload),
        `${about}: ${size}`,
        `${peer.name} (${peer.version})`,
        rounded(peer.seconds),
        `${rounded(seconds)} (${rounded(times[0])})`,
        `**${rounded(peer.seconds / seconds)}×**`,
        peer.difference === 0 ? 0 : peer.difference.toExponential(0),
      ]),
  limits: ({ limits }) => (limits ? describeLimits(limits) : []),
  shares: ({ contests }) =>
    succeeded(contests).map(({ workload, needs, bound, share }) => [
      named(workload),
      needs.reason,
      bound,
      percent(share),
    ]),
  small: onCpu(/^small-/, ({ about, figures }) => [
    named(about),
    ...[figures["bare node ms"], figures["added ms"]].map(Math.round),
  ]),
  scale: onCpu(/^(k|smooth|poisson|wind|fit(?!-slice))\b/, withMemory),
  files: onCpu(/^(tables|partition)-/, ({ about, size, seconds, figures }) => [
    `${about}: ${size}`,
    rounded(seconds),
    describeFigures(figures).join("; "),
  ]),
  strategies,
  cluster: onCpu(/^cluster-/, ({ about, size, figures }) => [`${about}: ${size}`, describeFigures(figures).join("; ")]),
  gpu: ({ results }) =>
    succeeded(results)
      .filter(({ host, backend, counts }) => host === "node" && backend === "webgpu" && counts?.dispatches)
      .map(({ workload, size, seconds, counts }) => [
        named(workload),
        size,
        ...[counts.dispatches, counts.submits, counts.readBacks].map((count) => count.toLocaleString("en-US")),
        ...[counts.bytesUp, counts.bytesDown].map(megabytes),
        rounded(counts.invocationsPerDispatch),
        `${rounded(1000 * seconds * counts.hostShare)} (${percent(counts.hostShare)})`,
      ]),
};

const lineOf = (cells) => `| ${cells.map((cell) => String(cell).replaceAll("|", "\\|")).join(" | ")} |`;

function update(page, report) {
  return page.replace(/(<!-- (\w+) -->\n\n.*\n.*\n)((?:\|.*\n)*)/g, (_, head, name, body) => {
    const lines = [...body.split("\n").filter(Boolean), ...TABLES[name](report).map(lineOf)];
    const byFirstCell = new Map(lines.map((line) => [line.split(" | ")[0], `${line}\n`]));
    return head + [...byFirstCell.values()].join("");
  });
}

const given = process.argv.slice(2);
const files = given.length > 0 ? given : [here("results/latest.json"), here("results/peers.json")].filter(existsSync);
const reports = files.map((file) => JSON.parse(readFileSync(file, "utf8")));
for (const { workload, error, peer } of reports.flatMap(({ results = [], contests = results }) => contests)) {
  const fault = error ?? peer?.missing ?? (peer?.agrees === false && "the answers differ");
  if (fault) console.error(`${workload} is not up to date: ${fault}`);
}
writeFileSync(PAGE, reports.reduce(update, readFileSync(PAGE, "utf8")));
console.log(`Wrote ${PAGE} from ${files.join(", ") || "no report"}`);
