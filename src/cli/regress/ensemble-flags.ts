import type { Command } from "commander";
import type { BlockEnsembleOptions } from "../../methods/sampling/index.ts";
import { number, whole } from "../flags.ts";

export interface EnsembleFlags extends Pick<BlockEnsembleOptions, "blocks" | "batch" | "tolerance" | "reserved"> {
  tree?: boolean;
  depth?: number;
}

export const ENSEMBLE_FLAGS = ["blocks", "batch", "tolerance", "reserved", "tree", "depth"] as const;

export function addEnsembleFlags(command: Command): Command {
  return command
    .optionsGroup("On a partition's folder (a model for each block, until the score levels off):")
    .option("--blocks <count>", "the most blocks to learn from (default: all)", whole(1))
    .option("--batch <count>", "blocks added between scores (default: 2% of them, at least 2)", whole(1))
    .option("--tolerance <gain>", "stop after two batches that each gain less (default: 0.001)", number)
    .option("--reserved <count>", "blocks set aside for the score (default: enough for 10,000 rows)", whole(1))
    .option("--tree", "classify --y by a vote of decision trees")
    .option("--depth <count>", "of each tree (default: 8)", whole(1));
}
