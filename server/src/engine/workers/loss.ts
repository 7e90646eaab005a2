import { messageOf, UserError } from "../../base/problem.js";

/** The process ended during a job. `message` is the reason, to follow "because". */
export class WorkerLost extends Error {
  constructor(
    message: string,
    /** It was ended from outside, so the job may well be innocent. */
    readonly wasKilled: boolean,
    readonly isCrash = false,
  ) {
    super(message);
  }
}

/** Why a job failed, worded to follow "because". */
export function reasonFor(error: unknown): string {
  const isExplained = error instanceof WorkerLost || error instanceof UserError;
  return isExplained ? error.message : `of a bug in clindex: ${(error as Error).stack ?? messageOf(error)}`;
}

export function explainLoss(
  { setup, timeoutSeconds }: { setup: { memoryMB: number }; timeoutSeconds: number },
  ending: "timeout" | "memory" | "eviction" | undefined,
  code: number | Error | null,
  signal: string | null | undefined,
  stderr: string,
): WorkerLost {
  if (ending === "timeout")
    return new WorkerLost(
      `parsing took more than ${timeoutSeconds} s (the "parseTimeoutSeconds" setting)`,
      false,
    );
  if (ending === "memory")
    return new WorkerLost(`parsing needs more than ${setup.memoryMB} MB (the "memoryMB" setting)`, false);
  if (code instanceof Error) return new WorkerLost(`no parser could be started (${code.message})`, true);
  if (signal === "SIGKILL" || signal === "SIGTERM")
    return new WorkerLost(`its parser was ended by ${signal}`, true);
  const detail = /^.*(?:Error|ERROR).*$/m.exec(stderr)?.[0];
  const how = [signal ?? `exit code ${code}`, detail].filter(Boolean).join(", ");
  return new WorkerLost(`libclang crashed on it (${how})`, false, true);
}
