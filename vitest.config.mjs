import { defineConfig } from "vitest/config";
import { softwareGpuEnvironment } from "./scripts/chromium.mjs";
import { viteInline } from "./scripts/inline.mjs";

// The test processes inherit this, and so run Dawn on SwiftShader.
Object.assign(process.env, await softwareGpuEnvironment());

export default defineConfig({
  plugins: [viteInline],
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: process.env.SKIP_BUILD ? [] : ["test/support/build.ts"],
    pool: "forks",
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
