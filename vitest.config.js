import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Generous limits: they are there to end a hang, and no test measures speed.
const limits = { testTimeout: 120_000, hookTimeout: 300_000 };

export default defineConfig({
  test: {
    // Most tests wait for a child process, so one for each core leaves the cores idle.
    maxWorkers: Math.max(3, availableParallelism()),
    projects: [
      { test: { name: "main", include: ["test/**/*.test.js"], exclude: ["test/system/**"], ...limits } },
      {
        test: {
          name: "system",
          include: ["test/system/**/*.test.js"],
          globalSetup: "test/system/setup.js",
          ...limits,
        },
      },
    ],
  },
});
