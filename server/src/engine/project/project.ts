import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { forEachInTurns } from "../../base/bulk.js";
import { scheduleCacheSweeps } from "../../base/cache/sweep.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import { ABSENT } from "../../base/facts.js";
import { Disk, type Stamped } from "../../base/files/disk.js";
import { displayPath } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { changedSince } from "../../base/files/stamps.js";
import { messageOf, UserError, type Problem } from "../../base/problem.js";
import { loadSettings } from "../../build/settings/settings.js";
import type { Shard } from "../../index/portable/shards.js";
import type { Unit } from "../../index/units.js";
import type { Progress } from "../indexing/indexer.js";
import { Documents, type DocumentTraits } from "../open-files/documents.js";
import { Tidy } from "../tidy/tidy.js";
import { MemoryBudget } from "../workers/memory-budget.js";
import { CachedDiagnostics } from "./cached-diagnostics.js";
import { CachedUnits } from "./cached-units.js";
import { ChangeDetector, type SetUp } from "./change-detector.js";
import { Engine } from "./engine.js";
import { WarmStart } from "./warm-start.js";

/** The first queries about a file go before writing to the cache. */
const WRITE_DELAY_MS = 300;

export interface ProjectOptions {
  /** The user's settings, as the editor or the command line gives them. */
  settings?: unknown;
  /** Follow changes on disk. */
  watch?: boolean;
  /** Keep the index up to date; the default. */
  index?: boolean;
  /** Index only the units that queries need. */
  onDemand?: boolean;
  /** Index only this part of the build, in a temporary place. */
  shard?: Shard;
  /** For projects that are open together, whose parsers then share one `memoryMB`. */
  budget?: MemoryBudget;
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
  /** What the last load found wrong. */
  setUpProblems: Problem[] = [];
  private readonly changes: ChangeDetector;
  private readonly cachedDiagnostics: CachedDiagnostics;
  private readonly tidy = new Tidy({
    engine: () => this.engine(),
    changed: (path) => {
      // Otherwise the parse that is due will publish them.
      const file = this.running?.live.find(path);
      if (file?.ast?.isCurrent) this.emit("diagnostics", path, this.withFindings(path, file.diagnostics));
    },
    failed: (message) => this.report({ severity: "warning", message }),
  });
  private readonly reported = new Set<string>();
  /** The open files that this project parses. It knows the texts of the others too. */
  private readonly owned = new Set<string>();
  private running: Engine | undefined;
  private failure: Error = new UserError("The project is closed.");
  private loading: Promise<void> = Promise.resolve();
  private isLoadDue = false;
  private hasLoaded = false;
  private isStopped = false;

  private description = "";

  /** `root` is a real path. Listen to the events, then call `load`. */
  constructor(
    readonly root: string,
    private readonly options: ProjectOptions = {},
  ) {
    super();
    this.cachedDiagnostics = new CachedDiagnostics(root, this.disk, this.documents);
    this.disk.on("changed", (paths) => this.contentChanged(paths));
    this.changes = new ChangeDetector(root, this.disk, options.watch === true)
      .on("setUpChanged", () => this.hasLoaded && this.load())
      .on("problem", (problem) => this.report(problem));
  }

  /** Not for hosts. Rejects with a `UserError` if the project cannot work, as without libclang. */
  async engine(): Promise<Engine> {
    this.changes.flush();
    for (let awaited; awaited !== this.loading;) await (awaited = this.loading);
    if (!this.running) throw this.failure;
    return this.running;
  }

  /** Whether the file is in its folder, or is read by its build. */
  covers(path: string): boolean {
    return isInside(this.root, path) || this.disk.knows(path);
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
  openDocument(path: string, text: string, traits: DocumentTraits = {}, isOwned = true): void {
    this.disk.recheck([path]);
    const before = this.documents.hashOf(path);
    this.documents.set(path, text, traits);
    if (isOwned) this.owned.add(path);
    if (this.documents.hashOf(path) !== before) this.running?.live.changed(path);
    if (!isOwned) return;
    this.running?.openFile(path);
    this.showCachedDiagnostics(path);
    if (this.options.watch) this.tidy.open(path);
  }

  /** An open file's diagnostics, followed by what clang-tidy has found in it. */
  withFindings(path: string, diagnostics: Diagnostic[]): Diagnostic[] {
    const findings = this.tidy.findingsIn(path, this.documents.textOf(path) ?? "");
    return [
      ...diagnostics,
      ...findings.filter((one) => !this.running?.build.configOf(path).isSuppressed(one)),
    ];
  }

  changeDocument(path: string, text: string): void {
    this.documents.set(path, text);
    this.running?.live.edited(path);
  }

  closeDocument(path: string): void {
    const wasEdited = this.documents.isEdited(path);
    this.documents.delete(path);
    this.running?.live.close(path);
    this.tidy.close(path);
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
    this.changes.touched(paths);
    this.tidy.recheck(paths);
  }

  /** Before a query, which may have overtaken the events for a change. */
  async refresh(path: string | undefined, needsOthers: boolean): Promise<void> {
    if (path !== undefined) this.disk.recheck([path]);
    if (needsOthers) await this.changes.catchUp();
  }

  /** Compares every file with the disk now. */
  recheckAll(): void {
    this.disk.recheck(this.disk.paths);
  }

  /** For a project that was made with `index: false`: from the next load on, it keeps its index up to date. */
  enableIndexing(): void {
    this.options.index = true;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.changes.close();
    this.tidy.stop();
    await this.loading;
    const { running } = this;
    this.running = undefined;
    await running?.stop();
  }

  private contentChanged(paths: string[]): void {
    const engine = this.running;
    if (!engine || engine.fatal) return;
    if (this.options.index !== false && !engine.isStandalone)
      engine.guarded(() => engine.indexer.filesChanged(paths));
    for (const path of paths) engine.live.changed(path);
  }

  private async loadNow(): Promise<void> {
    this.isLoadDue = false;
    if (this.isStopped) return;
    const start = Date.now();
    const { units: unitsBefore, build: buildBefore } = this.running?.contexts ?? {};
    const { settings, problems, file, isIndexUsers } = loadSettings(this.root, this.options.settings);
    const before = this.setUpProblems;
    this.setUpProblems = [];
    problems.forEach(this.reportSetUp);
    scheduleCacheSweeps(settings.cacheMB);
    const files = [file, ...(settings.index === undefined ? [] : [settings.index, realPath(settings.index)])];
    let setUp: SetUp = { files, folders: [], isAffectedBy: () => false, readAt: start };
    const cached = this.options.watch ? new CachedUnits(this.root, settings) : undefined;
    try {
      const last = this.hasLoaded ? undefined : cached?.read();
      this.hasLoaded = true;
      const { root, disk, documents } = this;
      this.warmStart = last && new WarmStart({ root, settings, disk, documents }, last);
      if (last) for (const path of this.owned) this.showCachedDiagnostics(path);
      await this.warmStart?.paused;
      const { running } = this;
      const isReusable = running && !running.fatal && isDeepStrictEqual(settings, running.options.settings);
      // An editor must go on working whatever is wrong with the index that it was to start from.
      if (!isReusable || !(await running.reloadBuild()))
        await this.restart(settings, isIndexUsers && !this.options.watch);
      const engine = this.running!;
      const { build } = engine;
      setUp = {
        files: [...files, ...build.watchedFiles],
        folders: build.watchedFolders,
        isAffectedBy: (path) => build.isAffectedBy(path),
        readAt: start,
      };
      if (build.description !== this.description) this.emit("log", (this.description = build.description));
      build.problems.forEach(this.reportSetUp);
      if (build.untrustedCompilers.length > 0) this.emit("untrusted", build.untrustedCompilers);
      // Even if units are only taken away, the editor should learn that answers have changed.
      if (unitsBefore?.all.some(({ key }) => !engine.contexts.units.get(key)))
        this.emit("progress", { done: 0, total: 0 });
      // The open files come first.
      queueMicrotask(engine.indexer.hold());
      if (this.options.index !== false) engine.refresh();
      for (const path of this.owned) if (!engine.live.find(path)?.ast) engine.openFile(path);
      engine.live.replan();
      this.tidy.recheck();
      if (build.configFiles.length > 0 || buildBefore?.configFiles.length) engine.live.republish();
      // Commands that were inferred rest on every source file.
      const isListed = !engine.isStandalone && build.commands.every(({ origin }) => origin === "database");
      if (cached && isListed && !changedSince(start, build.madeFrom)())
        cached.write({ indexFile: engine.cache.file, units: engine.contexts.units }, build.madeFrom);
    } catch (error) {
      this.failure = error as Error;
      this.reportSetUp({
        severity: "error",
        message: error instanceof UserError ? error.message : (this.failure.stack ?? messageOf(error)),
      });
      this.emit("progress", undefined);
    }
    // A problem that was mended is news when it comes back.
    for (const { message } of before)
      if (!this.setUpProblems.some((problem) => problem.message === message)) this.reported.delete(message);
    this.warmStart?.close();
    this.warmStart = undefined;
    this.changes.follow(setUp);
  }

  private async restart(settings: Engine["options"]["settings"], isIndexRequired: boolean): Promise<void> {
    const { root, disk, documents, running } = this;
    this.running = undefined;
    await running?.stop();
    this.emit("progress", { done: 0, total: 0 });
    const budget = this.options.budget ?? new MemoryBudget();
    budget.limitMB = settings.memoryMB;
    const engine = await Engine.create({
      budget,
      isInteractive: this.options.watch === true,
      root,
      settings,
      disk,
      documents,
      isIndexRequired,
      shard: this.options.shard,
      onDemand: this.options.onDemand,
      report: this.reportSetUp,
    });
    const { indexer, live } = engine;
    indexer.on("progress", (progress) => {
      if (this.running !== engine) return;
      // A header may have found its includer.
      if (!engine.fatal) engine.guarded(() => live.replan({ isIndexing: !indexer.isIdle }));
      this.emit("progress", indexer.isIdle ? undefined : progress);
    });

    // Progress is how an editor learns that answers have changed.
    indexer.on("relocated", () => {
      for (const progress of indexer.isIdle ? [{ done: 0, total: 0 }, undefined] : [])
        this.emit("progress", progress);
    });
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
    live.on("diagnostics", (path, diagnostics) =>
      this.emit("diagnostics", path, this.withFindings(path, diagnostics)),
    );
    live.on("inputs", (inputs, stamps) => void this.verify(engine, inputs, stamps));
    live.on("savedParse", (path, parse) => {
      if (this.options.watch)
        setTimeout(() => this.cachedDiagnostics.write(path, parse), WRITE_DELAY_MS).unref();
    });
    this.running = engine;
  }

  private showCachedDiagnostics(path: string): void {
    const units = this.running?.contexts.units ?? this.warmStart?.last.units;
    const diagnostics = units && this.cachedDiagnostics.read(path, units);
    if (diagnostics) this.emit("diagnostics", path, diagnostics);
  }

  /** Makes the files that a parse has read watched, and notices those that changed before they were. */
  private async verify(
    engine: Engine,
    inputs: { path: string; contentHash?: string }[],
    stamps = new Map<string, Stamped>(),
  ): Promise<void> {
    // The diagnostics and a waiting query go first.
    await setImmediate();
    this.disk.remember(stamps);
    await forEachInTurns(inputs, ({ path, contentHash }) => {
      const hash = this.documents.hashOf(path);
      if (contentHash === undefined || hash === contentHash || this.running !== engine) return;
      if (this.disk.recheck([path]).length === 0) engine.live.changed(path);
    });
  }

  private readonly reportSetUp = (problem: Problem): void => {
    this.setUpProblems.push(problem);
    this.report(problem);
  };

  private report(problem: Problem): void {
    if (this.reported.has(problem.message)) return;
    this.reported.add(problem.message);
    this.emit("problem", problem);
  }
}
