import { setImmediate } from "node:timers/promises";
import { assertUsable, indexInBackground, Workspace, type Progress, type Project } from "../../engine/api.js";
import type { QueryContext } from "../shared/questions/context.js";

/** Clients commonly give up after a minute, and an answer that says what it lacks is better than none. */
const MAX_WAIT_MS = 45_000;
/** Comparing all files with the disk is worth this much time for each question. Past it, the watches must do. */
const MAX_RECHECK_MS = 30;

/** One agent's project. */
export class Session {
  private readonly workspace: Workspace;
  private problems: string[] = [];
  private recheck = { ms: 0, end: 0 };

  constructor(readonly project: Project) {
    this.workspace = new Workspace([project]);
    project.on("problem", ({ severity, message }) => severity !== "info" && this.problems.push(message));
    project.setMaxListeners(0).load();
  }

  /** Runs `question` on the files as they are on disk now. */
  async ask<Value>(
    question: (context: QueryContext) => Promise<Value>,
    signal: AbortSignal,
    onProgress: (progress: Progress) => void,
  ): Promise<Value> {
    const { project, workspace } = this;
    const onIndexing = (progress: Progress | undefined): void => progress && onProgress(progress);
    await this.catchUp();
    await assertUsable(project);
    project.on("progress", onIndexing);
    try {
      return await question({
        workspace,
        project,
        folder: project.root,
        wait: { maxWaitMs: MAX_WAIT_MS, signal, onProgress },
      });
    } finally {
      project.off("progress", onIndexing);
      // Only now: the first answer has had the machine to itself, and an agent that never asks costs nothing.
      void setImmediate().then(() => indexInBackground(project).catch(() => {}));
    }
  }

  /** The problems of the set-up that no answer has told yet. */
  takeProblems(): string[] {
    return this.problems.splice(0);
  }

  /** An agent asks right after it has written a file, perhaps before that file's folder is watched. */
  private async catchUp(): Promise<void> {
    await setImmediate();
    const start = performance.now();
    const { ms, end } = this.recheck;
    if (ms > MAX_RECHECK_MS && start - end < 20 * ms) return;
    this.project.recheckAll();
    this.recheck = { ms: performance.now() - start, end: performance.now() };
  }
}
