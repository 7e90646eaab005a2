import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Tests often wait for a process or a timer.
    maxWorkers: availableParallelism() + 1,
    // Importing the source anew for each file would take as long as most files' tests.
    isolate: false,
    unstubEnvs: true,
    restoreMocks: true,
  },
});
