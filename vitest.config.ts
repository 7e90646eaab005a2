import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export const OPTIONS = {
  testTimeout: 60_000,
  hookTimeout: 60_000,
  // Tests often wait for a process or a timer.
  maxWorkers: availableParallelism() + 1,
  // Importing the source anew for each file would take as long as most files' tests.
  isolate: false,
  unstubEnvs: true,
  restoreMocks: true,
};

export default defineConfig({ test: { ...OPTIONS, include: ["test/**/*.test.ts"] } });
