import { withErrorContext } from "../../base/error-context.js";
import type { ToolMessage } from "./protocol.js";

export function say(message: ToolMessage): void {
  process.stdout.write(`\n${JSON.stringify(message)}\n`);
}

/** As `because`, and `failure` is also what the parent says if libclang ends this process. */
export function risking<Result>(failure: string, action: () => Result): Result {
  say({ risk: failure });
  return withErrorContext(failure, action);
}
