export { kernelDensity } from "./kernel-density.ts";
export { kernelRegression } from "./kernel-regression.ts";
export { linearRegression } from "./linear-regression.ts";
export { loadModel } from "./load-model.ts";
export { partiallyLinear } from "./partially-linear.ts";
export { smootherMatrix } from "./smoother-matrix.ts";
export type {
  CrossValidation,
  DensityModel,
  DensityOptions,
  KernelModel,
  KernelOptions,
  LinearModel,
  LinearOptions,
  PartiallyLinearColumns,
  PartiallyLinearModel,
  Prediction,
  PredictOptions,
  PredictorColumn,
  RegressionData,
  SmootherMatrix,
  SmootherSummary,
} from "./types.ts";
