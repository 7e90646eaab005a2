import { UserError } from "../../server/src/base/problem.js";

/** Shows a failure that the user can mend as its message alone. */
export async function runScript(work: () => void | Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    console.error(error.message);
    process.exitCode = 2;
  }
}
