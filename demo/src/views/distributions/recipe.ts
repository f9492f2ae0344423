import type { Ensemble } from "halocline/io";
import type { Source } from "../../state/source.ts";
import { call, commandLine, Expression, exampleFile, imports, type Recipe, tableFlags } from "../../support/recipe.ts";
import { choiceOf, ensembleOptions, type SliceFit, slicing, TRAINING_POINTS } from "./analyse.ts";

export function recipeOf({ slice, settings }: SliceFit, ensemble: Ensemble, source: Source): Recipe {
  const { grouping, predict } = settings;
  const { table = {}, ...reading } = ensembleOptions(settings);
  const { points, slices } = slicing(ensemble);
  const names = source.files?.map(({ name }) => name) ?? [];
  const choice = choiceOf(settings);
  const examples = predict ? TRAINING_POINTS : undefined;
  const training = `const { predictor } = await ${call("trainFamilyPredictor", new Expression("ensemble"), { ...choice, examples })};`;
  const options = { ...choice, grouping, predictor: predict ? new Expression("predictor") : undefined };
  return {
    command: commandLine(["fit", ...names], {
      ...reading,
      ...tableFlags(table),
      ...choice,
      slice: slices > 1 ? slice : undefined,
      grouping,
      noGrouping: !grouping,
      predict,
      examples,
    }),
    script: [
      ...imports(predict ? ["fitDistributions", "trainFamilyPredictor"] : ["fitDistributions"], ["openEnsemble"]),
      `const ensemble = await ${call("openEnsemble", names, { ...reading, table: Object.keys(table).length > 0 ? table : undefined })};`,
      ...(predict ? [training] : []),
      `const read = (first, count) => ensemble.read(${slice * points} + first, count);`,
      `const slice = { points: ${points}, runs: ensemble.runs, read };`,
      `const result = await ${call("fitDistributions", new Expression("slice"), options)};`,
    ].join("\n"),
    files: exampleFile(source),
  };
}
