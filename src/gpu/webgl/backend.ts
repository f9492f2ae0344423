import {
  type Backend,
  engineDisposed,
  LaneLost,
  type TaskSession,
  type TileSession,
  type Venue,
  type Work,
} from "../../kernels/backend.ts";
import type { TileLayout } from "../../kernels/tiles.ts";
import { Context } from "./context.ts";
import { type GpuJs, loadGpuJs } from "./library.ts";
import type { TaskProgram, TileProgram } from "./program.ts";
import { histogramError } from "./programs/histogram-error.ts";
import { pairs } from "./programs/pairs.ts";
import { probe } from "./programs/probe.ts";
import { smoother } from "./programs/smoother.ts";
import { sor } from "./programs/sor.ts";
import { Scope } from "./scope.ts";
import { MOST_TEXELS } from "./texels.ts";

type Program = TaskProgram<unknown, never, unknown> & TileProgram<unknown>;

/** By kernel name. The methods do not name these programs, so that an app without WebGL carries none of them. */
const PROGRAMS: Record<string, Partial<Program>> = { "histogram-error": histogramError, pairs, probe, smoother, sor };

/** A lost context makes gpu.js throw whatever it meets first. */
function explained<T>(context: Context, work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => Promise.reject(context.failure ?? error));
}

function openTasks(context: Context, newScope: () => Scope, program: Program, shared: unknown): TaskSession {
  const session = newScope();
  const scopes = new Set([session]);
  let runTask: ReturnType<Program["openTasks"]>;
  return {
    concurrency: 1,
    run: (task) =>
      explained(context, async () => {
        if (!scopes.has(session)) throw new Error("the job was closed");
        runTask ??= program.openTasks(shared, session);
        const scope = newScope();
        scopes.add(scope);
        return runTask(task as never, scope).finally(() => {
          scope.release();
          scopes.delete(scope);
        });
      }),
    close() {
      for (const scope of scopes) scope.release();
      scopes.clear();
    },
  };
}

function openTiles(context: Context, scope: Scope, program: Program, layout: TileLayout): TileSession {
  let runSteps: ReturnType<Program["openTiles"]>;
  return {
    run: (steps) =>
      explained(context, async () => {
        runSteps ??= program.openTiles(layout, scope);
        return runSteps(steps);
      }),
    close: () => scope.release(),
  };
}

/** Fragment shaders, which gpu.js compiles and runs. A context that is lost is replaced for the work that follows. */
export class WebGlBackend implements Backend {
  readonly name = "webgl";
  readonly lanes = 1;
  readonly device: string;
  readonly software: boolean;
  context: Context;
  private retired?: Error;

  private constructor(
    library: GpuJs,
    private readonly mostTexels: number,
  ) {
    this.context = new Context(library);
    this.device = this.context.identity.name;
    this.software = this.context.identity.software;
  }

  static async open(mostTexels = MOST_TEXELS): Promise<WebGlBackend> {
    if (typeof WebGL2RenderingContext === "undefined") throw new Error("WebGL 2 needs a browser that has it");
    return new WebGlBackend(await loadGpuJs(), mostTexels);
  }

  refusal(work?: Work): string | undefined {
    if (this.retired || !work) return this.retired?.message;
    const program = PROGRAMS[work.kernel.name];
    return program ? program.refusal?.(work.shared) : `it has no ${work.kernel.name} kernel`;
  }

  async venue({ kernel }: Work): Promise<Venue> {
    if (this.retired) throw this.retired;
    const context = this.workingContext();
    const program = PROGRAMS[kernel.name] as Program;
    const newScope = (): Scope => new Scope(context, kernel.name, this.mostTexels);
    return {
      backend: "webgl",
      device: context.identity.name,
      lanes: 1,
      // Any f32 may take a texel of its own.
      maxBufferBytes: 4 * this.mostTexels,
      notes: [],
      openTasks: (shared) => openTasks(context, newScope, program, shared),
      openTiles: (layout) => openTiles(context, newScope(), program, layout),
      retire: (_lane, reason) => this.end(new LaneLost(reason)),
    };
  }

  async dispose(): Promise<void> {
    this.end(engineDisposed());
  }

  private workingContext(): Context {
    const { failure, library } = this.context;
    if (!failure) return this.context;
    this.context.end(failure);
    try {
      this.context = new Context(library);
      return this.context;
    } catch (cause) {
      throw new LaneLost(`${failure.message}, and the browser gave no other`, { cause });
    }
  }

  private end(reason: Error): void {
    this.retired ??= reason;
    this.context.end(reason);
  }
}
