import { EventEmitter } from "node:events";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { scheduleCacheSweeps } from "../../base/cache/sweep.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import { ABSENT } from "../../base/facts.js";
import { Disk } from "../../base/files/disk.js";
import { ancestorsOf, displayPath } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { changedSince } from "../../base/files/stamps.js";
import { messageOf, UserError, type Problem } from "../../base/problem.js";
import { loadSettings, PROJECT_FILE } from "../../build/settings/settings.js";
import type { Shard } from "../../index/portable/shards.js";
import type { Unit } from "../../index/units.js";
import type { Progress } from "../indexing/indexer.js";
import { Documents } from "../open-files/documents.js";
import { CachedUnits } from "./cached-units.js";
import { Engine } from "./engine.js";
import { WarmStart } from "./warm-start.js";
import { Watcher } from "./watcher.js";

export interface ProjectOptions {
  /** The user's settings, as the editor or the command line gives them. */
  settings?: unknown;
  /** Follow changes on disk. */
  watch?: boolean;
  /** Keep the index up to date; the default. */
  index?: boolean;
  /** Index only this part of the build, in a temporary place. */
  shard?: Shard;
}

interface Events {
  /** Each message comes once. */
  problem: [Problem];
  log: [message: string];
  /** Undefined when all is done. */
  progress: [Progress | undefined];
  diagnostics: [path: string, diagnostics: Diagnostic[]];
  untrusted: [compilers: string[]];
}

/** One folder with its build, its index and the editor's texts. It follows the settings and the disk. */
export class Project extends EventEmitter<Events> {
  readonly disk = new Disk();
  readonly documents = new Documents(this.disk);
  /** Only while an editor's first load is under way. */
  warmStart: WarmStart | undefined;
  private readonly watcher: Watcher | undefined;
  private readonly reported = new Set<string>();
  /** The open files that this project parses. It knows the texts of the others too. */
  private readonly owned = new Set<string>();
  private running: Engine | undefined;
  private failure: Error = new UserError("The project is closed.");
  private loading: Promise<void> = Promise.resolve();
  private isLoadDue = false;
  private hasLoaded = false;
  private isStopped = false;
  private hasSetUpChanged = (): boolean => false;
  private description = "";
  /** The `index` setting, and where it leads. */
  private indexPaths: string[] = [];
  private setUpProblems: string[] = [];

  /** `root` is a real path. Listen to the events, then call `load`. */
  constructor(
    readonly root: string,
    private readonly options: ProjectOptions = {},
  ) {
    super();
    if (!options.watch) return;
    const watcher = new Watcher(root, {
      changed: (paths) => this.touched(paths),
      recheckAll: () => this.recheckAll(),
      failed: (reason) => {
        const cure =
          process.platform === "linux" ? " Raising fs.inotify.max_user_watches would mend it." : "";
        this.report({
          severity: "warning",
          message: `Cannot watch files (${reason}), so they are checked every second instead.${cure}`,
        });
      },
    });
    this.watcher = watcher;
    this.disk.onNewPath = (path) => watcher.cover(path);
  }

  /** Rejects with a `UserError` if the project cannot work, as without libclang. */
  async engine(): Promise<Engine> {
    this.watcher?.flush();
    for (let awaited; awaited !== this.loading;) await (awaited = this.loading);
    if (!this.running) throw this.failure;
    return this.running;
  }

  /** Reads the settings and the build, and starts on what is out of date. Calls that pile up are served by one. */
  load(): void {
    if (this.isLoadDue || this.isStopped) return;
    this.isLoadDue = true;
    this.loading = this.loading.then(() => this.loadNow());
  }

  configure(settings: unknown): void {
    if (isDeepStrictEqual(settings, this.options.settings)) return;
    this.options.settings = settings;
    this.load();
  }

  /** `isOwned` says that this is the project to parse the file. */
  openDocument(path: string, text: string, languageId: string | undefined, isOwned: boolean): void {
    this.recheck(path);
    const before = this.documents.hashOf(path);
    this.documents.set(path, text, languageId);
    if (isOwned) this.owned.add(path);
    if (this.documents.hashOf(path) !== before) this.running?.live.changed(path);
    if (isOwned && this.running) this.startParsing(this.running, path);
  }

  changeDocument(path: string, text: string): void {
    this.documents.set(path, text);
    this.running?.live.changed(path);
  }

  closeDocument(path: string): void {
    const wasEdited = this.documents.isEdited(path);
    this.documents.delete(path);
    this.running?.live.close(path);
    if (this.owned.delete(path)) this.emit("diagnostics", path, []);
    if (wasEdited) this.running?.live.changed(path);
    this.touched([path]);
  }

  async chooseConfiguration(path: string, unit: Unit): Promise<void> {
    const { contexts, live } = await this.engine();
    contexts.choose(path, unit);
    live.replan();
  }

  /** These files, or anything in these folders, may have changed. */
  touched(paths: string[]): void {
    const named = new Set(paths);
    const isInNamed = (path: string): boolean =>
      named.has(path) || [...ancestorsOf(path)].some((folder) => named.has(folder));
    const mayBeFolders = paths.some((path) => !this.disk.isFile(path));
    const known = mayBeFolders ? this.disk.paths.filter(isInNamed) : paths;
    if (mayBeFolders) for (const path of known) this.watcher?.cover(path);
    this.contentChanged(known.filter((path) => this.disk.recheck(path)));
    const build = this.running?.build;
    const setUpFiles = [join(this.root, PROJECT_FILE), ...this.indexPaths];
    const isSetUpMoved = mayBeFolders && [...(build?.watchedFiles ?? []), ...this.indexPaths].some(isInNamed);
    if (isSetUpMoved || paths.some((path) => setUpFiles.includes(path) || build?.isAffectedBy(path)))
      this.load();
  }

  /** Looks at one file again, for a question about it that has overtaken its watch. */
  recheck(path: string): void {
    if (this.disk.recheck(path)) this.contentChanged([path]);
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all([this.watcher?.close(), this.loading]);
    const { running } = this;
    this.running = undefined;
    await running?.stop();
  }

  private recheckAll(): void {
    this.contentChanged(this.disk.paths.filter((path) => this.disk.recheck(path)));
    if (this.hasSetUpChanged()) this.load();
  }

  private contentChanged(paths: string[]): void {
    const engine = this.running;
    if (!engine || engine.fatal || paths.length === 0) return;
    if (this.options.index !== false && !engine.isStandalone)
      engine.guarded(() => engine.indexer.filesChanged(paths));
    for (const path of paths) {
      if (!this.documents.has(path)) engine.live.changed(path);
      else engine.live.diskChanged(path);
    }
    if (paths.some((path) => engine.build.isAffectedBy(path))) this.load();
  }

  private async loadNow(): Promise<void> {
    this.isLoadDue = false;
    if (this.isStopped) return;
    const start = Date.now();
    const unitsBefore = this.running?.contexts.units;
    const { settings, problems, file, isIndexUsers } = loadSettings(this.root, this.options.settings);
    for (const problem of problems) this.report(problem);
    scheduleCacheSweeps(settings.cacheMB);
    this.indexPaths = settings.index === undefined ? [] : [settings.index, realPath(settings.index)];
    let watched = [file];
    const kept = this.watcher && new CachedUnits(this.root, settings);
    try {
      const last = this.hasLoaded ? undefined : kept?.read();
      this.hasLoaded = true;
      this.warmStart = last && new WarmStart(this.root, last, this.disk, this.documents);
      await this.warmStart?.paused;
      this.watcher?.add(this.root);
      const { running } = this;
      const isReusable = running && !running.fatal && isDeepStrictEqual(settings, running.options.settings);
      // An editor must go on working whatever is wrong with the index that it was to start from.
      if (!isReusable || !(await running.reloadBuild()))
        await this.restart(settings, isIndexUsers && !this.watcher);
      const engine = this.running!;
      const { build } = engine;
      watched = [file, ...this.indexPaths, ...build.watchedFiles, ...build.watchedFolders];
      if (build.description !== this.description) this.emit("log", (this.description = build.description));
      for (const problem of build.problems) this.report(problem);
      // One that was mended is news when it comes back.
      const current = [...problems, ...build.problems].map(({ message }) => message);
      for (const message of this.setUpProblems) if (!current.includes(message)) this.reported.delete(message);
      this.setUpProblems = current;
      if (build.untrustedCompilers.length > 0) this.emit("untrusted", build.untrustedCompilers);
      // Even if units are only taken away, the editor should learn that answers have changed.
      if (unitsBefore?.all.some(({ key }) => !engine.contexts.units.get(key)))
        this.emit("progress", { done: 0, total: 0 });
      if (this.options.index !== false) engine.refresh();
      for (const path of this.owned) if (!engine.live.paths.includes(path)) this.startParsing(engine, path);
      engine.live.replan();
      for (const path of [...this.indexPaths, ...build.watchedFiles]) this.watcher?.cover(path);
      for (const folder of build.watchedFolders) this.watcher?.add(folder);
      // Commands that were inferred rest on every source file.
      const isListed = !engine.isStandalone && build.commands.every(({ origin }) => origin === "database");
      if (kept && isListed && !changedSince(start, build.madeFrom)())
        kept.write({ indexFile: engine.cache.file, units: engine.contexts.units }, build.madeFrom);
    } catch (error) {
      this.failure = error as Error;
      this.report({
        severity: "error",
        message: error instanceof UserError ? error.message : (this.failure.stack ?? messageOf(error)),
      });
      this.emit("progress", undefined);
    }
    this.warmStart?.close();
    this.warmStart = undefined;
    if (this.watcher) this.hasSetUpChanged = changedSince(start, watched);
  }

  private async restart(settings: Engine["options"]["settings"], isIndexRequired: boolean): Promise<void> {
    const { root, disk, documents, running } = this;
    this.running = undefined;
    await running?.stop();
    this.emit("progress", { done: 0, total: 0 });
    const engine = await Engine.create({
      root,
      settings,
      disk,
      documents,
      isIndexRequired,
      shard: this.options.shard,
      report: (problem) => this.report(problem),
    });
    const { indexer, live } = engine;
    indexer.on("progress", (progress) => {
      if (this.running !== engine) return;
      // A header may have found its includer.
      if (!engine.fatal) engine.guarded(() => live.replan({ isIndexing: !indexer.isIdle }));
      this.emit("progress", indexer.isIdle ? undefined : progress);
    });
    indexer.on("changed", (paths) => queueMicrotask(() => this.contentChanged(paths)));
    for (const part of [indexer, live] as EventEmitter[]) {
      part.on("failure", (path: string, reason: string) => {
        // The build reports a source that is gone.
        if (!documents.has(path) && disk.hashOf(path) === ABSENT) return;
        this.report({
          severity: "warning",
          message: `${displayPath(root, path)} is left out until it changes, because ${reason}.`,
        });
      });
      part.on("dropped", (flags: string[]) => {
        for (const flag of flags)
          this.report({
            severity: "info",
            message: `libclang does not take ${flag}, so it is left out of the commands.`,
          });
      });
    }
    live.on("diagnostics", (path, diagnostics) => this.emit("diagnostics", path, diagnostics));
    live.on("inputs", (inputs) => this.verify(engine, inputs));
    this.running = engine;
  }

  /** Makes the files that a parse has read watched, and notices those that changed before they were. */
  private verify(engine: Engine, inputs: { path: string; contentHash?: string }[]): void {
    for (const { path, contentHash } of inputs) {
      const wasKnown = this.disk.knows(path);
      if (contentHash === undefined || this.documents.hashOf(path) === contentHash) this.disk.hashOf(path);
      else if (wasKnown) this.recheck(path);
      else engine.live.changed(path);
    }
  }

  private startParsing(engine: Engine, path: string): void {
    engine.indexer.prioritize(engine.contexts.units.of(path));
    engine.live.open(path, engine.guarded(() => engine.storedUnitOf(path)) !== undefined);
  }

  private report(problem: Problem): void {
    if (this.reported.has(problem.message)) return;
    this.reported.add(problem.message);
    this.emit("problem", problem);
  }
}
