export type { BlockColumn, BlockColumns, Blocks } from "./blocks.ts";
export { type CheckOptions, checkPartition, type PartitionCheck } from "./check/check.ts";
export { type BlockEnsemble, type BlockEnsembleOptions, blockEnsemble } from "./ensemble/ensemble.ts";
export type { Learner } from "./ensemble/learners.ts";
export { type BlockEstimates, type Estimate, type EstimateOptions, estimateFromBlocks } from "./estimate/estimate.ts";
export type { Statistic } from "./estimate/statistics.ts";
export { type ClusterDesign, type GeneratedClusters, generateClusters } from "./generate.ts";
export { type Partition, type PartitionOptions, partition } from "./partition.ts";
export type { PartitionShape } from "./shuffle/plan.ts";
