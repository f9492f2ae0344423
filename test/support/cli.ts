// Runs the built command as a user would.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";

export const COMMAND = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** A folder that is removed after the file's tests, and the command run inside it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "halocline-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);

  /** `args` is a list, or a line without quoted spaces. */
  function run(args, options = {}) {
    const list = typeof args === "string" ? args.split(" ") : args;
    return spawnSync(process.execPath, [COMMAND, ...list], {
      cwd: folder,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
      ...options,
    });
  }

  return {
    path,
    run,
    write(name, contents) {
      writeFileSync(path(name), contents);
      return path(name);
    },
    /** The result of a run with --json that must succeed. */
    json(args, options) {
      const { status, stdout, stderr } = run(
        typeof args === "string" ? `${args} --json` : [...args, "--json"],
        options,
      );
      expect(status, stderr).toBe(0);
      return JSON.parse(stdout);
    },
    /** The run must end as bad input, with a matching message and no stack trace. */
    refuses(args, pattern, options) {
      const { status, stdout, stderr } = run(args, options);
      expect(stderr).toMatch(pattern);
      expect(stderr).not.toMatch(/^\s+at /m);
      expect([status, stdout]).toEqual([2, ""]);
    },
  };
}
