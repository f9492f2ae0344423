// Installs the package into an empty project, as a user would.
import { execSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

export function emptyProject() {
  const folder = mkdtempSync(join(tmpdir(), "halocline-app-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (...names) => join(folder, ...names);
  const write = (name, text) => writeFileSync(path(name), text);
  const shell = (line) => execSync(line, { cwd: folder, encoding: "utf8", stdio: "pipe", timeout: 900_000 });
  const install = (source) => shell(`npm install --prefer-offline --no-audit --no-fund "${source}"`);
  write("package.json", '{ "name": "app", "private": true, "type": "module" }');
  return {
    path,
    write,
    shell,
    install,
    /** Scripts are off, as dist/ is built already and other tests are using it. */
    installTarball() {
      execSync(`npm pack --ignore-scripts --pack-destination "${folder}"`, { stdio: "pipe" });
      install(`./${readdirSync(folder).find((name) => name.endsWith(".tgz"))}`);
    },
  };
}
