// Fits models to the training rows, and scores them there and on the rows held out.
import type { Run, SharedOptions } from "../../engine/types.ts";
import type { Prediction } from "../../methods/regression/index.ts";
import { HaloclineError } from "../../support/errors.ts";
import type { Rows } from "./data.ts";
import type { RegressFlags } from "./flags.ts";
import { fitModel, joinRuns, predictWith, type Regression, scoreOf, TITLES } from "./models.ts";

export interface Study {
  training: Rows;
  test?: Rows;
  linearCount: number;
  flags: RegressFlags;
  shared: SharedOptions;
}

/** One line of the table of methods. */
export interface Scores {
  type: Regression["type"];
  rSquared: number;
  testRSquared?: number;
  /** All of them: the smoother's, the slopes, and the intercept of a linear model. */
  parameters: number;
  seconds: number;
}

export interface Assessed {
  model: Regression;
  /** At the training rows, and then at the test rows if there are any. */
  predictions: Prediction[];
  scores: Scores;
  run: Run;
}

function countParameters(model: Regression, fitted: Prediction): number {
  if (model.type === "kernel") return fitted.effectiveParameters as number;
  return model.coefficients.length + (model.type === "linear" ? 1 : model.effectiveParameters);
}

export async function assess(type: Regression["type"], study: Study, standardErrors = false): Promise<Assessed> {
  const { training, test, linearCount, flags, shared } = study;
  const model = await fitModel(type, training, linearCount, flags, shared);
  const options = { ...shared, standardErrors };
  const fitted = await predictWith(model, undefined, options);
  const held =
    test &&
    (await predictWith(
      model,
      test.x.map(({ values }) => values),
      options,
    ));
  const predictions = held ? [fitted, held] : [fitted];
  const run = joinRuns([model.run, ...predictions.map((each) => each.run)]);
  const scores = {
    type,
    rSquared: scoreOf(training.y, fitted.values),
    testRSquared: held && scoreOf(test.y, held.values),
    parameters: countParameters(model, fitted),
    seconds: run.seconds,
  };
  return { model, predictions, scores, run };
}

/** The scores of each kind of model that the columns allow. One that cannot be fitted leaves a note instead. */
export async function compare(main: Assessed, study: Study): Promise<{ comparison: Scores[]; notes: string[] }> {
  const comparison: Scores[] = [];
  const notes: string[] = [];
  for (const type of ["linear", "kernel", "partially-linear"] as const) {
    if (type === main.model.type) comparison.push(main.scores);
    else if (type === "partially-linear")
      notes.push("Give both --linear and --smooth to compare a partially linear model.");
    else {
      try {
        const { scores, run } = await assess(type, study);
        comparison.push(scores);
        notes.push(
          ...run.notes.filter((note) => !main.run.notes.includes(note)).map((note) => `${TITLES[type]} model: ${note}`),
        );
      } catch (error) {
        if (!(error instanceof HaloclineError && ["invalid-input", "limit"].includes(error.code))) throw error;
        notes.push(`${TITLES[type]} model left out: ${error.message}`);
      }
    }
  }
  return { comparison, notes };
}
