import fc from "fast-check";
import { expect, test } from "vitest";
import { loadModel } from "../../src/index.ts";
import models from "../fixtures/regression/models-v1.json";
import { assertClose, assertFails, forAll } from "../support/assert.ts";

const cases = models.map(({ saved, ...rest }) => ({ type: saved.type, text: JSON.stringify(saved), ...rest }));

test.each(cases)(
  "a $type model of version 1 predicts as it did, and saves the same again",
  async ({ type, text, at, values }) => {
    const model = await loadModel(text, { precision: "double" });
    expect(model.type).toBe(type);
    assertClose((await model.predict(at)).values, values, 1e-9);
    expect(JSON.parse(model.save())).toEqual(JSON.parse(text));
  },
);

test("a file that is cut short, foreign or of a later version is refused", async () => {
  const [{ text }] = cases;
  await assertFails(loadModel(text.slice(0, -9)), "invalid-input", /cut short/);
  await assertFails(loadModel("null"), "invalid-input", /not a saved model/);
  await assertFails(loadModel(text.replace('"version":1', '"version":2')), "invalid-input", /version 2.*update/);
  await assertFails(loadModel(text.replace('"y":[', '"y":[1,')), "invalid-input", /damaged \(y has 13 values/);
});

test("a file with any field replaced is refused, or still predicts", () => {
  const junk = fc.constantFrom(null, "text", -1, 1e99, [], {}, [[]]);
  return forAll(fc.tuple(fc.constantFrom(...cases), fc.nat(), junk), 300, async ([{ text, at }, choice, value]) => {
    let fields = 0;
    JSON.parse(text, (_, kept) => ++fields && kept);
    let left = choice % fields;
    const altered = JSON.stringify(JSON.parse(text, (_, kept) => (left-- === 0 ? value : kept)));
    const outcome = await loadModel(altered)
      .then(async (model) => (await model.predict(at)).values.length)
      .catch((error) => error.code);
    expect([2, "invalid-input"]).toContain(outcome);
  });
});
