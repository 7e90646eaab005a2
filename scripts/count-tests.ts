import { existsSync, readFileSync } from "node:fs";
import type { JsonTestResults } from "vitest/node";
import { UserError } from "../server/src/model/problem.js";
import { runScript } from "./setup/run-script.js";

await runScript(() => {
  const report = process.argv[2];
  if (!report || !existsSync(report))
    throw new UserError("The tests did not run: vitest left no JSON report.");
  const results = JSON.parse(readFileSync(report, "utf8")) as JsonTestResults;
  // A file that fails to load, or fails in a hook, has no failed test to count.
  const brokenFiles = results.testResults.filter(
    ({ status, assertionResults }) =>
      status === "failed" && assertionResults.every((test) => test.status !== "failed"),
  );
  console.log(`${results.numPassedTests} passed, ${results.numFailedTests + brokenFiles.length} failed`);
});
