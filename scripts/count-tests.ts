// Prints one line of counts for vitest's JSON reports.
import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import type { JsonTestResults } from "vitest/node";

let [passed, failed] = [0, 0];
for (const report of process.argv.slice(2)) {
  if (!existsSync(report)) {
    console.error(`Some tests did not run, which counts as a failure: vitest left no ${basename(report)}.`);
    failed++;
    process.exitCode = 2;
    continue;
  }
  const results = JSON.parse(readFileSync(report, "utf8")) as JsonTestResults;
  // A file that fails to load, or fails in a hook, has no failed test to count.
  const brokenFiles = results.testResults.filter(
    ({ status, assertionResults }) =>
      status === "failed" && assertionResults.every((test) => test.status !== "failed"),
  );
  passed += results.numPassedTests;
  failed += results.numFailedTests + brokenFiles.length;
}
console.log(`${passed} passed, ${failed} failed`);
