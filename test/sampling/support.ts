import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { range } from "../../src/support/arrays.ts";

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/sampling/${name}`, import.meta.url));

/** CSV with the ids from `first` in its first column. */
export const csvOf = (count, first = 0, rest = (id) => `row ${id}`) =>
  `id,name\n${range(count)
    .map((i) => `${first + i},${rest(first + i)}\n`)
    .join("")}`;

/** The content of each block that a folder's manifest lists. */
export function blocksIn(folder, encoding = "latin1") {
  const { blocks } = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
  return blocks.map(({ file }) => readFileSync(join(folder, file), encoding));
}

export const idsIn = (folder) =>
  blocksIn(folder).map((text) => Array.from(text.matchAll(/^\d+/gm), ([id]) => Number(id)));

export const ascending = (values) => [...values].sort((a, b) => a - b);

/** Columns cut into runs of consecutive rows, which is no random partition. */
export function cutInOrder(columns, count) {
  const size = Object.values(columns)[0].length / count;
  const read = async (block, names = Object.keys(columns)) =>
    Object.fromEntries(names.map((name) => [name, columns[name].slice(block * size, (block + 1) * size)]));
  return { sizes: Array(count).fill(size), read };
}
