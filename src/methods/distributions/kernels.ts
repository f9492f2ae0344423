import type { TaskKernel } from "../../engine/kernel.ts";
import type { FitRecords, FitShared, FitTask } from "../../kernels/histogram-error.ts";

export const histogramErrorKernel: TaskKernel<FitShared, FitTask, FitRecords> = {
  name: "histogram-error",
  programs: {
    cpu: () => import("../../cpu/programs/histogram-error.ts?cpu"),
    webgpu: () => import("../../gpu/webgpu/programs/histogram-error.ts"),
  },
};
