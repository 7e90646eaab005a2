import { UserError } from "../../base/problem.js";
import type { Libclang } from "../../build/llvm/installation.js";
import type { Settings } from "../../build/settings/settings.js";
import { PROBABLY_DAMAGED, type Jobs } from "../../frontend/jobs/protocol.js";
import { WorkerLost } from "../workers/loss.js";
import { runJobSync, Worker, type WorkerOptions } from "../workers/worker.js";

export interface TreeSetup extends Pick<Settings, "memoryMB" | "parseTimeoutSeconds"> {
  libclang: Libclang;
  /** The workspace, for jobs that parse its sources. Those take only absolute paths. */
  root?: string;
}

/** Runs a job on one file. If the worker is lost, it throws a `UserError` that starts with `failure`. */
export type RunTreeJob = <Name extends keyof Jobs>(
  failure: string,
  name: Name,
  job: Parameters<Jobs[Name]>[0],
) => Promise<ReturnType<Jobs[Name]>>;

/** Gives `action` a worker for jobs that need no project. */
export async function withTreeWorker<Result>(
  setup: TreeSetup,
  action: (run: RunTreeJob) => Promise<Result>,
): Promise<Result> {
  const worker = new Worker(optionsOf(setup));
  try {
    return await action((failure, name, job) =>
      worker.run(name, job).catch((error) => Promise.reject(explained(error, failure, name === "pointAt"))),
    );
  } finally {
    await worker.close();
  }
}

/** Throws a `UserError` if libclang does not survive reading the AST file. */
export function probeAstFile(setup: TreeSetup, file: string): void {
  try {
    runJobSync(optionsOf(setup), "probeAst", file);
  } catch (error) {
    throw explained(error, `${file} cannot be loaded`, true);
  }
}

function optionsOf({ libclang, memoryMB, parseTimeoutSeconds, root }: TreeSetup): WorkerOptions {
  return {
    setup: { root: root ?? process.cwd(), libclang, memoryMB, salt: "", libraryUses: false },
    timeoutSeconds: parseTimeoutSeconds,
    readsOnlyAstFiles: root === undefined,
  };
}

function explained(error: unknown, failure: string, isAstFile: boolean): Error {
  if (!(error instanceof WorkerLost)) return error as Error;
  return new UserError(
    `${failure}, because ${isAstFile && error.isCrash ? PROBABLY_DAMAGED : error.message}.`,
  );
}
