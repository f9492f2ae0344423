// How a method names a kernel's programs. Each is a dynamic import, so only the one that runs is loaded.
import type { CpuModule } from "../cpu/program.ts";
import type { GpuTaskProgram, GpuTileProgram } from "../gpu/webgpu/program.ts";
import type { Kernel } from "../kernels/backend.ts";

export interface TaskKernel<Shared, Task, Result> extends Kernel {
  readonly programs: {
    cpu: () => Promise<CpuModule>;
    webgpu?: () => Promise<{ open: GpuTaskProgram<Shared, Task, Result> }>;
  };
}

export interface TileKernel<Setup, Stages> extends Kernel {
  readonly programs: {
    cpu: () => Promise<CpuModule>;
    webgpu?: () => Promise<{ open: GpuTileProgram<Setup, Stages> }>;
  };
}
