// The saved forms through the commands. They share one reader, which forms.test.ts gives every form of every table,
// so here the forms take turns; EVERY_FORM=1 runs them all through each command.
import { beforeAll, describe, expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { FORMS, formsOf } from "./forms.ts";
import { cellsOf, fixture } from "./support.ts";

const { json, write } = workspace();

/** `result(file, column)` runs the command; `column(n)` is how it names the table's nth column. */
const COMMANDS = {
  estimate: {
    table: "regression",
    result(file, column) {
      json(`partition ${file} --blocks 4 --out blocks --replace`);
      // Comments and empty rows are dealt out like records, so the blocks may differ, though not their union.
      const wanted = `--mean ${column(1)},${column(3)} --proportion ${column(2)}`;
      const { estimates } = json(`estimate blocks --blocks all ${wanted}`);
      return estimates.map(({ value, records }) => [value.toPrecision(12), records]);
    },
  },
};

const EXTENSIONS = { gzip: "csv.gz", Parquet: "parquet", xlsx: "xlsx", "JSON Lines": "jsonl" };
const extensionOf = (form) => EXTENSIONS[form] ?? (form.startsWith("JSON") ? "json" : "csv");

describe.each(Object.keys(COMMANDS).map((name, turn) => [name, turn]))("%s", (name, turn) => {
  const { table, result } = COMMANDS[name];
  const rows = cellsOf(table);
  const byName = (number) => rows[0][number - 1];
  const isTurn = (form, i) => i % 4 === turn || form.startsWith("dates") || ["no header", "xlsx"].includes(form);
  let clean: unknown;
  beforeAll(() => {
    write("clean.csv", rows.join("\n"));
    clean = result("clean.csv", byName);
    expect(JSON.stringify(clean)).toMatch(/\d\.\d/);
  });

  test.each(formsOf(table).filter((form, i) => process.env.EVERY_FORM || isTurn(form, i)))("%s", (form) => {
    const file = `saved.${extensionOf(form)}`;
    write(file, FORMS[form](rows, table));
    expect(result(file, form === "no header" ? String : byName)).toEqual(clean);
  });
});
