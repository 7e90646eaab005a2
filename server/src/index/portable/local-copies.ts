import { mkdirSync, mkdtempSync, renameSync, rmSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isFile, listFolder, stampOf, statOf } from "../../base/files/files.js";
import { INDEX_FILE } from "../cache.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { sortedBy } from "../../base/collections.js";
import { digest } from "../../base/hash.js";
import { messageOf, UserError } from "../../base/problem.js";
import { unseal } from "./file.js";

const MAX_COPIES = 4;
/** Another process may still be making or opening a copy that is younger. */
const IN_USE_MS = 600_000;

let temporaryHome: string | undefined;

/** The checked copy of an index file as it is now. It is made once, and kept in the cache. Throws a `UserError`. */
export async function localCopyOf(file: string): Promise<string> {
  try {
    return await copyIn(join(cacheHome(), "given"), file);
  } catch (error) {
    if (error instanceof UserError) throw error;
  }
  try {
    return await copyIn((temporaryHome ??= makeTemporaryHome()), file);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot copy the index ${file}: ${messageOf(error)}. Free some space, or set CLINDEX_CACHE_DIR to a writable folder.`,
    );
  }
}

async function copyIn(home: string, file: string): Promise<string> {
  const prefix = `${digest(file)}.`;
  const name = prefix + digest(stampOf(file));
  const folder = join(home, name);
  const copy = join(folder, INDEX_FILE);
  if (isFile(copy)) {
    utimesSync(folder, new Date(), new Date());
    return copy;
  }
  mkdirSync(home, { recursive: true });
  const draft = mkdtempSync(join(home, "draft-"));
  try {
    await unseal(file, join(draft, INDEX_FILE));
    mkdirSync(folder, { recursive: true });
    // Another process may have been quicker, and be reading its copy by now.
    if (!isFile(copy)) renameSync(join(draft, INDEX_FILE), copy);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  prune(home, name, prefix);
  return copy;
}

/** Removes the earlier copies of one file, and those of others that were used longest ago. */
function prune(home: string, kept: string, prefix: string): void {
  const others = listFolder(home)
    .filter(({ name }) => name !== kept)
    .map(({ name }) => ({ name, age: Date.now() - (statOf(join(home, name))?.mtimeMs ?? 0) }));
  for (const [at, { name, age }] of sortedBy(others, ({ age }) => [age]).entries()) {
    const isSurplus = at >= MAX_COPIES - 1 && age > IN_USE_MS;
    try {
      if (isSurplus || name.startsWith(prefix)) rmSync(join(home, name), { recursive: true });
    } catch {
      // It is in use on Windows, or gone already.
    }
  }
}

function makeTemporaryHome(): string {
  const home = mkdtempSync(join(tmpdir(), "clindex-given-"));
  process.once("exit", () => rmSync(home, { recursive: true, force: true }));
  return home;
}
