/** Something wrong with the user's input or set-up, worded for them: the cause and, if known, the cure. */
export interface Problem {
  severity: "error" | "warning" | "info";
  /** Complete by itself: it names the file and line that it is about. */
  message: string;
}

/** A failure that the user can mend. It is shown as its message alone; any other error is our bug. */
export class UserError extends Error {
  override name = "UserError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
