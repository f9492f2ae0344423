// What holds in every view, on a static host: in a subfolder, and without the isolation headers.
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, resolve } from "node:path";
import { expect, test } from "vitest";
import { crossK, localK, pairCorrelation, ripleyK, spaceTimeK } from "../../src/index.ts";
import { assertClose } from "../support/assert.ts";
import { csvOf, curve, plots, trees } from "./data.ts";
import { studio } from "./driver.ts";

const SITE = readdirSync("dist/studio", { recursive: true }).filter((name) => statSync(`dist/studio/${name}`).isFile());
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

async function staticHost() {
  const server = createServer(({ url }, response) => {
    const name = SITE.find((file) => `/tools/${file.replaceAll("\\", "/")}` === url.replace(/\/$/, "/index.html"));
    if (!name) return response.writeHead(404).end();
    response
      .writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "text/plain" })
      .end(readFileSync(`dist/studio/${name}`));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}/tools/`, stop: () => server.close().closeAllConnections() };
}

const { files, open } = studio({ serve: staticHost });
const close = (value) => 1e-4 * value;
const where = (holds) =>
  Object.fromEntries(Object.entries(trees).map(([name, values]) => [name, values.filter((_, i) => holds(i))]));

test("the site is under 6 MB, and its source imports no file of the library", () => {
  expect(SITE.reduce((bytes, name) => bytes + statSync(`dist/studio/${name}`).size, 0)).toBeLessThan(6e6);
  const sources = readdirSync("demo/src", { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const imported = sources.flatMap((name) =>
    Array.from(readFileSync(`demo/src/${name}`, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g), ([, path]) =>
      resolve("demo/src", name, "..", path),
    ),
  );
  expect(imported.length).toBeGreaterThan(sources.length);
  expect(imported.filter((path) => !path.startsWith(resolve("demo/src")))).toEqual([]);
});

test("every view opens on an example, by keyboard, and fits a phone", async () => {
  const tab = await open("points", { simulations: 3 });
  await tab.shows(".scale-bar", /200 km/);
  await tab.page.focus("canvas");
  await tab.page.keyboard.press("Equal");
  await tab.shows(".scale-bar", /100 km/);
  await tab.page.setViewport({ width: 360, height: 700 });
  const shown = {
    points: /clustered from 2 km/,
    wind: /Speed at 6 m/,
    distributions: /Best fit: /,
    regression: /Partially linear0\.7/,
    sampling: /95% interval/,
    benchmark: /not run yet/,
  };
  for (const [view, pattern] of Object.entries(shown)) {
    await tab.page.focus(`nav [href^="#${view}"]`);
    await tab.page.keyboard.press("Enter");
    await tab.shows(".results", pattern);
    expect(await tab.page.$(".problem")).toBeNull();
    await tab.page.waitForFunction(() => document.documentElement.scrollWidth === innerWidth);
  }
  const unnamed = (all) =>
    all.filter((control) => !(control.labels.length || control.ariaLabel || control.textContent.trim())).length;
  expect(await tab.page.$$eval("input, select, button", unnamed)).toBe(0);
});

test("filters, windows and every K function give the library's numbers", async () => {
  const options = { precision: "double", maxRadius: 10, steps: 5, outside: "drop" };
  const settings = { maxRadius: 10, steps: 5, time: "year", category: "kind" };
  const tab = await open("points", settings, files.write("trees.csv", csvOf(trees)));
  await tab.upload(files.write("plots.json", JSON.stringify(plots)), "boundaries");
  await tab.set({ area: "Lower", only: "oak", from: 100 });
  const window = [0, 0, 60, 60];
  const [oaks, ashes] = ["oak", "ash"].map((kind) => where((i) => trees.kind[i] === kind && trees.year[i] >= 2010));
  const expected = {
    k: await ripleyK(oaks, { ...options, window }),
    g: await pairCorrelation(oaks, { ...options, window }),
    local: await localK(oaks, { ...options, window, steps: 20 }),
    cross: await crossK(oaks, ashes, { ...options, window }),
    spaceTime: await spaceTimeK({ ...oaks, t: oaks.year }, { ...options, window, period: [2010, 2020] }),
  };
  for (const [kind, { k, g = k }] of Object.entries(expected)) {
    await tab.set({ kind });
    const results = [await tab.json("k.json"), ...(kind === "k" ? [] : Object.values(await tab.repeat()))];
    for (const result of results)
      assertClose(
        Array.from(result.g ?? result.k, (value) => value ?? Number.NaN),
        g,
        close,
        kind,
      );
  }

  await tab.set({ kind: "k" });
  await tab.press("Draw a region");
  const map = await (await tab.$("canvas")).boundingBox();
  for (const [x, y] of [
    [0.2, 0.2],
    [0.8, 0.3],
    [0.4, 0.8],
  ])
    await tab.page.mouse.click(map.x + x * map.width, map.y + y * map.height);
  await tab.press("Use this region");
  await tab.settle();
  const drawn = await tab.json("window.json");
  const [first, second, third] = drawn.coordinates[0][0];
  expect([first[0] < third[0] && third[0] < second[0], first[1] > second[1] && second[1] > third[1]]).toEqual([
    true,
    true,
  ]);
  assertClose((await tab.csv("k.csv")).K, (await ripleyK(oaks, { ...options, window: drawn })).k, close);
});

test("markup in names stays text", async () => {
  const name = "<img src=x onerror=alert(1)></text><script>alert(2)</script>";
  const csv = csvOf({ [name]: curve.t, [`'${name}`]: curve.y });
  for (const view of ["points", "regression", "sampling"]) {
    const tab = await open(view, { own: "none.csv" });
    await tab.drop("<b>bold.csv", csv);
    expect(await tab.text('[aria-label="<b>bold.csv"] th')).toBe(name);
    await tab.shows(".results", view === "points" ? /distance r/ : /<img src=x.*95%/);
    expect(await tab.page.$("main :is(img, script, b)")).toBeNull();
    expect(await tab.text("pre")).toContain("'<b>bold.csv'");
  }
});

test("an error stands beside its control, and settings survive a reload", async () => {
  const file = files.write("trees.csv", csvOf(trees));
  const tab = await open("points", {}, file);
  for (const [setting, value, pattern] of [
    ["maxRadius", -1, /maxRadius is -1/],
    ["x", "kind", /"ash"/],
    ["region", "0,0 9,9 9,0 0,9", /window/],
  ]) {
    await tab.set({ [setting]: value });
    expect(await tab.text(`[name=${setting}][aria-invalid=true] + .problem`)).toMatch(pattern);
    await tab.set({ [setting]: setting === "x" ? "x" : "" });
  }
  await tab.set({ correction: "none", maxRadius: 7 });
  await tab.hashHas(/correction=none&maxRadius=7/);
  await tab.page.reload();
  await tab.shows(".picker", /Drop trees.csv here/);
  await tab.upload(file);
  expect(await tab.text("pre")).toMatch(/--correction none .*--rmax 7/);
  await tab.drop("empty.csv", "");
  expect(await tab.text(".picker + .problem")).toMatch(/empty/);
});

test("NetCDF-4, whose reader ships packed, opens", async () => {
  const tab = await open("distributions", {}, resolve("test/fixtures/arrays/deflated.nc"));
  expect((await tab.json("fits.json")).points).toBeGreaterThan(0);
});
