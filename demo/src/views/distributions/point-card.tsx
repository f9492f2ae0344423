import type { Comparison } from "halocline";
import { comparisonFigure } from "halocline/plot";
import { useMemo } from "preact/hooks";
import type { Outcome } from "../../state/use-job.ts";
import { formatNumber } from "../../support/format.ts";
import { figureFiles, jsonFile } from "../../support/save.ts";
import { Card } from "../../ui/card.tsx";
import { Chart } from "../../ui/chart.tsx";

/** `place` says where the point is. */
export function PointCard({ outcome, place }: { outcome: Outcome<Comparison>; place: string }) {
  const comparison = outcome.last;
  const figure = useMemo(() => comparison && comparisonFigure(comparison, place), [comparison]);
  if (!comparison || !figure) return <Card title="One point" outcome={outcome} />;
  const parameters = Object.entries(comparison.best.parameters).map(
    ([name, value]) => `${name} ${formatNumber(value)}`,
  );
  const downloads = [jsonFile("point", comparison), ...figureFiles("point", () => figure)];
  return (
    <Card title={figure.title} subtitle={[place, ...parameters].join(", ")} outcome={outcome} downloads={downloads}>
      <Chart figure={figure} />
    </Card>
  );
}
