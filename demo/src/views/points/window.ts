// The study window: a drawn region, an area of a boundary file, or none.
import { type Area, type MultiPolygon, readAreas } from "halocline/io";
import { useState } from "preact/hooks";
import { fetchExample, type Source } from "../../state/source.ts";
import { useJob } from "../../state/use-job.ts";
import { BOUNDARIES, type Settings } from "./settings.ts";

export type Corner = [number, number];

/** The name that stands for all areas together. */
export const EVERY_AREA = "*";

/** Nothing, unless the text is whole pairs of numbers. */
export function parseCorners(text: string): Corner[] {
  const numbers = text.trim()
    ? text
        .trim()
        .split(/[\s,;]+/)
        .map(Number)
    : [];
  if (numbers.length % 2 === 1 || !numbers.every(Number.isFinite)) return [];
  return numbers.flatMap((x, i): Corner[] => (i % 2 === 0 ? [[x, numbers[i + 1]]] : []));
}

export const formatCorners = (corners: readonly Corner[]): string => corners.join(" ");

export function windowOf({ region, area }: Settings, areas: readonly Area[] = []): MultiPolygon | undefined {
  const corners = parseCorners(region);
  if (corners.length >= 3) return { type: "MultiPolygon", coordinates: [[[...corners, corners[0]]]] };
  const chosen = areas.filter(({ name }) => area === EVERY_AREA || name === area);
  if (chosen.length === 0) return undefined;
  return { type: "MultiPolygon", coordinates: chosen.flatMap(({ window }) => window.coordinates) };
}

/** The areas of the file that the user gave, or else of the example's own. */
export function useBoundaries(source: Source) {
  const [given, setGiven] = useState<{ file: File; data: string }>();
  const file = given?.data === source.name ? given.file : undefined;
  const example = source.example && BOUNDARIES[source.example.file];
  const name = file?.name ?? example;
  const read = name ? async () => readAreas(file ?? (await fetchExample(name))) : undefined;
  const areas = useJob(`Read ${name}`, read, [file, example]);
  return { name, areas, give: (dropped: File) => setGiven({ file: dropped, data: source.name }) };
}
