import type { Figure } from "halocline/plot";
import { useMemo } from "preact/hooks";
import type { Binding } from "../../state/settings.ts";
import type { Outcome } from "../../state/use-job.ts";
import { formatNumber } from "../../support/format.ts";
import { csvFile, figureFiles, jsonFile } from "../../support/save.ts";
import { Card, Finding, RunNotes } from "../../ui/card.tsx";
import { Chart } from "../../ui/chart.tsx";
import { Slider } from "../../ui/controls.tsx";
import { type Analysis, LOCAL_STEPS } from "./analyse.ts";
import type { Shading } from "./layers.ts";
import { histogramOf } from "./local.ts";
import { asShown, columnsOf, figureOf, findingOf, TITLES } from "./report.ts";

interface ResultProps {
  outcome: Outcome<Analysis>;
  /** While there is no result. */
  title: string;
  ring: Binding<number>;
  shading?: Shading;
}

/** One panel fits beside the map. Space-time K has more. */
function firstAndRest(figure?: Figure): Figure[] {
  return figure ? [figure.panels.slice(0, 1), figure.panels.slice(1)].map((panels) => ({ ...figure, panels })) : [];
}

export function ResultCard({ outcome, title, ring, shading }: ResultProps) {
  const analysis = outcome.last;
  const scaled = useMemo(() => analysis && asShown(analysis), [analysis]);
  const report = useMemo(
    () => scaled && { figure: figureOf(...scaled, ring.value), finding: findingOf(...scaled, ring.value) },
    [scaled, ring.value],
  );
  const [shown, rest] = useMemo(
    () => (shading ? [histogramOf(shading)] : firstAndRest(report?.figure)),
    [shading, report],
  );
  if (!analysis || !scaled || !report || !shown) return <Card title={title} outcome={outcome} />;

  const downloads = [
    csvFile("k", () => columnsOf(analysis, ring.value)),
    jsonFile("k", analysis.result),
    ...figureFiles("k", () => report.figure),
  ];
  const radius = `${formatNumber(scaled[0].result.radii[ring.value])} ${scaled[1].length}`;
  return (
    <>
      <Card title={TITLES[analysis.kind]} subtitle={report.figure.subtitle} outcome={outcome} downloads={downloads}>
        <Finding>{report.finding}</Finding>
        {analysis.kind === "local" && <Slider {...ring} label="Radius" min={1} max={LOCAL_STEPS} readout={radius} />}
        <Chart figure={shown} />
        <RunNotes run={analysis.run} />
      </Card>
      {rest?.panels.length > 0 && (
        <Card wide title="Interaction, and the longest lag" outcome={outcome}>
          <Chart figure={rest} />
        </Card>
      )}
    </>
  );
}
