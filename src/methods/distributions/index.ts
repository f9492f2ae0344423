export { compareDistributions } from "./compare.ts";
export { familyNames } from "./families.ts";
export { fitDistributions, streamDistributions } from "./fit.ts";
export { layeredEnsemble } from "./layers.ts";
export { sampleSlices } from "./sample-slices.ts";
export { trainFamilyPredictor } from "./train-predictor.ts";
export type {
  ChoiceOptions,
  Comparison,
  Ensemble,
  EnsembleSource,
  Family,
  FamilyName,
  FamilyPredictor,
  FitOptions,
  FitResult,
  FitSummary,
  Fits,
  LayeredEnsemble,
  LayerOptions,
  PointFit,
  SampleOptions,
  SampleResult,
  StreamOptions,
  StreamResult,
  TrainOptions,
  TrainResult,
} from "./types.ts";
