import { Random } from "../../src/support/random.ts";

const ROWS = 1000;
const STARTS = 8;

/** The whole command on a small file, from the start of `node` to its exit. `before` makes what it reads. */
function smallJob(line, before) {
  return {
    about: `halocline ${line}`,
    node: true,
    backends: ["cpu"],
    async prepare({ scratch, command }) {
      const { writeFileSync } = await import("node:fs");
      const { execFileSync } = await import("node:child_process");
      const random = new Random(1, "small jobs");
      const row = () => [random.uniform(), random.uniform(), random.normal()].map((value) => value.toFixed(5));
      writeFileSync(`${scratch}/small.csv`, `x,y,z\n${Array.from({ length: ROWS }, row).join("\n")}\n`);

      function milliseconds(...args) {
        const start = performance.now();
        execFileSync(process.execPath, args, { cwd: scratch, stdio: "pipe" });
        return performance.now() - start;
      }
      const run = (words = line) => milliseconds(command, ...words.split(" "));
      const best = (start) => Math.min(...Array.from({ length: STARTS }, () => start()));
      if (before) run(before);
      return {
        size: "1,000 rows",
        run: () => run(),
        figures() {
          const bare = best(() => milliseconds("--eval", "0"));
          return { "bare node ms": bare, "added ms": best(run) - bare };
        },
      };
    },
  };
}

export const smallJobs = {
  "small-k": smallJob("k small.csv"),
  "small-regress": smallJob("regress small.csv --y z"),
  "small-fit": smallJob("fit small.csv"),
  "small-estimate": smallJob("estimate blocks --mean z", "partition small.csv --blocks 10 --out blocks"),
};
