import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { INDEX_FILE, PREBUILT_FOLDER } from "../../base/cache/entries.js";
import { holdCacheEntry } from "../../base/cache/leases.js";
import { noteCacheGrowth } from "../../base/cache/sweep.js";
import { makeTemporaryFolder } from "../../base/cache/temporary.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { isFile, stampOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";
import { messageOf, UserError } from "../../base/problem.js";
import { unseal } from "./file.js";

let temporaryHome: string | undefined;

/** A verified copy of an index file, made once and leased until `release`. Throws a `UserError`. */
export async function localCopyOf(file: string): Promise<{ copy: string; release: () => void }> {
  const name = `${digest(file)}.${digest(stampOf(file))}`;
  const cached = join(cacheHome(), PREBUILT_FOLDER, name);
  const release = holdCacheEntry(cached);
  try {
    if (release) return { copy: await copyInto(cached, file), release };
  } catch (error) {
    release?.();
    if (error instanceof UserError) throw error;
  }
  try {
    temporaryHome ??= makeTemporaryFolder("prebuilt").path;
    return { copy: await copyInto(join(temporaryHome, name), file), release: () => {} };
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(
      `Cannot copy the index ${file}: ${messageOf(error)}. Free some space, or set CLINDEX_CACHE_DIR to a writable folder.`,
    );
  }
}

async function copyInto(folder: string, file: string): Promise<string> {
  const copy = join(folder, INDEX_FILE);
  if (isFile(copy)) return copy;
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(join(dirname(folder), "draft-"));
  try {
    await unseal(file, join(draft, INDEX_FILE));
    mkdirSync(folder, { recursive: true });
    // Another process may have finished first, and be reading its copy.
    if (!isFile(copy)) renameSync(join(draft, INDEX_FILE), copy);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  noteCacheGrowth();
  return copy;
}
