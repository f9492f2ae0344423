import { request } from "node:http";
import { afterAll, expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { startServer } from "./driver.ts";

const files = workspace();
const server = await startServer();
afterAll(async () => expect(await server.stop()).toBe(0));

/** The path is sent as it is written. */
const ask = (path, options) =>
  new Promise((resolve, reject) =>
    request(server.url, { path, ...options }, (response) => resolve(response.resume()))
      .on("error", reject)
      .end(),
  );

test("it serves the page on 127.0.0.1, isolated", async () => {
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const { statusCode, headers } = await ask("/?any");
  expect(statusCode).toBe(200);
  expect(headers).toMatchObject({
    "content-type": "text/html; charset=utf-8",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-embedder-policy": "require-corp",
  });
  expect(await (await fetch(`${server.url}server.json`)).json()).toEqual({ cluster: false });
});

test.each([
  "/../cli.js",
  "/../../package.json",
  "/%2e%2e/cli.js",
  "/assets/..%2f..%2fcli.js",
  "/..\\cli.js",
  "/assets",
  "/assets/",
  "/%",
  "/index.html%00",
])("it has nothing at %s", async (path) => expect((await ask(path)).statusCode).toBe(404));

test("it answers no other host name, and takes no upload", async () => {
  expect((await ask("/", { headers: { Host: "studio.example" } })).statusCode).toBe(403);
  expect((await ask("/", { method: "POST" })).statusCode).toBe(405);
});

test("a port that is taken, or is none, is refused with the remedy", () => {
  files.refuses(`studio --port ${new URL(server.url).port}`, /is in use; choose another with --port/);
  files.refuses("studio --port 70000", /--port is 70000/);
});
