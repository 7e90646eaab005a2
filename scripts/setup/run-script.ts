import { UserError } from "../../server/src/base/problem.js";

/** Runs a script, and prints a `UserError` without its stack. */
export async function runScript(work: () => void | Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  }
}
