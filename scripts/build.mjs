// Builds dist/: the library, the command, the type declarations and the studio. `--no-types` leaves out the last two,
// unless `--studio` asks for that.
import { execFile } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { cpuProgram, esbuildInline } from "./inline.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const PUBLIC_ENTRIES = {
  index: "src/index.ts",
  io: "src/io/index.ts",
  plot: "src/plot/index.ts",
  cluster: "src/cluster/index.ts",
  webgl: "src/gpu/webgl/index.ts",
};

async function bundle() {
  // An entry point for each method gives it a chunk of its own, which an app's bundler can then leave out whole.
  const methods = readdirSync("src/methods");
  const entryPoints = {
    ...PUBLIC_ENTRIES,
    cli: "src/cli/main.ts",
    ...Object.fromEntries(methods.map((name) => [`chunks/${name}`, `src/methods/${name}/index.ts`])),
  };
  const { outputFiles } = await build({
    entryPoints,
    write: false,
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    packages: "external",
    plugins: [esbuildInline],
    logLevel: "warning",
  });
  mkdirSync("dist/chunks", { recursive: true });
  // esbuild imports chunks for their side effects. Ours have none: the imports only slow start-up and draw warnings.
  for (const { path, text } of outputFiles) writeFileSync(path, text.replace(/^import "\.[^"]*";\n/gm, ""));
  chmodSync("dist/cli.js", 0o755);
}

/** One file with every CPU program, for sites whose content security policy forbids inlined workers. */
async function bundleHostedWorker() {
  const files = readdirSync("src/cpu/programs")
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `./src/cpu/programs/${name}`);
  const programs = await Promise.all(files.map(cpuProgram));
  const contents = [
    'import { serveHosted } from "./src/cpu/hosted-worker.ts";',
    ...files.map((file, i) => `import * as program${i} from "${file}";`),
    `serveHosted({ ${programs.map(({ name }, i) => `"${name}": program${i}.open`)} });`,
  ].join("\n");
  const options = {
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    external: ["node:*"],
    logLevel: "error",
  };
  await build({ stdin: { contents, resolveDir: "." }, outfile: "dist/worker.js", ...options });
}

/** Rolled up from the public entries, so that no internal type ships, nor the WebGPU types that those need. */
async function declareTypes() {
  const emitted = "dist/emitted";
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  await promisify(execFile)(process.execPath, [tsc, "--noCheck", "--outDir", emitted]);
  const [{ rollup }, { dts }] = await Promise.all([import("rollup"), import("rollup-plugin-dts")]);
  const declarationOf = (file) => file.replace(/^src/, emitted).replace(/ts$/, "d.ts");
  const input = Object.fromEntries(Object.entries(PUBLIC_ENTRIES).map(([name, file]) => [name, declarationOf(file)]));
  const rolled = await rollup({ input, plugins: [dts()], external: /^node:/, treeshake: { moduleSideEffects: false } });
  await rolled.write({ dir: "dist/types", entryFileNames: "[name].d.ts", chunkFileNames: "shared-[hash].d.ts" });
  rmSync(emitted, { recursive: true });
}

/** The site, from the built library, and the module with which its page reaches a cluster through `halocline studio`. */
async function bundleStudio() {
  await (await import("vite")).build({ root: "demo" });
  const options = { bundle: true, minify: true, format: "esm", target: "es2022" };
  await build({ entryPoints: ["src/cli/studio/relay-page.ts"], outfile: "dist/studio/relay.js", ...options });
}

const withTypes = !process.argv.includes("--no-types");
const withStudio = withTypes || process.argv.includes("--studio");
rmSync("dist", { recursive: true, force: true });
await Promise.all([
  withTypes && declareTypes(),
  bundle().then(() => withStudio && bundleStudio()),
  bundleHostedWorker(),
]);
