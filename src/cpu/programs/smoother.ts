import {
  axisFactors,
  FAN_OUT,
  fixedPoint,
  LEAF_ROWS,
  recordLength,
  type SmootherResult,
  type SmootherShared,
  type SmootherTask,
} from "../../kernels/smoother.ts";
import type { ArrayType, TypedArray } from "../../support/arrays.ts";
import type { Heap } from "../heap.ts";
import type { CpuTaskProgram } from "../program.ts";

interface Exports {
  setRows(address: number, count: number, dims: number, axes: number, epanechnikov: boolean): void;
  setLevel(level: number, boxes: number, nodes: number): void;
  setValues(address: number, columns: number, degree: number): void;
  setScratch(offsets: number, leaves: number, gaps: number, chosen: number): void;
  sums(
    point: number,
    factors: number,
    own: number,
    leaveOut: boolean,
    squared: boolean,
    reach: number,
    record: number,
  ): number;
  rowWeights(point: number, factors: number, out: number): void;
}

type Convert = (value: number, axis: number) => number;

/** As in the Wasm. */
const BATCH_ROWS = 16 * LEAF_ROWS;

const unchanged: Convert = (value) => value;

/** Lays columns out leaf after leaf, and gives their address. */
function storeLeaves(heap: Heap, Type: ArrayType<TypedArray>, columns: Float64Array[], convert: Convert): number {
  const count = columns[0]?.length ?? 0;
  const { view, pointer } = heap.allocate(Type, Math.ceil(count / LEAF_ROWS) * LEAF_ROWS * columns.length);
  columns.forEach((column, axis) => {
    for (let first = 0; first < count; first += LEAF_ROWS) {
      const shift = first * (columns.length - 1) + axis * LEAF_ROWS;
      const end = Math.min(count, first + LEAF_ROWS);
      for (let row = first; row < end; row++) view[shift + row] = convert(column[row], axis);
    }
  });
  return pointer;
}

/** Lays a level's boxes out so that siblings fill vectors, and gives their address. */
function storeBoxes(
  heap: Heap,
  Type: ArrayType<TypedArray>,
  boxes: Float64Array,
  axes: number,
  convert: Convert,
): number {
  const [sides, nodes] = [2 * axes, boxes.length / (2 * axes)];
  const { view, pointer } = heap.allocate(Type, Math.ceil(nodes / FAN_OUT) * FAN_OUT * sides);
  for (let node = 0; node < nodes; node++) {
    const child = node % FAN_OUT;
    for (let side = 0; side < sides; side++) {
      view[(node - child) * sides + side * FAN_OUT + child] = convert(boxes[node * sides + side], side >> 1);
    }
  }
  return pointer;
}

export const open: CpuTaskProgram<SmootherShared, SmootherTask, SmootherResult, Exports> = (shared, context) => {
  const { wasm, heap, Real, precision } = context;
  const { tree, values, degree } = shared;
  const fixed = precision === "single";
  const Coordinate: ArrayType<TypedArray> = fixed ? Int32Array : Float64Array;
  const convert = fixed ? fixedPoint(tree) : unchanged;
  const axes = tree.coordinates.length;
  const leaves = Math.ceil(tree.count / LEAF_ROWS);
  const length = recordLength({ dims: tree.dims, columns: values.length, degree });

  const coordinates = storeLeaves(heap, Coordinate, tree.coordinates, convert);
  wasm.setRows(coordinates, tree.count, tree.dims, axes, shared.shape === "epanechnikov");
  tree.boxes.forEach((boxes, level) => {
    wasm.setLevel(level, storeBoxes(heap, Coordinate, boxes, axes, convert), boxes.length / (2 * axes));
  });
  wasm.setValues(storeLeaves(heap, Real, values, unchanged), values.length, degree);
  const list = (): number => heap.reserve(Real, leaves + 1).pointer;
  wasm.setScratch(heap.reserve(Real, tree.dims * BATCH_ROWS).pointer, list(), list(), list());

  return ({ queries, own, leaveOut, widths, squared, reach, output }) => {
    const [count, sets, stride] = [queries.length / axes, widths.length / axes, axes * Real.BYTES_PER_ELEMENT];
    const converted = queries.map((value, i) => convert(value, i % axes));
    const points = heap.copy(Coordinate, converted).pointer;
    const factors = heap.copy(Real, axisFactors(shared, widths, fixed)).pointer;
    if (output === "weights") {
      // Each row's padding is overwritten by the next.
      const { pointer, view } = heap.reserve(Real, count * tree.count + LEAF_ROWS);
      const rowBytes = tree.count * Real.BYTES_PER_ELEMENT;
      for (let i = 0; i < count; i++) wasm.rowWeights(points + i * stride, factors, pointer + i * rowBytes);
      return { sums: view.subarray(0, count * tree.count) };
    }
    const { pointer, view } = heap.allocate(Float64Array, sets * count * length);
    const anchors = new Uint32Array(sets * count);
    for (let i = 0; i < count; i++) {
      const [point, row] = [points + i * stride, own ? own[i] : -1];
      for (let set = 0, record = i; set < sets; set++, record += count) {
        const out = pointer + 8 * length * record;
        anchors[record] = wasm.sums(point, factors + set * stride, row, leaveOut, squared, reach, out);
      }
    }
    return { sums: view, anchors };
  };
};
