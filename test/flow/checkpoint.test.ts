import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkpointParts, decodeCheckpoint } from "../../src/formats/checkpoint.ts";
import { crc32 } from "../../src/formats/crc32.ts";
import { restoreFlow } from "../../src/index.ts";
import { assertFails, forAll } from "../support/assert.ts";
import { assertFieldsClose, fieldsAfter } from "./flows.ts";

const saved = new Uint8Array(readFileSync(new URL("../fixtures/flow/version-1.flow", import.meta.url)));
const encode = (checkpoint) => new Uint8Array(Buffer.concat([...checkpointParts(checkpoint)]));

test("a checkpoint of version 1 opens and goes on", async () => {
  const setup = { shape: [4, 3, 3], heights: Array(12).fill(0).with(5, 3), wind: { direction: 250 } };
  assertFieldsClose(await fieldsAfter(restoreFlow(saved), 2), await fieldsAfter(setup, 5), 1e-5);
});

test("a round trip is exact", () => {
  const arrays = fc.dictionary(fc.stringMatching(/^[a-z é]{1,9}$/), fc.oneof(fc.float32Array(), fc.float64Array()));
  return forAll(fc.record({ about: fc.array(fc.string({ unit: "binary" })), arrays }), 100, (checkpoint) => {
    const bytes = encode(checkpoint);
    const decoded = decodeCheckpoint(bytes, "x");
    expect([decoded.about, encode(decoded)]).toEqual([checkpoint.about, bytes]);
  });
});

test("truncated or altered bytes are refused", () =>
  forAll(fc.tuple(fc.nat(saved.length - 1), fc.integer({ min: 1, max: 255 })), 200, async ([at, flip]) => {
    await assertFails(restoreFlow(saved.subarray(0, at)), "invalid-input", /damaged/);
    await assertFails(restoreFlow(saved.with(at, saved[at] ^ flip)), "invalid-input", /damaged/);
  }));

test("a sound checksum over wrong contents is refused too", async () => {
  const { about, arrays } = decodeCheckpoint(saved, "x");
  for (const [change, message] of [
    [{ about: { ...about, settings: { ...about.settings, shape: [500, 500, 500] } } }, /fewer values than cells/],
    [{ about: { ...about, dt: -1 } }, /dt is -1/],
    [{ about: null }, /damaged/],
    [{ arrays: { ...arrays, p: arrays.p.with(2, Number.NaN) } }, /p\[2\] is NaN/],
    [{ arrays: { ...arrays, v: arrays.p } }, /v does not fit/],
  ]) {
    await assertFails(restoreFlow(encode({ about, arrays, ...change })), "invalid-input", message);
  }
  const later = saved.with(16, 2);
  new DataView(later.buffer).setUint32(later.length - 4, crc32(later.subarray(0, -4)), true);
  await assertFails(restoreFlow(later), "invalid-input", /version 2.*update halocline/);
});
