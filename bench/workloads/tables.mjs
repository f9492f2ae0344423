import { openTable } from "../../src/io/index.ts";
import { Random } from "../../src/support/random.ts";

const ROWS = 1_000_000;

/** Reads `requests` from a file of a million rows, each made by `row`. */
function reading(about, header, row, requests) {
  return {
    about,
    node: true,
    backends: ["cpu"],
    async prepare({ scratch }) {
      const { appendFileSync, statSync } = await import("node:fs");
      const random = new Random(1, "tables");
      const path = `${scratch}/table.csv`;
      appendFileSync(path, `${header}\n`);
      for (let first = 0; first < ROWS; first += 1000) {
        appendFileSync(path, Array.from({ length: 1000 }, (_, i) => `${row(random, first + i)}\n`).join(""));
      }
      const megabytes = statSync(path).size / 1e6;
      let fastest = Infinity;
      return {
        size: `1,000,000 rows, ${megabytes.toFixed(0)} MB`,
        async run() {
          const start = performance.now();
          const { rows } = await (await openTable(path)).read(requests);
          if (rows !== ROWS) throw new Error(`it read ${rows} rows`);
          fastest = Math.min(fastest, (performance.now() - start) / 1000);
        },
        figures: () => ({ "MB/s": megabytes / fastest }),
      };
    },
  };
}

const SPECIES = ["oak", "beech", "Scots pine", '"birch, silver"'];
const place = (random) => `${(108 + 8 * random.uniform()).toFixed(6)},${(29 + 4 * random.uniform()).toFixed(6)}`;
const moment = (random) => new Date(1e12 + 1000 * random.below(6e8)).toISOString().replace(".000", "");
const xy = [{ column: "x" }, { column: "y" }];

export const tables = {
  "tables-points": reading(
    "Two columns of five from a CSV file",
    "id,x,y,species,height",
    (random, id) => `${id},${place(random)},${SPECIES[random.below(4)]},${(40 * random.uniform()).toFixed(1)}`,
    xy,
  ),
  "tables-full-precision": reading(
    "Points written with 17 digits",
    "x,y",
    (random) => `${random.uniform()},${random.uniform()}`,
    xy,
  ),
  "tables-dates": reading("Points with ISO times", "x,y,time", (random) => `${place(random)},${moment(random)}`, [
    ...xy,
    { column: "time" },
  ]),
};
