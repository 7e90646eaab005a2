import { mkdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { INDEX_FILE } from "../base/cache/entries.js";
import { noteCacheGrowth } from "../base/cache/sweep.js";
import { tryTemporaryFolder, type TemporaryFolder } from "../base/cache/temporary.js";
import { cacheHome } from "../base/files/cache-home.js";
import { statOf } from "../base/files/files.js";
import { messageOf, UserError, type Problem } from "../base/problem.js";
import { claimIndexFolder, seedFromOtherHost } from "./cache-folder.js";
import { Store } from "./store.js";

export { cacheFolderOf } from "./cache-folder.js";

export function isStoreFault(error: unknown): error is Error {
  // Compared by name, since an error from a worker has lost its class.
  return error instanceof Error && error.name.endsWith("IndexError");
}

const MAX_REBUILDS = 5;

/** Opens a project's stored index, and replaces it when it turns out to be damaged or unwritable. */
export class IndexCache {
  store: Store;
  private readonly home = cacheHome();
  private folder = "";
  private temporary: TemporaryFolder | undefined;
  private rebuilds = 0;
  private readonly initialBytes: number;

  /**
   * `preferred` comes from `cacheFolderOf` or holds the copy of a prebuilt index. Without it, the index is
   * temporary. `seed` may create the index before it is first opened.
   */
  constructor(
    private readonly root: string,
    private readonly preferred: string | undefined,
    private readonly report: (problem: Problem) => void,
    seed?: (file: string) => void,
  ) {
    if (preferred === undefined && !(this.temporary = tryTemporaryFolder("index")))
      throw new UserError(`Cannot make a folder in ${tmpdir()}. TMPDIR chooses another place.`);
    let bytes = 0;
    this.store = this.open((file) => {
      bytes = statOf(file)?.size ?? 0;
      if (preferred !== undefined) seedFromOtherHost(file, preferred);
      seed?.(file);
    });
    this.initialBytes = bytes;
  }

  get file(): string {
    return join(this.folder, INDEX_FILE);
  }

  /** Replaces `store`. Throws a `UserError` if no folder is usable. */
  recover(fault: Error | undefined): void {
    const { database } = this.store;
    // If the file was replaced, another process has already dealt with the fault.
    const isUnhandled = fault !== undefined && !database.isDetached;
    database.close();
    this.store = isUnhandled ? this.openAfter(fault) : this.open();
  }

  dispose(): void {
    this.store.database.close();
    if (this.temporary) this.temporary.remove();
    else if ((statOf(this.file)?.size ?? 0) > this.initialBytes) noteCacheGrowth();
  }

  private open(seed?: (file: string) => void): Store {
    try {
      this.folder = this.temporary?.path ?? this.preferred!;
      // A prebuilt index's copy, which lies deeper, is only read and has a lease of its own.
      if (!this.temporary && dirname(this.folder) === this.home)
        this.folder = claimIndexFolder(this.folder, this.root);
      else mkdirSync(this.folder, { recursive: true });
      seed?.(this.file);
      return new Store(this.root, this.file);
    } catch (error) {
      return this.openAfter(error as Error);
    }
  }

  private openAfter(fault: Error): Store {
    const { file } = this;
    if (fault.name === "DamagedIndexError" && this.rebuilds++ < MAX_REBUILDS && remove(file)) {
      this.report({
        severity: "warning",
        message: `The index in ${file} was damaged (${fault.message}), so it is being built again.`,
      });
      return this.open();
    }
    const cause = `Cannot keep the index in ${file}: ${messageOf(fault)}.`;
    if (this.temporary || !(this.temporary = tryTemporaryFolder("index")))
      throw new UserError(`${cause} Free some space, or set CLINDEX_CACHE_DIR to a writable folder.`);
    this.report({
      severity: "warning",
      message: `${cause} A temporary one is in use. Set CLINDEX_CACHE_DIR to choose another folder.`,
    });
    return this.open();
  }
}

function remove(file: string): boolean {
  try {
    for (const suffix of ["-wal", "-shm", ""]) rmSync(file + suffix, { force: true, recursive: true });
    return true;
  } catch {
    return false;
  }
}
