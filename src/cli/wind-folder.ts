// The folder of a wind run: its checkpoint, its time series and its results.
import { existsSync } from "node:fs";
import { appendFile, mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { npyParts } from "../formats/npy.ts";
import { type Component, vtkChunks } from "../formats/vtk.ts";
import { fileError, writeAtomically } from "../io/files.ts";
import type { FlowFields, StepReport } from "../methods/flow/index.ts";
import { stateParts } from "../methods/flow/wind/checkpoint.ts";
import type { RunningFlow } from "../methods/flow/wind/running-flow.ts";
import { centreVelocity } from "../methods/flow/wind/state.ts";
import { invalidInput } from "../support/errors.ts";

const CHECKPOINT = "checkpoint.flow";
const RECORD = "run.json";
const SERIES = { "steps.csv": "step,time,courant,divergence,residual", "probes.csv": "step,time,probe,u,v,w,p" };

/** What the command knows of a run that its checkpoint does not. */
export interface RunRecord {
  steps: number;
  origin: number[];
  /** The flags that set the run up, as they were given. */
  flags: Record<string, unknown>;
}

export class WindFolder {
  readonly checkpoint: string;

  constructor(readonly path: string) {
    this.checkpoint = join(path, CHECKPOINT);
  }

  get hasCheckpoint(): boolean {
    return existsSync(this.checkpoint);
  }

  async readRecord(): Promise<RunRecord | undefined> {
    const path = join(this.path, RECORD);
    if (!existsSync(path)) return undefined;
    const record = await readFile(path, "utf8")
      .then(JSON.parse)
      .catch(() => undefined);
    if (record?.version === 1 && Number.isInteger(record.steps) && Array.isArray(record.origin) && record.flags)
      return record;
    throw invalidInput(`${path} is damaged; remove it, and give --steps.`);
  }

  /** Gets ready to go on from `flow`: drops what a killed run wrote after its checkpoint, or left half written. */
  async begin(flow: RunningFlow, record: RunRecord): Promise<void> {
    await mkdir(this.path, { recursive: true }).catch((error: unknown) =>
      Promise.reject(fileError("write", this.path, error)),
    );
    for (const name of await readdir(this.path)) {
      if (name.startsWith(`.${CHECKPOINT}.`) && name.endsWith(".tmp")) await rm(join(this.path, name), { force: true });
    }
    if (flow.steps === 0) await rm(this.checkpoint, { force: true });
    await writeAtomically(join(this.path, RECORD), `${JSON.stringify({ version: 1, ...record })}\n`);
    for (const [name, header] of Object.entries(SERIES)) {
      if (name === "probes.csv" && flow.model.settings.probes.length === 0) continue;
      const path = join(this.path, name);
      const whole = (await readFile(path, "utf8").catch(() => "")).split("\n").slice(1, -1);
      const kept = whole.filter((line) => Number.parseInt(line, 10) <= flow.steps);
      await writeAtomically(path, `${[header, ...kept].join("\n")}\n`);
    }
  }

  /** Adds the steps that ended with `last` to the time series. */
  async append({ time, courant, divergence, residual, probes }: StepReport, last: number): Promise<void> {
    const lines: Record<keyof typeof SERIES, string> = { "steps.csv": "", "probes.csv": "" };
    time.forEach((seconds, n) => {
      const line = (values: number[]): string =>
        `${[last - time.length + 1 + n, ...[seconds, ...values].map((value) => Number(value.toPrecision(9)))]}\n`;
      lines["steps.csv"] += line([courant[n], divergence[n], residual[n]]);
      for (const [probe, { u, v, w, p }] of probes.entries())
        lines["probes.csv"] += line([probe + 1, u[n], v[n], w[n], p[n]]);
    });
    for (const [name, text] of Object.entries(lines).filter(([, text]) => text)) {
      const path = join(this.path, name);
      await appendFile(path, text).catch((error: unknown) => Promise.reject(fileError("write", path, error)));
    }
  }

  saveCheckpoint(flow: RunningFlow): Promise<void> {
    return flow.withState((state) => writeAtomically(this.checkpoint, stateParts(state)));
  }

  /** Writes `name`.vtr, and each array as `prefix` + its name + .npy. */
  private async saveArrays(
    name: string,
    prefix: string,
    edges: Float64Array[],
    { u, v, w, ...scalars }: FlowFields,
    more: Record<string, Component | Component[]>,
  ): Promise<void> {
    const shape = edges.map(({ length }) => length - 1).reverse();
    for (const [field, values] of Object.entries({ u, v, w, ...scalars })) {
      await writeAtomically(join(this.path, `${prefix}${field}.npy`), npyParts(values, shape));
    }
    await writeAtomically(join(this.path, `${name}.vtr`), vtkChunks({ edges, cells: { ...more, ...scalars } }));
  }

  async saveResults(flow: RunningFlow, edges: Float64Array[], averaged: boolean): Promise<void> {
    const { roofs } = flow.model;
    const solid = (c: number): number => (Math.floor(c / roofs.length) < roofs[c % roofs.length] ? 1 : 0);
    const { run: _, ...fields } = await flow.fields();
    await flow.withState((state) =>
      this.saveArrays("wind", "", edges, fields, { velocity: centreVelocity(state), solid }),
    );
    if (!averaged) return;
    const { samples: _samples, run: _run, ...means } = await flow.means();
    await this.saveArrays("mean", "mean-", edges, means, { velocity: [means.u, means.v, means.w], solid });
  }
}
