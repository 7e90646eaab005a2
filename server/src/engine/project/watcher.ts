import { watch, type FSWatcher } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { statOf } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { messageOf } from "../../base/problem.js";

/** Lets an editor's save or a checkout finish, so that it is handled in one go. */
const SETTLE_MS = 60;
/** Lets the first query go first. */
const START_DELAY_MS = 150;

interface Watch {
  /** Tells the folder from one that later takes its name. */
  identity: string;
  handle?: FSWatcher;
}

export interface WatcherListener {
  /** Something may have happened to these files, or to anything in these folders. */
  touched(paths: string[]): void;
  /** New watches have started. What changed before they did went unseen. */
  started(): void;
  failed(reason: string): void;
}

/** Watches folders. One watch covers all files of a folder, even those yet to come. */
export class Watcher {
  private readonly watches = new Map<string, Watch>();
  /** The folders whose parent is not watched, so that no event tells when they are moved. */
  private readonly tops = new Set<string>();
  private readonly touched = new Set<string>();
  private queue: string[] = [];
  private isClosed = false;
  private settling: NodeJS.Timeout | undefined;

  /**
   * On Windows, a watch keeps every folder above it from being renamed. So there is one recursive watch of
   * `root`, and none outside it.
   */
  constructor(
    private readonly root: string,
    private readonly listener: WatcherListener,
    private readonly isRecursive = process.platform === "win32",
  ) {}

  /** The folders that have a watch of the system's. */
  get watched(): string[] {
    return [...this.watches].flatMap(([folder, { handle }]) => (handle ? folder : []));
  }

  /** Watches the folder of `path`, or where that is missing, the place where it would appear. */
  cover(path: string): void {
    if (path !== dirname(path)) this.add(dirname(path));
  }

  add(folder: string): void {
    if (this.watches.has(folder) || this.isClosed) return;
    const identity = identityOf(folder);
    const hasWatchedParent = folder !== this.root && isInside(this.root, folder);
    if (!identity || hasWatchedParent) this.cover(folder);
    if (!identity) return;
    this.watches.set(folder, { identity });
    if (!hasWatchedParent && !this.watches.has(dirname(folder))) this.tops.add(folder);
    if (this.queue.push(folder) === 1) setTimeout(() => this.startWatches(), START_DELAY_MS).unref();
  }

  /** Reports at once what has been seen so far, and the folders that have been replaced without an event. */
  flush(folders: Iterable<string> = this.tops): void {
    clearTimeout(this.settling);
    this.settling = undefined;
    for (const folder of folders)
      if (identityOf(folder) !== this.watches.get(folder)?.identity) this.touched.add(folder);
    const paths = [...this.touched];
    this.touched.clear();
    if (paths.length === 0) return;
    // A watch stays with a folder that is moved or deleted, and not with one that takes its name.
    const prefixes = paths.filter((path) => this.watches.has(path)).map((path) => path + sep);
    const replaced = (prefixes.length > 0 ? [...this.watches] : []).filter(([folder]) =>
      prefixes.some((prefix) => (folder + sep).startsWith(prefix)),
    );
    for (const [folder, { handle }] of replaced) {
      this.watches.delete(folder);
      this.tops.delete(folder);
      handle?.close();
    }
    for (const [folder] of replaced) this.add(folder);
    this.listener.touched(paths);
  }

  /** As `flush`, looking at every folder. */
  flushAll(): void {
    this.flush(this.watches.keys());
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.settling);
    for (const { handle } of this.watches.values()) handle?.close();
    this.tops.clear();
    this.watches.clear();
  }

  private touch(path: string): void {
    this.touched.add(path);
    this.settling ??= setTimeout(() => this.flush(), SETTLE_MS);
  }

  private startWatches(): void {
    const { queue, isRecursive: recursive } = this;
    this.queue = [];
    for (const folder of queue) {
      const entry = this.watches.get(folder);
      if (!entry || entry.handle || (recursive && folder !== this.root)) continue;
      try {
        entry.handle = watch(folder, { recursive }, (_, name) => {
          this.touch(join(folder, name ?? ""));
          // A folder's own removal is reported under its name.
          if (name === basename(folder)) this.touch(folder);
        }).on("error", () => this.touch(folder));
      } catch (error) {
        // A folder that has gone or may not be read is left to the next sweep.
        if (!/^E(?:NOENT|NOTDIR|ACCES|PERM)$/.test((error as NodeJS.ErrnoException).code ?? ""))
          this.listener.failed(messageOf(error).replace(/, watch '.*/s, ""));
      }
    }
    if (!this.isClosed) this.listener.started();
  }
}

/** Empty if it is no folder. */
function identityOf(folder: string): string {
  const stats = statOf(folder);
  return stats?.isDirectory() ? `${stats.dev} ${stats.ino}` : "";
}
