import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import type { Disk } from "../../base/files/disk.js";
import { ancestorsOf } from "../../base/files/files.js";
import { changedSince } from "../../base/files/stamps.js";
import type { Problem } from "../../base/problem.js";
import { Watcher } from "./watcher.js";

/** Sweeps take at most this share of the time, and come no more often than `MIN_INTERVAL_MS`. */
const SWEEP_SHARE = { usual: 1 / 300, afterLoss: 1 / 20 };
const MIN_INTERVAL_MS = { usual: 3000, afterLoss: 1000 };
/** A sweep that is this quick is made before every query. */
const CHEAP_MS = 2;
const PATHS_PER_TURN = 1000;
/** So many events at once may have overflowed the system's queue, which Node does not report. */
const BURST = 1000;

/** The files and folders that a project's settings and build were read from. */
export interface SetUp {
  files: string[];
  folders: string[];
  isAffectedBy(path: string): boolean;
  /** When the reading began. */
  readAt: number;
}

interface Events {
  /** The settings or the build must be read again. */
  setUpChanged: [];
  problem: [Problem];
}

/**
 * Turns every hint of a change into `Disk.recheck`: events of the system and of the editor, and sweeps over all
 * known paths, which find what no event told.
 */
export class ChangeDetector extends EventEmitter<Events> {
  private readonly watcher: Watcher | undefined;
  private setUp: SetUp = { files: [], folders: [], isAffectedBy: () => false, readAt: 0 };
  private hasSetUpChanged = (): boolean => false;
  private pace: keyof typeof SWEEP_SHARE = "usual";
  private sweeping: Promise<boolean> | undefined;
  private lastSweep = { end: 0, ms: Infinity };
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  /** Unless `isWatching`, it looks only when it is told to. */
  constructor(
    private readonly root: string,
    private readonly disk: Disk,
    isWatching: boolean,
  ) {
    super();
    disk.on(
      "changed",
      (paths) => paths.some((path) => this.setUp.isAffectedBy(path)) && this.emit("setUpChanged"),
    );
    if (!isWatching) return;
    this.watcher = new Watcher(root, {
      touched: (paths) => this.touched(paths),
      started: () => void Promise.resolve(this.sweeping).then(() => this.sweep()),
      failed: (reason) => {
        this.pace = "afterLoss";
        const cure =
          process.platform === "linux" ? " Raising fs.inotify.max_user_watches would mend it." : "";
        const message = `Cannot watch files (${reason}), so they are polled instead.${cure}`;
        this.emit("problem", { severity: "warning", message });
      },
    });
    this.watcher.add(root);
    disk.on("path", (path) => this.watcher!.cover(path));
  }

  follow(setUp: SetUp): void {
    this.setUp = setUp;
    if (!this.watcher) return;
    for (const file of setUp.files) this.watcher.cover(file);
    for (const folder of [this.root, ...setUp.folders]) this.watcher.add(folder);
    this.hasSetUpChanged = changedSince(setUp.readAt, [...setUp.files, ...setUp.folders]);
  }

  /** These files, or anything in these folders, may have changed. */
  touched(paths: string[]): void {
    const known = this.disk.pathsUnder(paths);
    for (const path of known) this.watcher?.cover(path);
    this.disk.recheck(known);
    const named = new Set(paths);
    const isMoved = (file: string): boolean => [file, ...ancestorsOf(file)].some((step) => named.has(step));
    if (paths.some((path) => this.setUp.isAffectedBy(path)) || this.setUp.files.some(isMoved))
      this.emit("setUpChanged");
    if (paths.length >= BURST) void this.sweep();
  }

  /** Handles the events that have come. */
  flush(): void {
    this.watcher?.flush();
  }

  /** Before a query: also sweeps if that is cheap, or if events have proved unreliable and one is nearly due. */
  async catchUp(): Promise<void> {
    const { end, ms } = this.lastSweep;
    const isDue = this.pace === "afterLoss" && performance.now() - end > 5 * ms;
    if (this.watcher && (ms < CHEAP_MS || isDue)) await this.sweep();
  }

  /** Looks at every known path, in turns. Resolves to whether any had changed. */
  sweep(): Promise<boolean> {
    return (this.sweeping ??= this.sweepNow().finally(() => (this.sweeping = undefined)));
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.watcher?.close();
  }

  private async sweepNow(): Promise<boolean> {
    const { paths } = this.disk;
    let start = performance.now();
    let [ms, hasFound] = [0, false];
    this.watcher?.flushAll();
    if (this.hasSetUpChanged()) this.emit("setUpChanged");
    for (let at = 0; at < paths.length && !this.isClosed; at += PATHS_PER_TURN) {
      if (at > 0) {
        ms += performance.now() - start;
        await setImmediate();
        start = performance.now();
        this.flush();
      }
      for (const path of this.disk.recheck(paths.slice(at, at + PATHS_PER_TURN))) {
        this.watcher?.cover(path);
        hasFound = true;
      }
    }
    this.lastSweep = { end: performance.now(), ms: ms + performance.now() - start };
    this.scheduleSweep();
    return hasFound;
  }

  private scheduleSweep(): void {
    clearTimeout(this.timer);
    if (!this.watcher || this.isClosed) return;
    const interval = Math.max(MIN_INTERVAL_MS[this.pace], this.lastSweep.ms / SWEEP_SHARE[this.pace]);
    const sweep = async (): Promise<void> => {
      if (await this.sweep()) this.pace = "afterLoss";
    };
    this.timer = setTimeout(() => void sweep(), interval).unref();
  }
}
