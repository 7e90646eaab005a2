import { basename, dirname, join, sep } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import type { FSWatcher } from "chokidar";
import { isFolder } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { messageOf } from "../../base/problem.js";

/** Lets an editor's save or a checkout finish, so that it is handled in one go. */
const SETTLE_MS = 60;
const POLL_MS = 1000;
/** Lets the first question go first. */
const START_DELAY_MS = 150;

export interface WatcherListener {
  /** Something may have happened to these files, or to anything in these folders. */
  changed(paths: string[]): void;
  /** Changes may have gone unseen. */
  recheckAll(): void;
  /** Watching has failed, and polling has taken its place. */
  failed(reason: string): void;
}

/**
 * Watches folders, each without its subfolders. One watch for a folder covers all its files, even
 * those yet to come, so far fewer are needed than with one for each file.
 */
export class Watcher {
  private readonly folders = new Map<string, FSWatcher | undefined>();
  private readonly touched = new Set<string>();
  /** Watches are started one by one, in the background, since each reads its folder. */
  private readonly queue: string[] = [];
  private isStarting = false;
  private isClosed = false;
  private settling: NodeJS.Timeout | undefined;
  private polling: NodeJS.Timeout | undefined;

  constructor(
    private readonly root: string,
    private readonly listener: WatcherListener,
  ) {}

  /** Watches the folder of `path`, or where that is missing, the place where it would appear. */
  cover(path: string): void {
    if (path !== dirname(path)) this.add(dirname(path));
  }

  add(folder: string): void {
    if (this.folders.has(folder) || this.isClosed) return;
    const exists = isFolder(folder);
    // A folder's parent tells when it is moved.
    if (!exists || (folder !== this.root && isInside(this.root, folder))) this.cover(folder);
    if (!exists) return;
    this.folders.set(folder, undefined);
    this.queue.push(folder);
    if (!this.isStarting) void this.startWatches();
  }

  touch(path: string): void {
    if (this.isClosed) return;
    this.touched.add(path);
    this.settling ??= setTimeout(() => this.flush(), SETTLE_MS);
  }

  /** Reports at once what has been seen so far. */
  flush(): void {
    clearTimeout(this.settling);
    this.settling = undefined;
    const paths = [...this.touched];
    this.touched.clear();
    if (paths.length === 0) return;
    // A watch stays with a folder that is moved or deleted, and not with one that takes its name.
    const prefixes = paths.filter((path) => this.folders.has(path)).map((path) => path + sep);
    const replaced = [...this.folders].filter(([folder]) =>
      prefixes.some((prefix) => (folder + sep).startsWith(prefix)),
    );
    for (const [folder, watcher] of replaced) {
      this.folders.delete(folder);
      void watcher?.close();
    }
    for (const [folder] of replaced) this.add(folder);
    this.listener.changed(paths);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.settling);
    clearInterval(this.polling);
    await Promise.all([...this.folders.values()].flatMap((watcher) => watcher?.close() ?? []));
  }

  private async startWatches(): Promise<void> {
    this.isStarting = true;
    await delay(START_DELAY_MS, undefined, { ref: false });
    const { watch } = await import("chokidar");
    for (let folder; (folder = this.queue.shift()) !== undefined && !this.isClosed && !this.polling;) {
      if (!this.folders.has(folder) || this.folders.get(folder)) continue;
      const own = folder;
      const watcher = watch(own, {
        depth: 0,
        ignored: (path) => join(path) !== own,
        ignoreInitial: true,
        ignorePermissionErrors: true,
      });
      this.folders.set(own, watcher);
      // A folder's own removal is reported under its name.
      watcher.on("raw", (_, name) => {
        this.touch(join(own, name ?? ""));
        if (name === basename(own)) this.touch(own);
      });
      watcher.on("error", (error) => (isFolder(own) ? this.poll(messageOf(error)) : this.touch(own)));
      // A watcher that is closed before it is ready never says so.
      await new Promise<void>((done) => {
        watcher.once("ready", done);
        setTimeout(done, POLL_MS).unref();
      });
    }
    this.isStarting = false;
    // What changed between our reading a file and the start of its watch went unseen.
    if (!this.isClosed) this.listener.recheckAll();
  }

  private poll(reason: string): void {
    if (this.polling || this.isClosed) return;
    this.polling = setInterval(() => this.listener.recheckAll(), POLL_MS);
    this.listener.failed(reason);
  }
}
