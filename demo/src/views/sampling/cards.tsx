import type { BlockEstimates, PartitionCheck } from "halocline";
import type { CsvColumn } from "halocline/io";
import { densitiesFigure, estimatesFigure, type Figure } from "halocline/plot";
import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { Outcome } from "../../state/use-job.ts";
import { count, formatNumber } from "../../support/format.ts";
import { csvFile, figureFiles, jsonFile } from "../../support/save.ts";
import { Card, Notes, Stats } from "../../ui/card.tsx";
import { Chart } from "../../ui/chart.tsx";

function densityColumns({ densities: [{ column, grid, whole, blocks, chunks }] }: PartitionCheck): CsvColumn[] {
  const named = (kind: string, curves: typeof blocks) =>
    curves.map(({ index, density }): CsvColumn => [`${kind} ${index}`, density]);
  return [[column, grid], ["all", whole], ...named("block", blocks), ...named("chunk", chunks)];
}

export function DensityCard({ outcome }: { outcome: Outcome<PartitionCheck> }) {
  const check = outcome.last;
  const figure = useMemo(() => check && densitiesFigure(check), [check]);
  if (!check || !figure) return <Card wide title="Sequential chunks beside random blocks" outcome={outcome} />;
  const curves = check.densities.length > 0 ? [csvFile("densities", () => densityColumns(check))] : [];
  const downloads = [...curves, jsonFile("densities", check), ...figureFiles("densities", () => figure)];
  const tests = check.tests
    .slice(0, 1)
    .map(({ pValue }) => `χ² test that all random blocks are alike: p = ${formatNumber(pValue, 2)}.`);
  return (
    <Card wide title={figure.title} subtitle={figure.subtitle} outcome={outcome} downloads={downloads}>
      <Chart figure={figure} />
      <Notes notes={[...tests, ...check.run.notes]} />
    </Card>
  );
}

function narrowingFigure(result: BlockEstimates, exact?: number): Figure {
  const figure = estimatesFigure(result);
  const line = { x: [1, result.blocksRead.length], y: [exact ?? Number.NaN, exact ?? Number.NaN] };
  figure.panels[0].marks.push({ kind: "line", ...line, dashed: true, colour: "#7b8794", label: "on all records" });
  return figure;
}

function historyColumns({ history }: BlockEstimates): CsvColumn[] {
  const steps = history.map(({ blocks, share, estimates }) => ({ blocks, share, ...estimates[0] }));
  const names = ["blocks", "share", "value", "standardError", "lower", "upper"] as const;
  return names.map((name) => [name, steps.map((step) => step[name])]);
}

interface EstimateProps {
  outcome: Outcome<BlockEstimates>;
  /** The statistic on all records. */
  exact?: number;
  /** The controls for how much is read. */
  children: ComponentChildren;
}

export function EstimateCard({ outcome, exact, children }: EstimateProps) {
  const result = outcome.last;
  const figure = useMemo(() => result && narrowingFigure(result, exact), [result, exact]);
  if (!result || !figure) return <Card wide title="Estimates as blocks are read" outcome={outcome} />;
  const [{ name, value, upper, records }] = result.estimates;
  const downloads = [
    csvFile("estimate", () => historyColumns(result)),
    jsonFile("estimate", result),
    ...figureFiles("estimate", () => figure),
  ];
  return (
    <Card wide title={figure.title} subtitle={name} outcome={outcome} downloads={downloads}>
      <Stats
        items={[
          ["Estimate", formatNumber(value)],
          ["95% interval", `± ${formatNumber(upper - value, 2)}`],
          ["On all records", formatNumber(exact ?? Number.NaN)],
          ["Read", `${formatNumber(100 * result.share, 3)}%`, count(records, "record")],
        ]}
      />
      {children}
      <Chart figure={figure} />
      <Notes notes={result.run.notes} />
    </Card>
  );
}
