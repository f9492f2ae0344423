// Runs in the browser. Values go back as text, which keeps NaN.
import { openEnsemble, readRaster } from "../../src/io/index.ts";

const chosenFiles = (id) => document.getElementById(id).files;

async function valuesOf(inputs, options) {
  const ensemble = await openEnsemble(inputs, options);
  return (await ensemble.read(0, ensemble.points)).join();
}

export const fromInput = (id, options) => valuesOf(chosenFiles(id), options);
export const fromUrls = valuesOf;
export const heightsFromInput = async (id) => (await readRaster(chosenFiles(id)[0])).heights.join();
