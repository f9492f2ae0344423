import type { TaskKernel } from "../../engine/kernel.ts";
import type { GatherTask, SpreadResult, SpreadTask } from "../../kernels/lattice.ts";
import type { RowOrderResult, RowOrderTask } from "../../kernels/row-order.ts";
import type { SmootherResult, SmootherShared, SmootherTask } from "../../kernels/smoother.ts";

export const rowOrderKernel: TaskKernel<null, RowOrderTask, RowOrderResult> = {
  name: "row-order",
  programs: { cpu: () => import("../../cpu/programs/row-order.ts?cpu") },
};

export const smootherKernel: TaskKernel<SmootherShared, SmootherTask, SmootherResult> = {
  name: "smoother",
  programs: {
    cpu: () => import("../../cpu/programs/smoother.ts?cpu"),
    webgpu: () => import("../../gpu/webgpu/programs/smoother.ts"),
  },
};

export const spreadKernel: TaskKernel<null, SpreadTask, SpreadResult> = {
  name: "lattice-spread",
  programs: { cpu: () => import("../../cpu/programs/lattice-spread.ts?cpu") },
};

export const gatherKernel: TaskKernel<null, GatherTask, SmootherResult> = {
  name: "lattice-gather",
  programs: {
    cpu: () => import("../../cpu/programs/lattice-gather.ts?cpu"),
    webgpu: () => import("../../gpu/webgpu/programs/lattice-gather.ts"),
  },
};
