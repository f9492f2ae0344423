// Runs in a page, on files such as a user would drop.
import { openTable, readWindow } from "../../src/io/index.ts";

export async function tableOf(bytes) {
  const table = await openTable(new File([new Uint8Array(bytes)], "dropped"));
  const { columns } = await table.read(table.columns.map((column) => ({ column })));
  return Object.fromEntries(columns.map(({ name, values }) => [name, [...values]]));
}

export const windowOf = (bytes) => readWindow(new File([new Uint8Array(bytes)], "dropped"));
