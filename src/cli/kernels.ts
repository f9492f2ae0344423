import type { Kernel } from "../kernels/backend.ts";

/** Every kernel that a cluster worker will run. */
export const KERNELS: readonly Kernel[] = [];
