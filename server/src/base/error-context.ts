import { UserError } from "./problem.js";

/** Completes a `UserError` from `action` that is only a reason. */
export function withErrorContext<Result>(failure: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${failure}, because ${error.message}.`) : error;
  }
}
