import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // The default leaves one core free, which on two cores runs the files one by one.
    maxWorkers: availableParallelism(),
  },
});
