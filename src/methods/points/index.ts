export { crossK, localK, pairCorrelation, ripleyK, spaceTimeK } from "./calls.ts";
export type {
  CrossKOptions,
  Envelope,
  KOptions,
  KResult,
  LocalKOptions,
  LocalKResult,
  PairCorrelationOptions,
  PairCorrelationResult,
  Points,
  SpaceTimeKOptions,
  SpaceTimeKResult,
  StudyWindow,
} from "./types.ts";
