import type { TileKernel } from "../../engine/kernel.ts";
import type { FlowSetup, WindStages } from "../../kernels/flow.ts";
import type { PressureSetup, PressureStages } from "../../kernels/pressure.ts";
import type { SorSetup, SorStages } from "../../kernels/sor.ts";

export const sor: TileKernel<SorSetup, SorStages> = {
  name: "sor",
  programs: {
    cpu: () => import("../../cpu/programs/sor.ts?cpu"),
    webgpu: () => import("../../gpu/webgpu/programs/sor.ts"),
  },
};

export const pressure: TileKernel<PressureSetup, PressureStages> = {
  name: "pressure",
  programs: {
    cpu: () => import("../../cpu/programs/pressure.ts?cpu"),
    webgpu: () => import("../../gpu/webgpu/programs/pressure.ts"),
  },
};

export const flow: TileKernel<FlowSetup, WindStages> = {
  name: "flow",
  programs: {
    cpu: () => import("../../cpu/programs/flow.ts?cpu"),
    webgpu: () => import("../../gpu/webgpu/programs/flow.ts"),
  },
};
