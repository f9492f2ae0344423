import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { SharedOptions } from "../../engine/types.ts";
import { fileError, writeAtomically } from "../../io/files.ts";
import { sumOf } from "../../methods/flow/grid.ts";
import type { FlowSlice, PoissonMethod, StepReport } from "../../methods/flow/index.ts";
import { startFrom, startNew } from "../../methods/flow/wind/create-flow.ts";
import { checkHeight } from "../../methods/flow/wind/observe.ts";
import type { RunningFlow } from "../../methods/flow/wind/running-flow.ts";
import { drawFigure } from "../../plot/figure.ts";
import { edgesOf, windFigure } from "../../plot/flow.ts";
import { HaloclineError, invalidInput } from "../../support/errors.ts";
import { formatNumber, plural } from "../../support/format.ts";
import { defineAnalysis, type Report, type SharedFlags } from "../analysis.ts";
import { number, positive, whole } from "../flags.ts";
import { printLines } from "../print.ts";
import { type RunRecord, WindFolder } from "../wind-folder.ts";
import { readSite, type Site, type SiteFlags } from "../wind-site.ts";

interface Flags extends SiteFlags, SharedFlags {
  steps?: number;
  direction?: number;
  speed?: number;
  referenceHeight?: number;
  roughness?: number;
  smagorinsky?: number;
  dt?: number;
  method?: PoissonMethod;
  probe?: number[][];
  averageFrom?: number;
  height: number;
  checkpointEvery: number;
  resume?: boolean;
  overwrite?: boolean;
}

interface Started {
  flow: RunningFlow;
  record: RunRecord;
  notes: string[];
}

const DEFAULT_STEPS = 2000;

/** The flags that a checkpoint fixes. */
const SETUP_FLAGS = [
  "cell",
  "margin",
  "levels",
  "dz",
  "direction",
  "speed",
  "referenceHeight",
  "roughness",
  "smagorinsky",
  "method",
  "probe",
] as const;

/** Ctrl-C is heeded between calls of about this long. */
const CALL_SECONDS = 0.2;

function point(text: string, earlier: number[][] = []): number[][] {
  const position = text.split(",").map(number);
  if (position.length !== 3) throw new InvalidArgumentError("Use x,y,z, such as 1200,900,2.");
  return [...earlier, position];
}

/** Probes are given in the raster's coordinates, and the domain starts at 0. */
function probesIn({ origin, setup }: Site, points: number[][]): number[][] {
  return points.map((position) =>
    position.map((value, a) => {
      if (a === 2) return value;
      const end = origin[a] + setup.shape[a] * (setup.spacing[a] as number);
      if (value >= origin[a] && value <= end) return value - origin[a];
      throw invalidInput(`--probe ${position} is outside the domain; keep its ${"xy"[a]} from ${origin[a]} to ${end}.`);
    }),
  );
}

async function startRun(path: string | undefined, flags: Flags, options: SharedOptions): Promise<Started> {
  if (path === undefined)
    throw invalidInput("No heights were given; name a raster, or go on from a checkpoint with --resume.");
  const site = await readSite(path, flags);
  const {
    steps = DEFAULT_STEPS,
    averageFrom = steps >> 1,
    direction,
    speed,
    referenceHeight,
    roughness,
    smagorinsky,
    dt,
    method,
  } = flags;
  const wind = { direction, speed, height: referenceHeight };
  const probes = probesIn(site, flags.probe ?? []);
  const flow = await startNew(
    { ...site.setup, wind, roughness, smagorinsky, dt, averageFrom, probes, pressure: { method } },
    options,
  );
  const record = {
    steps,
    origin: site.origin,
    flags: Object.fromEntries(SETUP_FLAGS.map((name) => [name, flags[name]])),
  };
  return { flow, record, notes: site.notes };
}

/** Heights that are named again must be those that the checkpoint was made with. */
async function checkSameSite(path: string, { flow, record }: Started, folder: WindFolder): Promise<void> {
  const [given, { heights }] = [(await readSite(path, record.flags)).setup.heights, flow.model];
  if (given.length === heights.length && heights.every((height, column) => height === given[column])) return;
  throw invalidInput(
    `${path} differs from the heights of the run in ${folder.path}; leave it out, or start a new run in another folder.`,
  );
}

async function resumeRun(folder: WindFolder, flags: Flags, options: SharedOptions): Promise<Started> {
  const saved = (await folder.readRecord()) ?? {
    steps: DEFAULT_STEPS,
    origin: [0, 0],
    flags: { ...flags } as RunRecord["flags"],
  };
  const changed = SETUP_FLAGS.find(
    (name) => flags[name] !== undefined && String(flags[name]) !== String(saved.flags[name]),
  );
  if (changed) {
    const flag = `--${changed.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
    throw invalidInput(
      `${flag} differs from the run in ${folder.path}; leave it out, or start a new run in another folder.`,
    );
  }
  const bytes = await readFile(folder.checkpoint).catch((error: unknown) =>
    Promise.reject(fileError("read", folder.checkpoint, error)),
  );
  const flow = await startFrom(bytes, folder.checkpoint, options);
  const dt = flags.dt === flow.dt ? undefined : flags.dt;
  const averageFrom = flags.averageFrom === flow.model.settings.averageFrom ? undefined : flags.averageFrom;
  if (dt !== undefined || averageFrom !== undefined) await flow.update({ dt, averageFrom });
  return {
    flow,
    record: { ...saved, steps: flags.steps ?? saved.steps },
    notes: [`Went on from step ${formatNumber(flow.steps)}.`],
  };
}

/** Steps until `total` or Ctrl-C, saving as it goes. Gives the last call's report. */
async function stepTo(
  total: number,
  flow: RunningFlow,
  folder: WindFolder | undefined,
  every: number,
  { signal, onProgress }: SharedOptions,
): Promise<StepReport | undefined> {
  let report: StepReport | undefined;
  for (let count = 1; flow.steps < total && !signal?.aborted; ) {
    report = await flow.step(Math.min(count, total - flow.steps, every - (flow.steps % every)));
    await folder?.append(report, flow.steps);
    if (flow.steps % every === 0 && flow.steps < total && flow.sound) await folder?.saveCheckpoint(flow);
    onProgress?.({ stage: `step ${flow.steps} of ${total}`, done: flow.steps, total });
    count = Math.max(
      1,
      Math.min(2 * count, 1000, Math.floor((report.time.length * CALL_SECONDS) / report.run.seconds)),
    );
  }
  if (flow.sound) await folder?.saveCheckpoint(flow);
  return report;
}

/** Adds to a blow-up how to go on from the last good checkpoint. */
function withRemedy(error: unknown, folder: WindFolder | undefined): unknown {
  if (!(error instanceof HaloclineError && error.code === "diverged")) return error;
  const message = error.message.replace(/, and went back to step \d+/, "");
  const remedy = folder?.hasCheckpoint
    ? ` ${folder.checkpoint} is kept: go on with --resume and --dt.`
    : " Set it with --dt.";
  return new HaloclineError("diverged", message + remedy);
}

function describeSlice({ speed, solid, intensity }: FlowSlice, height: number): string[] {
  const open = Float64Array.from(speed)
    .filter((_, column) => !solid[column])
    .sort();
  if (open.length === 0) return [];
  const [median, highest] = [open[open.length >> 1], open[open.length - 1]].map((value) => formatNumber(value, 3));
  return [
    `At ${height} m, the ${intensity ? "mean " : ""}wind outside buildings has a median of ${median} m/s, and reaches ${highest} m/s.`,
  ];
}

async function report(
  { flow, record, notes }: Started,
  last: StepReport | undefined,
  height: number,
  folder?: WindFolder,
): Promise<Report> {
  const { shape, steps, time, dt, spacing } = flow;
  const { averageFrom, wind: { direction = 270, speed = 5, height: reference = 600 } = {} } = flow.model.settings;
  const averaged = steps > averageFrom;
  const edges = spacing.map((widths, a) => edgesOf(widths, record.origin[a] ?? 0));
  const { run: _, ...slice } = await flow.slice(height, { mean: averaged });
  const wind = `${speed} m/s at ${reference} m from ${direction}°`;
  const span = averaged
    ? `steps ${formatNumber(averageFrom + 1)} to ${formatNumber(steps)}`
    : `step ${formatNumber(steps)}`;
  const plot = (): string => drawFigure(windFigure({ height, edges, ...slice }, `${wind}, ${span}`));
  if (folder) {
    await folder.saveResults(flow, edges);
    await writeAtomically(join(folder.path, "pedestrian.svg"), plot());
  }
  const [courant, divergence, residual] = [last?.courant, last?.divergence, last?.residual].map(
    (series) => series?.at(-1) ?? Number.NaN,
  );
  const result = {
    shape,
    origin: record.origin,
    steps,
    time,
    dt,
    averageFrom,
    courant,
    divergence,
    residual,
    height,
    slice,
    run: { ...flow.run, notes: [...notes, ...flow.run.notes] },
  };
  return {
    result,
    summary: () => [
      `${shape.join(" × ")} cells over ${spacing.map((widths) => formatNumber(sumOf(widths))).join(" × ")} m; wind of ${wind}.`,
      `${plural(steps, "step")} of ${dt} s, to ${formatNumber(time)} s${averaged ? `; means over ${span}` : ""}.`,
      ...(last
        ? [
            `Last step: Courant number ${formatNumber(courant, 2)}, divergence ${formatNumber(divergence, 2)} 1/s, pressure residual ${formatNumber(residual, 2)}.`,
          ]
        : []),
      ...describeSlice(slice, height),
    ],
    plot,
  };
}

function addFlags(command: Command): void {
  command
    .argument("[heights]", "building heights in metres: an ESRI ASCII grid, a GeoTIFF or a .npy")
    .option("--steps <count>", `time steps in all (default: ${DEFAULT_STEPS})`, whole(0))
    .option("--direction <degrees>", "where the wind comes from, clockwise from north (default: 270, the west)", number)
    .option("--speed <m/s>", "the wind's speed at the reference height (default: 5)", positive)
    .option("--reference-height <m>", "default: 600", positive)
    .option("--height <m>", "the level of the picture and the summary", positive, 2)
    .option("--probe <x,y,z>", "record this point at every step, in the raster's coordinates; may be repeated", point)
    .option("--average-from <step>", "the means take the steps after this one (default: half of --steps)", whole(0))
    .optionsGroup("Model:")
    .option("--cell <m>", "the width of the raster's cells (default: its own, or 20)", positive)
    .option("--margin <cells>", "open ground on each side (default: about a quarter of the raster)", whole(0))
    .option("--levels <count>", "cells in the vertical (default: 90, which reach 983 m)", whole(1))
    .option("--dz <m>", "make the levels equally thick (default: growing from 2.5 m)", positive)
    .option("--dt <s>", "the time step (default: from the limits of stability)", positive)
    .option("--roughness <m>", "the ground's roughness length (default: 0.1)", positive)
    .option("--smagorinsky <constant>", "default: 0.1", number)
    .addOption(
      new Option("--method <name>", "the pressure solver (default: auto)").choices([
        "auto",
        "transform",
        "multigrid",
        "sor",
      ]),
    )
    .optionsGroup("Checkpoints, in the folder of --out:")
    .option("--checkpoint-every <steps>", "also saved at the end and on Ctrl-C", whole(1), 500)
    .addOption(new Option("--resume", "go on from the checkpoint").conflicts("overwrite"))
    .option("--overwrite", "start afresh, although there is a checkpoint");
}

export function define(command: Command): void {
  addFlags(command.description("Simulates the wind over buildings by large-eddy simulation."));
  defineAnalysis<Flags>(command, {
    out: "a folder for the fields (.vtr and .npy), time series, picture and checkpoint",
    plot: "draw the mean wind at --height",
    examples: [
      "halocline wind heights.asc --steps 2000 --out wind/",
      "halocline wind heights.tif --direction 225 --speed 4 --reference-height 10 --probe 1200,900,2 --out wind/",
      "halocline wind --resume --steps 5000 --out wind/",
    ],
    async run([path], flags, { signal, onProgress, ...options }) {
      const folder = flags.out === undefined ? undefined : new WindFolder(flags.out);
      if (flags.resume && !folder) throw invalidInput("--resume needs --out, the folder that holds the checkpoint.");
      const resuming = flags.resume && folder && (folder.hasCheckpoint || path === undefined);
      const started = await (resuming ? resumeRun(folder, flags, options) : startRun(path, flags, options));
      const { flow, record, notes } = started;
      try {
        checkHeight(flags.height, flow.model);
        if (resuming && path !== undefined) await checkSameSite(path, started, folder);
        if (flags.resume && !resuming) notes.push("There was no checkpoint to resume, so the run began afresh.");
        if (!resuming && folder?.hasCheckpoint && !flags.overwrite) {
          throw invalidInput(
            `${folder.checkpoint} holds an earlier run; go on with --resume, or replace it with --overwrite.`,
          );
        }
        await folder?.begin(flow, record);
        const last = await stepTo(record.steps, flow, folder, flags.checkpointEvery, { signal, onProgress });
        if (signal.aborted && folder?.hasCheckpoint && !flags.json) {
          await printLines([`Saved ${folder.checkpoint}; go on with --resume.`]);
        }
        signal.throwIfAborted();
        return await report(started, last, flags.height, folder);
      } catch (error) {
        throw withRemedy(error, folder);
      } finally {
        flow.dispose();
      }
    },
  });
}
