import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { openTable, parseDuration } from "../../src/io/index.ts";
import { formatDuration, parseMoment } from "../../src/io/table/durations.ts";
import { assertFails, forAll } from "../support/assert.ts";
import { bytes, readAll, readCells } from "./support.ts";

const refuses = (cells, as, pattern, options) => assertFails(readCells(cells, as, options), "invalid-input", pattern);

describe("numbers", () => {
  test.each([
    [
      ["+1", ".5", "5.", "1E3", "1.0D+03", "−2", " 7 ", "1e-3"],
      [1, 0.5, 5, 1000, 1000, -2, 7, 0.001],
    ],
    [
      ["1,234", "2,345.5", "1,234,567", "12,34,567"],
      [1234, 2345.5, 1234567, 1234567],
    ],
    [
      ["1.234", "-1.001", "0,5"],
      [1234, -1001, 0.5],
    ],
    [
      ["1,234", "0,5"],
      [1.234, 0.5],
    ],
    [
      ["1.234", "5.678"],
      [1.234, 5.678],
    ],
    [
      ["1 234,5", "1'234", "1\u00a0000"],
      [1234.5, 1234, 1000],
    ],
  ])("%j", async (cells, expected) => expect((await readCells(cells, "auto")).values).toEqual(expected));

  test("any run of digits is rounded as Number rounds it", async () => {
    const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`), { size: "max" });
    const cell = fc.tuple(digits(12), digits(24)).map(([whole, fraction]) => `${whole}.${fraction}`);
    const printed = fc.double({ noNaN: true, min: -1e6, max: 1e6 }).map(String);
    const exponential = fc.tuple(fc.nat(), fc.nat(20)).map(([whole, digits]) => (whole / 7919).toExponential(digits));
    const nearTie = fc
      .tuple(fc.nat(), fc.constantFrom("", ".0", ".0001"))
      .map(([n, end]) => `${2n ** 53n + BigInt(n)}${end}`);
    await forAll(
      fc.array(fc.oneof(cell, printed, exponential, nearTie), { minLength: 400, maxLength: 400 }),
      25,
      async (cells) => {
        expect((await readCells(["0.5", ...cells], "number")).values.slice(1)).toEqual(cells.map(Number));
      },
    );
  });

  test("a doubtful mark is asked about", async () => {
    await refuses(["1,234", "987"], "number", /"1,234" at line 2.*--decimal/);
    expect((await readCells(["1,234"], "number", { decimal: "." })).values).toEqual([1234]);
    expect((await readCells(["1,234"], "number", { decimal: "," })).values).toEqual([1.234]);
    await assertFails(readAll("a;b\n1.234;1\n987;2\n"), "invalid-input", /--decimal/);
  });

  test("another column can settle the mark", async () => {
    expect(await readAll("a;b\n1.234;0,5\n987;2\n")).toEqual({ a: [1234, 987], b: [0.5, 2] });
  });

  test("marks that disagree are refused", async () => {
    await refuses(["1.5", "2,5"], "number", /"1.5" at line 2 and "2,5" at line 3/);
    await refuses(["1.5"], "number", /does not fit --decimal ","/, { decimal: "," });
  });

  test.each(["oops", "1.2.3", "12,34,5", "0x10", "5%", "1e", "Inf", "1e999", "--1"])("%s is no number", (cell) =>
    refuses(["1", "2", cell], "auto", /at line 4, which is not a (finite )?number/),
  );

  test("numbers with units do not become a category, unless they are few", async () => {
    const prices = Array.from({ length: 20 }, (_, i) => `$${i}.50`);
    await refuses(prices, "auto", /mostly numbers but has "\$0.50"/);
    expect((await readCells(["5 mg", "10 mg", "5 mg"], "auto")).kind).toBe("text");
  });

  test("numbers below a top of words do not become a category", () =>
    refuses([...Array(250).fill("pending"), ...Array(300).fill("1.5")], "auto", /mostly numbers but has "pending"/));
});

describe("missing cells", () => {
  const open = () => openTable(bytes("v,s\n1,a\nNA,b\nNaN,c\nnull,d\n,e\n6,NA\n\n7,None\n"));
  const both = [{ column: "v" }, { column: "s" }];

  test("are refused by default", async () =>
    assertFails((await open()).read(both), "invalid-input", /"v" .* missing value at line 3 and 3 more/));

  test("are dropped and counted", async () => {
    const { columns, dropped, placeOf } = await (await open()).read(both, { missing: "drop" });
    expect(columns.map(({ values }) => [...values])).toEqual([
      [1, 7],
      ["a", "None"],
    ]);
    expect([dropped, placeOf(1)]).toEqual([5, "line 9"]);
  });

  test("are kept as NaN, never as 0", async () => {
    const { columns } = await (await open()).read(both, { missing: "keep" });
    expect([...columns[0].values].map(Number.isNaN)).toEqual([false, true, true, true, true, false, false]);
  });
});

describe("dates", () => {
  afterEach(() => vi.unstubAllEnvs());
  const seconds = (iso) => Date.parse(iso) / 1000;

  test.each([
    ["2024-03-31", "2024-03-31T00:00Z"],
    ["2024-03-31 02:30", "2024-03-31T02:30Z"],
    ["2024-03-31T02:30:00.25-0800", "2024-03-31T10:30:00.250Z"],
    ["2024-03-31 02:30:00+01", "2024-03-31T01:30Z"],
    ["20240331T023000Z", "2024-03-31T02:30Z"],
    ["2024/3/5", "2024-03-05T00:00Z"],
    ["2024-03", "2024-03-01T00:00Z"],
    ["0099-12-31", "0099-12-31T00:00Z"],
    ["3/31/2024 12:05 AM", "2024-03-31T00:05Z"],
    ["31/03/99 1:05:09 pm", "1999-03-31T13:05:09Z"],
    ["5-Mar-24", "2024-03-05T00:00Z"],
    ["05MAR2024:10:00:00", "2024-03-05T10:00Z"],
    ["Sept. 2nd, 2024", "2024-09-02T00:00Z"],
    ["March 2024", "2024-03-01T00:00Z"],
    ["Tue, 05 Mar 2024 10:00:00 GMT", "2024-03-05T10:00Z"],
    ["2024年3月5日", "2024-03-05T00:00Z"],
    ["20240305", "2024-03-05T00:00Z"],
    ["1709632800000000", "2024-03-05T10:00Z"],
  ])("%s, in any time zone", async (cell, iso) => {
    vi.stubEnv("TZ", "Pacific/Chatham");
    expect(await readCells([cell], "time")).toMatchObject({ values: [seconds(iso)], clock: "dates" });
  });

  test("every day of the calendar is where Date puts it", () => {
    const moment = fc.integer({ min: -6e7, max: 2e8 }).map((step) => step * 1009);
    return forAll(fc.array(moment, { minLength: 500, maxLength: 500 }), 10, async (moments) => {
      const cells = moments.map((time) => new Date(time * 1000).toISOString().replace(".000", ""));
      expect((await readCells(cells, "time")).values).toEqual(moments);
    });
  });

  test("the whole column decides the order", async () => {
    const doubtful = Array(500).fill("01/02/2024");
    expect((await readCells([...doubtful, "13/02/2024"], "time")).values[0]).toBe(seconds("2024-02-01"));
    expect((await readCells([...doubtful, "02/13/2024"], "time")).values[0]).toBe(seconds("2024-01-02"));
    expect((await readCells(doubtful, "time", { dateOrder: "dmy" })).values[0]).toBe(seconds("2024-02-01"));
    await refuses(doubtful, "time", /"01\/02\/2024" at line 2.*--date-order dmy/);
    await refuses(["13/02/2024", "02/13/2024"], "time", /month first .* line 3 and the day first .* line 2/);
    await refuses(["13/02/2024"], "time", /does not fit --date-order mdy/, { dateOrder: "mdy" });
  });

  test.each(["2023-02-29", "2024-13-01", "2024-01-01 25:00", "2024-01-01 10:00 EST", "soon"])("%s is no date", (cell) =>
    refuses(["2024-01-01", cell], "time", /at line 3, which is not a date/),
  );

  test("numbers stay as they are, and do not mix with dates", async () => {
    expect(await readCells(["1.5", "2020"], "time")).toMatchObject({ values: [1.5, 2020], clock: "none" });
    expect(await readCells(["1709632800"], "time")).toMatchObject({ values: [1709632800], clock: "unix" });
    await refuses(["2024-01-01", "45000"], "time", /mixes dates and numbers/);
  });

  test("durations and moments are in the column's units", () => {
    const [dates, plain] = ["dates", "none"].map((clock) => ({ name: "t", clock }));
    expect(["7d", "3h", "1.5 min", "0"].map((text) => parseDuration(text, dates))).toEqual([604_800, 10_800, 90, 0]);
    expect([parseDuration("7", plain), parseMoment("1970-01-02", dates), parseMoment("-3", plain)]).toEqual([
      7, 86_400, -3,
    ]);
    expect([604_800, 5400, 86_400].map((value) => formatDuration(value, dates))).toEqual(["7d", "90min", "1d"]);
    expect(() => parseDuration("7", dates)).toThrow(/add a unit, as in 7d/);
    expect(() => parseDuration("7d", plain)).toThrow(/plain numbers/);
    expect(() => parseDuration("7m", dates)).toThrow(/min, h, d, w, mo/);
    expect(() => parseMoment("01/02/2024", dates)).toThrow(/such as 2024-01-31/);
  });
});
