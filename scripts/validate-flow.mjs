// Runs the flows with known answers, and prints each figure beside its bounds. Exits 1 if one is outside them.
//   node scripts/validate-flow.mjs [cpu|webgpu] [NAME-PREFIX ...]
import { mkdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { esbuildInline } from "./inline.mjs";

const [backend = "cpu", ...prefixes] = process.argv.slice(2);
const root = fileURLToPath(new URL("..", import.meta.url));
const bundle = new URL(`../node_modules/.cache/halocline/validation-${process.pid}.mjs`, import.meta.url);
mkdirSync(new URL(".", bundle), { recursive: true });
await build({
  stdin: { contents: 'export * from "./src/index.ts"; export * from "./test/flow/validation.ts";', resolveDir: root },
  outfile: fileURLToPath(bundle),
  ...{ bundle: true, format: "esm", packages: "external", plugins: [esbuildInline] },
});
const { createEngine, VALIDATIONS } = await import(bundle).finally(() => rmSync(bundle));

const engine = await createEngine({ backend });
const short = (value) => Number(value.toPrecision(3));
for (const [name, run] of Object.entries(VALIDATIONS)) {
  if (prefixes.length > 0 && !prefixes.some((prefix) => name.startsWith(prefix))) continue;
  for (const [what, value, least, most] of await run({ engine })) {
    const holds = value >= least && value <= most;
    console.log(`${holds ? "ok  " : "FAIL"} ${name}: ${what}: ${short(value)} (${short(least)} to ${short(most)})`);
    if (!holds) process.exitCode = 1;
  }
}
await engine.dispose();
