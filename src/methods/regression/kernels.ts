import type { TaskKernel } from "../../engine/kernel.ts";
import type { GatherTask, SpreadResult, SpreadTask } from "../../kernels/lattice.ts";
import type { RowOrderResult, RowOrderTask } from "../../kernels/row-order.ts";
import type { SmootherResult, SmootherShared, SmootherTask } from "../../kernels/smoother.ts";
import type { MutualResult, MutualTask } from "../../kernels/smoother-mutual.ts";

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

export const mutualKernel: TaskKernel<SmootherShared, MutualTask, MutualResult> = {
  name: "smoother-mutual",
  programs: { cpu: () => import("../../cpu/programs/smoother-mutual.ts?cpu") },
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
