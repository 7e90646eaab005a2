import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isStoreFault } from "../cache.js";
import { messageOf, UserError } from "../../base/problem.js";

/** Runs `action` with a temporary folder, which also goes if the process exits meanwhile. */
export async function withScratch<Result>(action: (folder: string) => Promise<Result>): Promise<Result> {
  let folder: string | undefined;
  const remove = (): void => void (folder && rmSync(folder, { recursive: true, force: true }));
  process.once("exit", remove);
  try {
    return await action((folder = mkdtempSync(join(tmpdir(), "clindex-scratch-"))));
  } catch (error) {
    if (!isStoreFault(error) && !(error as NodeJS.ErrnoException).syscall) throw error;
    throw new UserError(`Cannot work in ${tmpdir()}: ${messageOf(error)}. TMPDIR chooses another folder.`);
  } finally {
    process.off("exit", remove);
    remove();
  }
}
