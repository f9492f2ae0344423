import type { Backend, BackendName, BackendSource } from "../kernels/backend.ts";

/** A place in the order of preference. Its back end starts when first wanted, and is checked and timed once. */
export class Slot {
  readonly name: BackendName;
  readonly isGpu: boolean;
  private opening?: Promise<Backend>;
  private checking?: Promise<void>;
  private measuring?: Promise<number>;

  constructor(private readonly source: BackendSource) {
    this.name = source.name;
    this.isGpu = source.name === "webgpu" || source.name === "webgl";
  }

  open(): Promise<Backend> {
    this.opening ??= this.source.open().catch((error: unknown) => {
      // A server that is down may be up by the next job. A missing GPU stays missing.
      if (this.name === "cluster") this.opening = undefined;
      throw error;
    });
    return this.opening;
  }

  /** The back end, less any device that computes wrongly. Rejects if none is left. */
  async ready(): Promise<Backend> {
    const backend = await this.open();
    if (this.isGpu) this.checking ??= import("./probe.ts").then(({ checkDevices }) => checkDevices(backend));
    await this.checking;
    const refusal = backend.refusal();
    if (refusal) throw new Error(refusal);
    return backend;
  }

  /** The estimated one-core seconds of work from which this GPU is quicker than `cpu`. */
  breakEven(cpu: Slot): Promise<number> {
    this.measuring ??= import("./probe.ts").then(async ({ measureBreakEven }) =>
      measureBreakEven(await this.ready(), await cpu.open()),
    );
    return this.measuring;
  }

  async dispose(): Promise<void> {
    await (await this.opening?.catch(() => undefined))?.dispose();
  }
}
