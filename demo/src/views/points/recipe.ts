import type { CsvColumn } from "halocline/io";
import type { Source } from "../../state/source.ts";
import { tableOptions } from "../../state/use-table.ts";
import {
  call,
  commandLine,
  Expression,
  exampleFile,
  imports,
  type Recipe,
  readingScript,
  tableFlags,
} from "../../support/recipe.ts";
import { csvFile, type Download, jsonFile } from "../../support/save.ts";
import type { Analysis } from "./analyse.ts";
import type { Pattern } from "./data.ts";

const CALLS = { k: "ripleyK", cross: "crossK", local: "localK", spaceTime: "spaceTimeK", g: "pairCorrelation" };

function patternFile(name: string, { x, y, t, intensity }: Pattern): Download {
  return csvFile(name, () => Object.entries({ x, y, t, intensity }).filter(([, values]) => values) as CsvColumn[]);
}

/** Points that were filtered, or that lost rows for a cell that the command does not read, come as a file. */
function inputOf({ data, selection, settings, kind, options }: Analysis, source: Source) {
  const isOwnFile = selection.isFiltered || data.dropped > 0;
  const { x, y, time, intensity } = data.roles;
  return {
    file: isOwnFile ? "selection.csv" : source.name,
    downloads: isOwnFile ? [patternFile("selection", selection.points)] : exampleFile(source),
    reading: isOwnFile ? {} : tableOptions(settings),
    columns: {
      x: isOwnFile ? "x" : x.name,
      y: isOwnFile ? "y" : y.name,
      ...(kind === "spaceTime" && { t: isOwnFile ? "t" : time?.name }),
      ...(options.intensity && { intensity: isOwnFile ? "intensity" : intensity?.name }),
    },
  };
}

export function recipeOf(analysis: Analysis, source: Source): Recipe {
  const { kind, options, window, selection, data } = analysis;
  const { file, downloads, reading, columns } = inputOf(analysis, source);
  const { maxRadius, coordinates, lags, ...alike } = options;
  const { t, ...named } = columns;
  const unit = data.clock === "none" || file !== source.name ? "" : "s";
  const command = commandLine(["k", file], {
    ...tableFlags(reading),
    ...alike,
    ...named,
    lonlat: Boolean(coordinates),
    noLonlat: !coordinates && analysis.settings.coordinates === "planar",
    window: window && "window.json",
    rmax: maxRadius,
    others: selection.others && "others.csv",
    time: t,
    lags: lags && Array.from(lags, (lag) => `${lag}${unit}`),
    local: kind === "local",
    pairCorrelation: kind === "g",
  });

  const requests = Object.entries(columns).map(([name, column]) => [
    name,
    { column, as: name === "t" ? "time" : "number" },
  ]);
  const variables = {
    window: window && new Expression("window"),
    intensity: options.intensity && new Expression("intensity"),
  };
  const patterns = [
    t ? "{ x, y, t }" : "{ x, y }",
    ...(selection.others ? ["{ x: others[0].values, y: others[1].values }"] : []),
  ];
  const script = [
    ...imports([CALLS[kind]], window ? ["openTable", "readWindow"] : ["openTable"]),
    ...readingScript(file, reading, Object.fromEntries(requests)),
    selection.others &&
      'const { columns: others } = await (await openTable("others.csv")).read([{ column: "x" }, { column: "y" }]);',
    window && 'const window = await readWindow("window.json");',
    `const result = await ${call(CALLS[kind], ...patterns.map((code) => new Expression(code)), { ...options, ...variables })};`,
  ];
  const others = selection.others ? [patternFile("others", selection.others)] : [];
  return {
    command,
    script: script.filter((line) => line !== undefined).join("\n"),
    files: [...downloads, ...others, ...(window ? [jsonFile("window", window)] : [])],
  };
}
