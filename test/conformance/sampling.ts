import fc from "fast-check";
import { estimateFromBlocks, partition } from "../../src/index.ts";
import { addToPartition, openPartition, partitionFiles } from "../../src/io/index.ts";
import { range } from "../../src/support/arrays.ts";
import { isNode } from "../../src/support/platform.ts";
import { blocksOf } from "../oracles/sampling.ts";
import { assert, assertClose, forAll, only } from "../support/assert.ts";

const onCpu = (check) => only(["cpu", "cpu-workers"], check);

const shapes = (records) =>
  fc
    .record({
      blocks: fc.integer({ min: 1, max: Math.min(12, records) }),
      each: fc.integer({ min: 1, max: 9 }),
      seed: fc.nat(),
    })
    .map(({ blocks, each, seed }) => ({ blocks, chunkSize: blocks * each, seed }));

const text = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 12, size: "max" }).map((list) => list.join(""));
const cell = fc.oneof(
  text("a", "é", "Ċ", "上", " ", "x".repeat(40)).map((plain) => `5${plain}`),
  text("a", "b").map((plain) => `5"${plain}`),
  text("a", ",", '""', "\n", "\r\n", "\r", "\n\n", ',""').map((inside) => `"${inside}"`),
);
const ending = fc.constantFrom("\n", "\r\n", "\r");
const csvFiles = fc
  .array(fc.tuple(cell, ending, fc.constantFrom("", "", "", "\r\n", "  \n", ", \n", "#\n", '# a,"b\r\n')), {
    minLength: 1,
    maxLength: 150,
    size: "max",
  })
  .chain((rows) =>
    fc.record({
      rows: fc.constant(rows),
      shape: shapes(rows.length),
      tiles: fc.integer({ min: 1, max: 12 }),
      encoding: fc.constantFrom("utf-8", "utf-16le", "utf-16be"),
    }),
  );

function encode(string, encoding) {
  if (encoding === "utf-8") return new TextEncoder().encode(string);
  const view = new DataView(new ArrayBuffer(2 * string.length));
  for (const i of range(string.length)) view.setUint16(2 * i, string.charCodeAt(i), encoding === "utf-16le");
  return new Uint8Array(view.buffer);
}

const bytesOf = async (file) => new Uint8Array(await file.arrayBuffer());

export const checks = {
  "columns in memory are cut as the oracle cuts them": onCpu(({ shared }) => {
    const cases = fc.integer({ min: 1, max: 300 }).chain((records) => fc.tuple(fc.constant(records), shapes(records)));
    return forAll(cases, 25, async ([records, shape]) => {
      const data = { id: range(records), name: range(records).map(String) };
      const blocks = await partition(data, { ...shape, ...shared });
      for (const [block, rows] of blocksOf(records, shape).entries()) {
        assert.deepEqual([...blocks.rows(block)], rows);
        assert.deepEqual(await blocks.read(block), { id: Float64Array.from(rows), name: rows.map(String) });
        assert.equal(
          blocks.sizes[block],
          Math.floor(records / shape.blocks) + (block < records % shape.blocks ? 1 : 0),
        );
      }
    });
  }),

  "every CSV record comes out once, byte for byte, where the oracle puts it": onCpu(({ shared }) =>
    // A page takes about a millisecond over each read of a Blob, so it runs fewer cases.
    forAll(csvFiles, isNode() ? 40 : 5, async ({ rows, shape, tiles, encoding }) => {
      const head = "\ufeffid,note\n";
      const records = rows.map(([cell, ending], id) => `${id},${cell}${ending}`);
      const file = new File(
        [encode(head + records.map((record, i) => record + rows[i][2]).join(""), encoding)],
        "a.csv",
      );
      const { files, run } = await partitionFiles(file, { ...shape, ...shared, tiles, delimiter: "," });
      assert.equal(run.backend, "cpu");
      for (const [block, ids] of blocksOf(rows.length, shape).entries()) {
        const expected = encode(head + ids.map((id) => records[id]).join(""), encoding);
        assert.equal((await bytesOf(files[block])).join(), expected.join());
      }
    }),
  ),

  "a gzipped File is cut, added to and estimated from without a disk": onCpu(async ({ shared }) => {
    const rows = (from, count) =>
      `v\n${range(count)
        .map((i) => `${from + i}\n`)
        .join("")}`;
    const packed = new Blob([rows(0, 1000)]).stream().pipeThrough(new CompressionStream("gzip"));
    const file = new File([await new Response(packed).blob()], "v.csv.gz");
    const { files } = await partitionFiles(file, { blocks: 8, ...shared });
    const added = await addToPartition(files, new File([rows(1000, 3)], "more.csv"), shared);
    const { estimates } = await estimateFromBlocks(await openPartition(added.files), {
      statistics: [{ mean: "v" }],
      ...shared,
    });
    assertClose([estimates[0].value, estimates[0].records], [501, 1003], 1e-10);
  }),

  "an engine of GPUs alone still partitions, on the CPU": only(["webgpu"], async ({ shared }) => {
    const { records, run } = await partitionFiles(new File(["a\nb\nc\n"], "a.log"), { blocks: 2, ...shared });
    assert.deepEqual([records, run.backend], [3, "cpu"]);
  }),
};
