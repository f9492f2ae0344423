// A run is the cells of a split row that have one x label. It is given by the address of their first and their count.
import { row } from "../grid/block";
import { SIZE } from "../real";

/** Its position in the row. @inline */
export function runStart(run: i32): i32 {
  const first = load<i32>(run);
  return (first & 1) * ((row >> 1) / SIZE) + (first >> 1);
}

/** @inline */
export function runBytes(run: i32): i32 {
  return load<i32>(run, 4) * SIZE;
}

/** From one of its cells to the neighbour in the west. That in the east lies right after it. @inline */
export function runWest(run: i32): i32 {
  return load<i32>(run) & 1 ? -(row >> 1) : (row >> 1) - SIZE;
}
