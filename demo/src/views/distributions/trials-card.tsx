import type { FamilyPredictor } from "halocline";
import { useMemo } from "preact/hooks";
import type { Form } from "../../state/settings.ts";
import { formatNumber, formatSeconds } from "../../support/format.ts";
import { Card, Grid, Notes } from "../../ui/card.tsx";
import { Toggle } from "../../ui/controls.tsx";
import type { SliceFit } from "./analyse.ts";
import type { Settings } from "./settings.ts";

const WAYS = ["Every point", "Grouping", "Prediction", "Both"];

interface TrialsProps {
  form: Form<Settings>;
  fit?: SliceFit;
  trained?: { predictor: FamilyPredictor; run: { seconds: number } };
  /** The trials are forgotten when these change, as they could no longer be compared. */
  conditions: unknown[];
}

/** The time and the error of each way of fitting that has been tried on this slice. */
export function TrialsCard({ form: { bind }, fit, trained, conditions }: TrialsProps) {
  const trials = useMemo<(SliceFit["fits"] | undefined)[]>(() => [], conditions);
  if (fit) trials[Number(fit.settings.grouping) + 2 * Number(fit.settings.predict)] = fit.fits;
  const rows = WAYS.map((way, i) => {
    const trial = trials[i];
    if (!trial) return [way, "–", "–", "–", "–"];
    return [
      way,
      formatSeconds(trial.run.seconds),
      formatNumber(trial.averageError),
      formatNumber(trial.copied),
      formatNumber(trial.predicted),
    ];
  });
  const training =
    trained &&
    `The tree took ${formatSeconds(trained.run.seconds)} to train, and named the wrong family at ${formatNumber(100 * trained.predictor.misclassification, 2)}% of its test points.`;
  return (
    <Card title="Doing less work" subtitle="Switch these on, and compare time and error on this slice">
      <Toggle {...bind("grouping")} label="Grouping" hint="Points with the same values are fitted once. It is exact." />
      <Toggle
        {...bind("predict")}
        label="Prediction"
        hint="A decision tree names each point's family, and only that one is fitted."
      />
      <Grid head={["Way", "Time", "Average error", "Copied", "Predicted"]} rows={rows} />
      <Notes notes={training ? [training] : []} />
    </Card>
  );
}
