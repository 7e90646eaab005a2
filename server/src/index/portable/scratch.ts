import { tmpdir } from "node:os";
import { makeTemporaryFolder, type TemporaryFolder } from "../../base/cache/temporary.js";
import { messageOf, UserError } from "../../base/problem.js";
import { isStoreFault } from "../cache.js";

/** Runs `action` in a temporary folder, and reports file system errors as that folder's. */
export async function withScratch<Result>(action: (folder: string) => Promise<Result>): Promise<Result> {
  let folder: TemporaryFolder | undefined;
  try {
    folder = makeTemporaryFolder("scratch");
    return await action(folder.path);
  } catch (error) {
    if (!isStoreFault(error) && !(error as NodeJS.ErrnoException).syscall) throw error;
    throw new UserError(`Cannot work in ${tmpdir()}: ${messageOf(error)}. TMPDIR chooses another folder.`);
  } finally {
    folder?.remove();
  }
}
