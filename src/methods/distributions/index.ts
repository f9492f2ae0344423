export { familyNames } from "./families.ts";
export { fitDistributions, streamDistributions } from "./fit.ts";
export type {
  Ensemble,
  EnsembleSource,
  Family,
  FamilyName,
  FamilyPredictor,
  FitOptions,
  FitResult,
  FitSummary,
  Fits,
  PointFit,
  StreamOptions,
  StreamResult,
} from "./types.ts";
