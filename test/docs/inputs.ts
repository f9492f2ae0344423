// The files that each page's examples name, made up or taken from the fixtures.
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { encodeNpy } from "../../src/formats/npy.ts";
import { range } from "../../src/support/arrays.ts";
import { Random } from "../../src/support/random.ts";

const random = new Random(1, "docs");
const csv = (header, rows, row) => `${[header, ...range(rows).map(row)].join("\n")}\n`;
const upTo = (most) => (most * random.uniform()).toFixed(3);
const noise = (length) => Float32Array.from({ length }, () => random.normal());

const flights = (rows) =>
  csv("delay,distance,time,origin", rows, (i) => [upTo(60), upTo(2000), upTo(24), ["ORD", "SLC"][i % 2]]);
const square = [
  [0, 0],
  [100, 0],
  [100, 100],
  [0, 100],
  [0, 0],
];

const text = (contents) => (path) => writeFileSync(path, contents());
const fixture = (name) => (path) => cpSync(`test/fixtures/${name}`, path, { recursive: true });
const partitionOf = (contents) => (path, halocline) => halocline(`partition - --blocks 10 --out ${path}`, contents());

/** By the name in the example. Each takes the path to make, and a way to run the command. */
export const INPUTS = {
  "trees.csv": text(() => csv("x,y", 200, () => [upTo(100), upTo(100)])),
  "plot.geojson": text(() => JSON.stringify({ type: "Polygon", coordinates: [square] })),
  "trees.xlsx": fixture("tables/report.xlsx"),
  "plot.zip": fixture("tables/window.zip"),
  "firms.csv": text(() =>
    csv("x,y,founded", 200, (i) => [upTo(100), upTo(100), `${1 + (i % 12)}/${1 + (i % 28)}/${2000 + (i % 9)}`]),
  ),
  "flights.csv": text(() => flights(300)),
  "flights.csv.gz": text(() => gzipSync(flights(300))),
  "next.csv": text(() => flights(20)),
  "today.csv": text(() => flights(50)),
  "2023/": partitionOf(() => flights(200)),
  "2024/": partitionOf(() => flights(300)),
  "clusters/": partitionOf(() => csv("x1,x2,cluster", 2000, (i) => [(i % 3) + random.normal(), upTo(1), i % 3])),
  "new.csv": text(() => csv("x1,x2", 5, () => [upTo(3), upTo(1)])),
  "source.npy": text(() => encodeNpy(noise(8 * 12 * 16), [8, 12, 16])),
  "heights.asc": text(() => `ncols 4\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 20\n0 0 0 0\n0 15 20 0\n0 0 0 0\n`),
  "heights.tif": fixture("arrays/tiled.tif"),
  "forecast.nc": fixture("arrays/deflated.nc"),
  "members.zarr": fixture("arrays/xarray.zarr"),
  "rain.csv": text(() => csv("station,rain", 300, (i) => [`s${i % 3}`, upTo(20)])),
  "raw/"(path) {
    mkdirSync(path);
    for (const run of range(20)) writeFileSync(`${path}/run-${run}.f32`, noise(10 * 20 * 30));
  },
};
