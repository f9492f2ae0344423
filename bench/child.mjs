// One measurement in a process of its own, so that its peak memory is its own.
import { list, measure } from "./measure.mjs";
import { peakMegabytes } from "./peak-memory.mjs";

const [name, backend, options] = JSON.parse(process.argv[2]);
const result = name ? await measure(name, backend, options) : { workloads: list() };
console.log(JSON.stringify({ ...result, peakMegabytes: peakMegabytes() }));
