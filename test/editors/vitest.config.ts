import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/editors/*.e2e.ts"],
    // These limits only end a run that has gone wrong. Every step waits for its own result.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000 } },
    maxWorkers: 2,
  },
});
