import {
  axisFactors,
  fixedPoint,
  LEAF_ROWS,
  NO_ROWS,
  recordLength,
  type SmootherResult,
  type SmootherShared,
  type SmootherTask,
  WEIGHT,
} from "../../../kernels/smoother.ts";
import shader from "../../../shaders/smoother.wgsl";
import type { Pipeline } from "../gpu.ts";
import type { GpuTaskProgram } from "../program.ts";
import type { DeviceArray, GpuScope } from "../scope.ts";

/**
 * A dispatch takes one page of rows, with this many turns of an invocation's loops in all: some drivers end loops
 * silently not far above it. It also keeps a page's buffers far under 1 MB.
 */
const PAGE_TURNS = 2 ** 14;

interface Page {
  params: { firstRow: number; rows: number };
  buffers: Record<string, DeviceArray>;
}

function uploadPage({ tree, values }: SmootherShared, firstRow: number, rows: number, scope: GpuScope): Page {
  const toFixed = fixedPoint(tree);
  const axes = tree.coordinates.length;
  const coordinates = new Int32Array(rows * axes);
  const boxes = new Int32Array((1 + Math.ceil(rows / LEAF_ROWS)) * 2 * axes);
  for (let i = 0; i < boxes.length; i++) boxes[i] = i % 2 ? -(2 ** 31) : 2 ** 31 - 1;
  const widen = (at: number, value: number): void => {
    boxes[at] = Math.min(boxes[at], value);
    boxes[at + 1] = Math.max(boxes[at + 1], value);
  };
  tree.coordinates.forEach((column, axis) => {
    for (let row = 0; row < rows; row++) {
      const value = toFixed(column[firstRow + row], axis);
      coordinates[row * axes + axis] = value;
      widen(2 * axis, value);
      widen(2 * ((1 + Math.floor(row / LEAF_ROWS)) * axes + axis), value);
    }
  });
  const table = new Float32Array(rows * values.length);
  values.forEach((column, j) => {
    for (let row = 0; row < rows; row++) table[row * values.length + j] = column[firstRow + row];
  });
  const buffers = { coordinates: scope.upload(coordinates), values: scope.upload(table), boxes: scope.upload(boxes) };
  return { params: { firstRow, rows }, buffers };
}

function uploadPages(shared: SmootherShared, recordSlots: number, scope: GpuScope): Page[] {
  const { count, coordinates } = shared.tree;
  // A row takes a turn of its own, up to two for each axis, and one for each sum after the weight.
  const turnsPerRow = 1 + 2 * coordinates.length + (recordSlots - WEIGHT - 1);
  const size = LEAF_ROWS * Math.max(1, Math.floor(PAGE_TURNS / turnsPerRow / LEAF_ROWS));
  return Array.from({ length: Math.ceil(count / size) }, (_, page) =>
    uploadPage(shared, page * size, Math.min(size, count - page * size), scope),
  );
}

function packQueries({ tree }: SmootherShared, { queries, own }: SmootherTask): Int32Array {
  const toFixed = fixedPoint(tree);
  const axes = tree.coordinates.length;
  const count = queries.length / axes;
  const packed = new Int32Array(count * (axes + 1));
  for (let i = 0; i < count; i++) {
    for (let axis = 0; axis < axes; axis++) packed[i * (axes + 1) + axis] = toFixed(queries[i * axes + axis], axis);
    packed[i * (axes + 1) + axes] = own ? own[i] : -1;
  }
  return packed;
}

export const open: GpuTaskProgram<SmootherShared, SmootherTask, SmootherResult> = async (shared, session) => {
  const { tree, values, degree } = shared;
  const axes = tree.coordinates.length;
  const length = recordLength({ dims: tree.dims, columns: values.length, degree });
  const sizes = `const DIMS = ${tree.dims}u; const AXES = ${axes}u; const COLUMNS = ${values.length}u;
    const RECORD = ${length}u; const LINEAR = ${degree === 1}; const WINDOWED = ${shared.shape === "epanechnikov"};`;
  const pipeline = async (name: string): Promise<Pipeline> => (await session.pipelines([sizes, shader], [name]))[name];
  const pages = uploadPages(shared, length, session);
  const pairWork = 4 * axes + 2 * length + 8;

  return async (task, scope) => {
    const queries = task.queries.length / axes;
    const records = queries * (task.widths.length / axes);
    const isMatrix = task.output === "weights";
    const outputLength = records * (isMatrix ? tree.count : length);
    const buffers = {
      queries: scope.upload(packQueries(shared, task)),
      factors: scope.upload(Float32Array.from(axisFactors(shared, task.widths, true))),
      anchors: scope.zeros(records * (axes + 1)),
      sums: scope.zeros(outputLength),
    };
    const { leaveOut, squared, reach } = task;
    const params = {
      queries,
      allRows: tree.count,
      leaveOut: +leaveOut,
      squared: +squared,
      reach: Math.min(reach, NO_ROWS),
    };

    /** Runs an entry point on each of `over`, where an invocation looks at this share of a page's rows. */
    async function sweep(name: string, over: Page[], share: number): Promise<void> {
      const entry = await pipeline(name);
      for (const page of over) {
        await scope.inSlices(records, share * page.params.rows * pairWork, (first, count, work) =>
          scope.dispatch(entry, {
            params: { ...params, ...page.params, first, end: first + count },
            buffers: { ...buffers, ...page.buffers },
            groups: isMatrix ? [Math.ceil(page.params.rows / 64), count] : Math.ceil(count / 64),
            work,
          }),
        );
      }
    }

    if (isMatrix) {
      await sweep("weights", pages, 1);
      return { sums: await scope.read(buffers.sums, Float32Array, outputLength) };
    }
    await sweep("reset", pages.slice(0, 1), 1 / pages[0].params.rows);
    if (leaveOut || !task.own) {
      await sweep("probe", pages, 1 / 256);
      await sweep("search", pages, 1 / 2);
    }
    await sweep("accumulate", pages, 1);
    const [sums, anchors] = await Promise.all([
      scope.read(buffers.sums, Float32Array, outputLength),
      scope.read(buffers.anchors, Uint32Array, degree * records * (axes + 1)),
    ]);
    if (degree === 0) return { sums };
    return { sums, anchors: new Uint32Array(records).map((_, record) => anchors[record * (axes + 1) + axes]) };
  };
};
