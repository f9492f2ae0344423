import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const command = here("../dist/cli.js");

/** Gives `use` a folder that is removed afterwards. */
export async function withScratch(use) {
  const scratch = mkdtempSync(join(tmpdir(), "halocline-bench-"));
  try {
    return await use(scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** Runs one of the bundled entries on `request({ scratch, command })`, and gives the JSON on its last line. */
export function inChild(entry, request, env = process.env) {
  return withScratch((scratch) => {
    const args = [here(`results/build/${entry}.js`), JSON.stringify(request({ scratch, command }))];
    const child = spawnSync(process.execPath, args, { env, encoding: "utf8" });
    if (child.status !== 0) throw new Error(child.stderr.match(/^\w*Error.*/m)?.[0] ?? child.stderr);
    return JSON.parse(child.stdout.trim().split("\n").at(-1));
  });
}
