import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { crc32, joinCrc32 } from "../../src/formats/crc32.ts";
import { crcText, decodeManifest, encodeManifest } from "../../src/formats/manifest.ts";
import { assertFails, forAll } from "../support/assert.ts";

const layouts = fc.oneof(
  fc.record({
    format: fc.constant("npy"),
    dtype: fc.constantFrom("<f8", "|b1"),
    rowShape: fc.array(fc.nat(3), { maxLength: 2 }),
  }),
  fc.record({
    format: fc.constantFrom("csv", "jsonl", "lines"),
    encoding: fc.constantFrom("utf-8", "utf-16be"),
    delimiter: fc.constantFrom(",", "\t"),
    columns: fc.nat(50),
    lineEnding: fc.constantFrom("\n", "\r\n", "\r"),
    headerOffset: fc.nat(9),
    dataOffset: fc.integer({ min: 9, max: 99 }),
  }),
);

const manifests = fc
  .record({
    seed: fc.maxSafeNat(),
    revision: fc.nat(5),
    layout: layouts,
    sources: fc.array(fc.record({ name: fc.string({ unit: "binary" }), records: fc.nat(), seed: fc.nat() })),
    blocks: fc.array(fc.tuple(fc.integer({ min: 1 }), fc.nat(2 ** 32 - 1)), { minLength: 1 }),
  })
  .map(({ blocks, ...fields }) => ({
    ...fields,
    records: blocks.reduce((total, [records]) => total + records, 0),
    chunkSize: 2 * blocks.length,
    blocks: blocks.map(([records, crc], i) => ({
      file: `block-${i}.csv`,
      records,
      bytes: 200 * records,
      crc32: crcText(crc),
    })),
  }));

const refused = (text, message = /manifest.json/) =>
  assertFails(() => decodeManifest(text, "manifest.json"), "invalid-input", message);

test("a round trip is exact", () =>
  forAll(manifests, 200, (manifest) => expect(decodeManifest(encodeManifest(manifest), "m")).toEqual(manifest)));

test("a truncated manifest is refused", () =>
  forAll(fc.tuple(manifests, fc.nat()), 200, ([manifest, at]) => {
    const text = encodeManifest(manifest).trimEnd();
    return refused(text.slice(0, at % text.length));
  }));

test("a manifest with one character altered is refused", () =>
  forAll(fc.tuple(manifests, fc.nat(), fc.constantFrom(...'0179gx-"[{,')), 1000, async ([manifest, at, character]) => {
    const text = [...JSON.stringify(JSON.parse(encodeManifest(manifest)))];
    if (text[at % text.length] !== character) await refused(text.with(at % text.length, character).join(""));
  }));

test("fields that cannot be right are refused even with a matching checksum", () => {
  const field = fc.constantFrom("records", "seed", "chunkSize", "revision", "layout", "sources", "blocks");
  const wrong = fc.constantFrom(null, undefined, -1, 0.5, "1", {}, [null], [{}], [[]]);
  return forAll(fc.tuple(manifests, field, wrong), 300, ([manifest, name, value]) =>
    refused(encodeManifest({ ...manifest, [name]: value }), /cannot be right/),
  );
});

test("a block outside the folder, a later version and other JSON are named", async () => {
  const [manifest] = fc.sample(manifests, { seed: 1, numRuns: 1 });
  const blocks = manifest.blocks.map((block) => ({ ...block, file: `../${block.file}` }));
  await refused(encodeManifest({ ...manifest, blocks }), /"blocks" cannot be right/);
  await refused(encodeManifest(manifest).replace('"version": 1', '"version": 2'), /version 2.*update/);
  await refused("null", /not a partition's manifest/);
});

test("checksums are gzip's, and can be continued or joined", () =>
  forAll(fc.tuple(fc.uint8Array(), fc.uint8Array({ maxLength: 3000, size: "max" })), 100, ([a, b]) => {
    const packed = gzipSync(Buffer.concat([a, b]));
    const expected = packed.readUInt32LE(packed.length - 8);
    expect([crc32(b, crc32(a)), joinCrc32(crc32(a), crc32(b), b.length)]).toEqual([expected, expected]);
  }));
