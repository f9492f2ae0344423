import { describe, expect, test } from "vitest";
import { estimateFromBlocks } from "../../src/index.ts";
import { openPartition, partitionFiles } from "../../src/io/index.ts";
import { assertClose } from "../support/assert.ts";
import { FORMS, formsOf } from "../tables/forms.ts";
import { bytes, cellsOf } from "../tables/support.ts";

async function estimatesOf(content, name) {
  const { files } = await partitionFiles(new File([bytes(content)], name), { blocks: 4, seed: 3 });
  const { estimates } = await estimateFromBlocks(await openPartition(files), { blocks: 3 });
  return estimates.flatMap(({ value, standardError, records }) => [value, standardError, records]);
}

describe.each(["points", "regression"])("blocks of %s give the clean file's estimates when saved with", (table) => {
  const cells = cellsOf(table);
  const forms = formsOf(table).filter((form) => form !== "dates in Unix milliseconds");
  test.each(forms)("%s", async (form) => {
    const clean = await estimatesOf(cells.map((row) => `${row}\n`).join(""), "clean.csv");
    expect(clean.length).toBeGreaterThanOrEqual(12);
    for (const name of ["saved.csv", "saved"]) {
      assertClose(await estimatesOf(FORMS[form](cells, table), name), clean, (want) => 1e-12 * Math.abs(want), name);
    }
  });
});
