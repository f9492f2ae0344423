import { checkPartition, estimateFromBlocks } from "halocline";
import { useEffect, useState } from "preact/hooks";
import { naming, withFault } from "../../state/faults.ts";
import { type Binding, type Form, useSettings } from "../../state/settings.ts";
import { useSource } from "../../state/source.ts";
import { after, type Outcome, type Shared, useAnalysis, useBackend } from "../../state/use-job.ts";
import { findColumn, numericColumns, useTable } from "../../state/use-table.ts";
import { clamp } from "../../support/numbers.ts";
import { NumberInput, Pair, Section, Select, Slider } from "../../ui/controls.tsx";
import { SourcePicker } from "../../ui/files.tsx";
import { RecipeCard } from "../../ui/recipe-card.tsx";
import { ColumnSelect, Preview, READING_BLAME, ReadingOptions, TABLE_FORMATS } from "../../ui/table.tsx";
import { Workspace } from "../../ui/workspace.tsx";
import { type Cut, cut, statisticOf } from "./analyse.ts";
import { DensityCard, EstimateCard } from "./cards.tsx";
import { recipeOf } from "./recipe.ts";
import { DEFAULTS, EXAMPLES, type Settings } from "./settings.ts";

const PLAY_STEP_MS = 120;

const STATISTICS = [
  ["mean", "Mean"],
  ["sd", "Standard deviation"],
  ["quantile", "Quantile"],
  ["proportion", "Share above a value"],
] as const;

/** A slider for the number of blocks read, and a button that moves it along as each estimate arrives. */
function Reader({
  read,
  blocks,
  status,
}: {
  read: Binding<number>;
  blocks: number;
  status: Outcome<unknown>["status"];
}) {
  const [isPlaying, setPlaying] = useState(false);
  useEffect(() => {
    if (!isPlaying || status !== "done") return;
    if (read.value >= blocks) return setPlaying(false);
    const timer = setTimeout(() => read.onChange(Math.ceil(read.value * 1.03)), PLAY_STEP_MS);
    return () => clearTimeout(timer);
  }, [isPlaying, status, read.value]);
  function toggle(): void {
    if (!isPlaying && read.value >= blocks) read.onChange(1);
    setPlaying(!isPlaying);
  }
  return (
    <div class="row">
      <button type="button" class="primary" onClick={toggle}>
        {isPlaying ? "Pause" : "Read on"}
      </button>
      <Slider {...read} label="Blocks read" min={1} max={blocks} readout={`${read.value} of ${blocks}`} />
    </div>
  );
}

function StatisticControls({ form: { bind, values } }: { form: Form<Settings> }) {
  return (
    <Section title="Estimate">
      <Select {...bind("statistic")} label="Statistic" choices={STATISTICS} />
      {values.statistic === "quantile" && <NumberInput {...bind("at")} label="Probability" hint="0.5 is the median." />}
      {values.statistic === "proportion" && <NumberInput {...bind("above")} label="Above" />}
    </Section>
  );
}

export function View() {
  const source = useSource("sampling", EXAMPLES);
  const stored = useSettings("sampling", DEFAULTS, source.example?.settings);
  const settings = stored.values;
  const { blocks, seed } = settings;
  const backend = useBackend("sampling");

  const opened = useTable(source, settings);
  const table = opened.value;
  const column = findColumn(table, settings.column) ?? numericColumns(table)[0];
  const cutting = useAnalysis("Partition", backend, table && ((shared) => cut(table, column, settings, shared)), [
    table,
    column,
    blocks,
    seed,
  ]);
  const made = cutting.value;

  const read = clamp(Math.round(settings.read), 1, blocks);
  const statistics = made && [statisticOf(made.column, settings)];
  const estimating = (from: Cut, count: number) => (shared: Shared) =>
    estimateFromBlocks(from.blocks, { ...shared, statistics, blocks: count, seed });
  const inputs = [made, JSON.stringify(statistics)];
  const check = useAnalysis(
    "Compare densities",
    backend,
    made && ((shared) => checkPartition(made.blocks, { ...shared, seed })),
    [made],
  );
  const exact = useAnalysis("Read every block", backend, made && estimating(made, blocks), inputs);
  const estimate = useAnalysis("Estimate", backend, made && estimating(made, read), [...inputs, read]);

  const blame = { ...READING_BLAME, column: naming(column?.name), blocks: /blocks/, seed: /^seed/, at: /^at\b/ };
  const form = withFault(stored, cutting.error ?? estimate.error ?? check.error, blame);
  const controls = (
    <>
      <Section title="Data">
        <SourcePicker source={source} formats={TABLE_FORMATS} error={opened.error} />
        <ColumnSelect
          {...form.bind("column")}
          value={column?.name ?? ""}
          label="Column"
          columns={numericColumns(table)}
        />
        <ReadingOptions form={form} />
      </Section>
      <Section title="Partition">
        <Pair>
          <NumberInput {...form.bind("blocks")} label="Blocks" />
          <NumberInput {...form.bind("seed")} label="Seed" />
        </Pair>
      </Section>
      <StatisticControls form={form} />
    </>
  );
  const ready = after(opened, cutting);
  return (
    <Workspace
      title="Sampling"
      question="How little of a large file is enough, once every block is a random sample?"
      controls={controls}
      problem={form.general}
      onFiles={source.drop}
    >
      <DensityCard outcome={after(ready, check)} />
      <EstimateCard outcome={after(ready, estimate)} exact={exact.value?.estimates[0].value}>
        <Reader read={{ ...form.bind("read"), value: read }} blocks={blocks} status={estimate.status} />
      </EstimateCard>
      <Preview table={table} rows={made?.records} />
      <RecipeCard recipe={made && recipeOf(made.column, read, source, settings)} />
    </Workspace>
  );
}
