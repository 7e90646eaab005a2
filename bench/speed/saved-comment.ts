import {
  appendFileSync,
  existsSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
} from "node:fs";
import { join } from "node:path";
import { readCache, writeCache } from "../support/cache.js";
import type { Project } from "../support/projects.js";

export const SAVED_COMMENT = "\n/* The benchmark adds this comment, and removes it again. */\n";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Saved before the file is changed, so that the next run can undo what a killed one has left. */
interface Undo {
  path: string;
  /** In seconds. */
  modified: number;
}

/** Runs `work`, whose `save` appends the comment to the file at `path`. The file's bytes and time are restored. */
export async function withSavedComment(
  project: Project,
  path: string,
  work: (save: () => void) => Promise<void>,
): Promise<void> {
  writeCache(undoFile(project), { path, modified: statSync(path).mtimeMs / 1000 } satisfies Undo);
  const interrupt = (signal: NodeJS.Signals) => {
    removeSavedComment(project);
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    await work(() => appendFileSync(path, SAVED_COMMENT));
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    removeSavedComment(project);
  }
}

/** Leaves a file alone that no longer ends in the comment. */
export function removeSavedComment(project: Project): void {
  const undo = readCache<Undo>(undoFile(project));
  if (!undo) return;
  const { path, modified } = undo;
  const bytes = existsSync(path) ? readFileSync(path, "latin1") : "";
  if (bytes.endsWith(SAVED_COMMENT)) {
    truncateSync(path, bytes.length - SAVED_COMMENT.length);
    utimesSync(path, new Date(), modified);
  }
  rmSync(undoFile(project));
}

function undoFile({ workDir }: Project): string {
  return join(workDir, "saved-comment.json.gz");
}
