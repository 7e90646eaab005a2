import { UserError } from "./problem.js";

/** Prefixes the message of a `UserError` from `action` with `failure` and "because". */
export function withErrorContext<Result>(failure: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${failure}, because ${error.message}.`) : error;
  }
}
