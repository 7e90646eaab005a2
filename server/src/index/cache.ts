import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { cacheHome } from "../base/files/cache-home.js";
import { digest } from "../base/hash.js";
import { messageOf, UserError, type Problem } from "../base/problem.js";
import { Store } from "./store.js";

export const INDEX_FILE = "index.sqlite";

/** `variant` tells apart users of one project whose settings give different commands. */
export function cacheFolderOf(root: string, variant: string): string {
  const name = basename(root)
    .replace(/[^\w.-]/g, "_")
    .slice(0, 40);
  return join(cacheHome(), `${name}-${digest(`${root}\0${variant}`).slice(0, 12)}`);
}

export function isStoreFault(error: unknown): error is Error {
  // By name, since it may have come from a worker.
  return error instanceof Error && error.name.endsWith("IndexError");
}

/** A project's stored index, which is replaced when it turns out damaged or cannot be written. */
export class IndexCache {
  store: Store;
  private temporaryFolder: string | undefined;
  private rebuilds = 0;

  /** Without a folder, it lasts until `dispose`. `seed` may put an index at a path before that is first opened. */
  constructor(
    private readonly root: string,
    private readonly folder: string | undefined,
    private readonly report: (problem: Problem) => void,
    seed?: (file: string) => void,
  ) {
    if (folder === undefined && !this.moveToTemporaryFolder())
      throw new UserError(`Cannot make a folder in ${tmpdir()}. TMPDIR chooses another place.`);
    this.store = this.open(seed);
  }

  get file(): string {
    return join((this.temporaryFolder ?? this.folder)!, INDEX_FILE);
  }

  /** Afterwards `store` is a new one. Throws a `UserError` when there is nowhere left to go. */
  recover(fault: Error | undefined): void {
    const { database } = this.store;
    // Another process may have mended it already.
    const isOurs = fault !== undefined && !database.isDetached;
    database.close();
    this.store = isOurs ? this.openAfter(fault) : this.open();
  }

  dispose(): void {
    this.store.database.close();
    this.removeTemporaryFolder();
    process.off("exit", this.removeTemporaryFolder);
  }

  private readonly removeTemporaryFolder = (): void => {
    if (this.temporaryFolder) rmSync(this.temporaryFolder, { recursive: true, force: true });
  };

  private moveToTemporaryFolder(): boolean {
    try {
      this.temporaryFolder = mkdtempSync(join(tmpdir(), "clindex-index-"));
      process.once("exit", this.removeTemporaryFolder);
      return true;
    } catch {
      return false;
    }
  }

  private open(seed?: (file: string) => void): Store {
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      seed?.(this.file);
      return new Store(this.root, this.file);
    } catch (error) {
      return this.openAfter(error as Error);
    }
  }

  private openAfter(fault: Error): Store {
    const { file } = this;
    if (fault.name === "DamagedIndexError" && this.rebuilds++ < 5 && remove(file)) {
      this.report({
        severity: "warning",
        message: `The index in ${file} was damaged (${fault.message}), so it is being built again.`,
      });
      return this.open();
    }
    const cause = `Cannot keep the index in ${file}: ${messageOf(fault)}.`;
    if (this.temporaryFolder || !this.moveToTemporaryFolder())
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
