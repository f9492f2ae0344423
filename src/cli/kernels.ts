import type { Kernel } from "../kernels/backend.ts";
import * as distributions from "../methods/distributions/kernels.ts";
import * as flow from "../methods/flow/kernels.ts";
import * as points from "../methods/points/kernels.ts";
import * as regression from "../methods/regression/kernels.ts";
import * as sampling from "../methods/sampling/kernels.ts";

/** Every kernel that a cluster worker will run. */
export const KERNELS: readonly Kernel[] = [points, regression, distributions, flow, sampling].flatMap(Object.values);
