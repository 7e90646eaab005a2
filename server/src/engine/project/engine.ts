import { once } from "node:events";
import { rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { Disk } from "../../base/files/disk.js";
import { displayPath, isFile } from "../../base/files/files.js";
import { isInside, portablePath } from "../../base/files/paths.js";
import { messageOf, UserError, type Problem } from "../../base/problem.js";
import type { Build } from "../../build/build.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { flagsByPath } from "../../build/settings/settings.js";
import { cacheFolderOf, IndexCache, isStoreFault } from "../../index/cache.js";
import { conditionsOf } from "../../index/portable/description.js";
import { exportIndex } from "../../index/portable/export.js";
import { keysInShard, WHOLE, type Shard } from "../../index/portable/shards.js";
import type { Snapshot } from "../../index/snapshot.js";
import { Units } from "../../index/units.js";
import { Indexer } from "../indexing/indexer.js";
import { SharedPchs } from "../indexing/shared-pch.js";
import { Modules } from "../modules/modules.js";
import { Contexts } from "../open-files/contexts.js";
import type { Documents } from "../open-files/documents.js";
import { OpenFiles } from "../open-files/open-files.js";
import type { MemoryBudget } from "../workers/memory-budget.js";
import { SpareWorkers } from "../workers/spare-workers.js";
import { Worker } from "../workers/worker.js";
import { FactSources, type Leeway } from "./fact-sources.js";
import { loadProjectConfig, type ProjectConfig, type ProjectConfigOptions } from "./project-config.js";

const MAX_EDITOR_WORKERS = 3;
/** What an ordinary C++ unit needs, for fitting the number of jobs to the memory setting. */
const MB_PER_JOB = 512;
const MAX_HOLD_MS = 5000;
const FEW_CORES = 4;
const INCLUDER_WAIT_MS = 3000;
const MAX_RECOVERIES = 8;

const NO_LIBCLANG: Libclang = { path: "", major: undefined, resourceDir: undefined };

export interface EngineOptions extends ProjectConfigOptions {
  /** Index only this part of the build, and leave the cache alone. */
  shard?: Shard;
  onDemand?: boolean;
  disk: Disk;
  documents: Documents;
  budget: MemoryBudget;
  /** An editor is waiting on the same machine. */
  isInteractive: boolean;
  report: (problem: Problem) => void;
}

/** The working parts of a project under one set of settings. */
export class Engine {
  readonly cache: IndexCache;
  readonly contexts: Contexts;
  readonly indexer: Indexer;
  readonly live: OpenFiles;
  readonly sources: FactSources = new FactSources(this);
  readonly spareWorkers: SpareWorkers;
  readonly sharedPchs: SharedPchs | undefined;
  /** Set when the index can be kept nowhere. */
  fatal: UserError | undefined;
  private readonly modules: Modules;
  private recoveries = 0;

  /** Throws a `UserError` if there is no libclang. Nothing is indexed until `refresh`. */
  static async create(options: EngineOptions): Promise<Engine> {
    let first: Worker | undefined;
    try {
      // An editor is about to open a file, so a parser starts while the build is read.
      const config = await loadProjectConfig(options, undefined, async (parser) => {
        if (options.isInteractive && !options.onDemand) await (first = workerFor(options, parser)).prestart();
      });
      return new Engine(options, config, first);
    } catch (error) {
      await first?.close();
      throw error;
    }
  }

  private constructor(
    readonly options: EngineOptions,
    private config: ProjectConfig,
    firstWorker = workerFor(options, config),
  ) {
    const { settings, disk, documents } = options;
    const { jobs, memoryMB, parseTimeoutSeconds } = settings;
    const { build } = config;
    const units = this.ownUnits();
    this.cache = this.openCache(units);
    this.modules = new Modules(options, () => ({
      build: this.build,
      units: this.allUnits,
      libclang: this.libclang,
    }));
    const workers = (length: number, isBackground = false): Worker[] =>
      Array.from({ length }, () => this.newWorker(isBackground));
    const indexers = workers(Math.max(1, Math.min(jobs, Math.floor(memoryMB / MB_PER_JOB))), true);
    this.spareWorkers = new SpareWorkers(workers(Math.max(2, indexers.length)));
    this.sharedPchs = settings.shareHeaders ? new SharedPchs(this.cache) : undefined;
    this.contexts = new Contexts(this.cache, build, units, (path) => this.indexer.includerOf(path).unit);
    this.indexer = new Indexer({
      units,
      cache: this.cache,
      disk,
      workers: indexers,
      isOnDemand: options.onDemand,
      newWorker: () => this.newWorker(),
      sharedPchs: this.sharedPchs,
      limits: `${parseTimeoutSeconds} s, ${memoryMB} MB`,
      supply: settings.index === undefined ? undefined : (key, replaces) => this.supply(key, replaces),
    });
    this.live = new OpenFiles({
      documents,
      contexts: this.contexts,
      cache: this.cache,
      isPending: ({ key }) => this.indexer.isPending(key),
      findIncluder: (path) => this.findIncluder(path),
      astWorkers: [
        this.modules.serve(firstWorker),
        ...workers(Math.min(Math.max(2, jobs), MAX_EDITOR_WORKERS) - 1),
      ],
      completionWorker: this.newWorker(),
      fullParseWorker: this.newWorker(true),
      closedFileWorker: this.newWorker(),
      includeWorker: this.newWorker(true),
      isIndexing: () => !this.indexer.isIdle,
      wantsUnusedIncludes: (path) =>
        options.isInteractive && (settings.unusedIncludes ?? this.build.configOf(path).unusedIncludes),
    });
    this.indexer.on("fault", (fault) => this.recover(fault));
    this.live.on("fault", (fault) => this.recover(fault));
    this.guarded(() => disk.remember(this.cache.store.stamps()));
    disk.assume(this.guarded(() => this.assumedHashes()));
  }

  get build(): Build {
    return this.contexts.build;
  }

  /** Throws a `UserError` if there is none, which only a standalone engine can do without. */
  get libclang(): Libclang {
    const { libclang } = this.config;
    if (libclang instanceof UserError) throw libclang;
    return libclang;
  }

  get salt(): string {
    return this.config.salt;
  }

  /** Those of other shards too. */
  get allUnits(): Units {
    return this.config.units;
  }

  /** It answers from a prebuilt index as that was built, and indexes nothing. */
  get isStandalone(): boolean {
    return this.config.isStandalone;
  }

  newWorker(isBackground = false): Worker {
    return this.modules.serve(workerFor(this.options, this.config, isBackground));
  }

  /** Starts on whatever in the index is out of date. */
  refresh(): void {
    if (this.isStandalone) return;
    const { root, settings, disk, report } = this.options;
    const { prebuilt, salt, units } = this.config;
    this.guarded(() => this.indexer.reconcile(this.contexts.units));
    if (!prebuilt || this.indexer.pending.length * 2 <= this.contexts.units.all.length) return;
    const mismatch = prebuilt.explainMismatch(conditionsOf(root, settings, this.libclang, salt), units, disk);
    if (mismatch)
      report({
        severity: "warning",
        message: `Little of the index ${prebuilt.file} can be used, because ${mismatch}.`,
      });
  }

  /** Writes the index, which must be up to date, as one file. */
  async export(output: string): Promise<void> {
    const { root, settings, disk, shard = WHOLE } = this.options;
    const { salt, units } = this.config;
    const conditions = conditionsOf(root, settings, this.libclang, salt);
    await exportIndex(
      { store: this.cache.store, disk, conditions, all: units.all, shard, own: this.contexts.units.all },
      output,
    );
  }

  /** Also picks up a newer prebuilt index. False if that calls for a new engine. */
  async reloadBuild(): Promise<boolean> {
    if (this.isStandalone) return false;
    const config = await loadProjectConfig(this.options, this.config);
    if (config.prebuilt !== this.config.prebuilt)
      (config.isStandalone ? config : this.config).prebuilt?.close();
    if (config.isStandalone) return false;
    this.config = config;
    this.contexts.build = config.build;
    this.contexts.units = this.ownUnits();
    for (const path of this.modules.lacking) this.live.find(path)?.invalidate();
    return true;
  }

  /** With few cores, the file gets them to itself until its first parse is over. */
  openFile(path: string): void {
    const parsed = this.live.file(path).open();
    if (availableParallelism() <= FEW_CORES)
      void Promise.race([parsed, delay(MAX_HOLD_MS, undefined, { ref: false })]).then(this.indexer.hold());
    this.indexer.prioritize(this.contexts.units.of(path));
  }

  /** Runs `question` on one state of the index. */
  read<Result>(
    path: string | undefined,
    question: (snapshot: Snapshot) => Result,
    leeway: Leeway = {},
  ): Result {
    if (this.isStandalone && path !== undefined) this.assertIndexed(path);
    return this.guarded(() =>
      this.cache.store.database.read(() => question(this.sources.snapshot(path, leeway))),
    );
  }

  /** Runs `action`, and again on a new store if the present one fails. */
  guarded<Result>(action: () => Result): Result {
    for (;;) {
      if (this.fatal) throw this.fatal;
      try {
        if (this.cache.store.database.isDetached) this.recover(undefined);
        this.cache.store.database.assertWhole();
        return action();
      } catch (error) {
        if (!isStoreFault(error)) throw error;
        this.recover(error);
      }
    }
  }

  async stop(): Promise<void> {
    this.modules.close();
    await Promise.all([this.indexer.stop(), this.live.stop(), this.spareWorkers.close()]);
    this.cache.dispose();
    this.config.prebuilt?.close();
  }

  /** A preamble for a header that is parsed on a guess would be thrown away a moment later. */
  private async findIncluder(path: string): Promise<void> {
    const signal = AbortSignal.timeout(INCLUDER_WAIT_MS);
    const isFound = (): boolean =>
      this.guarded(() => this.contexts.configurationsOf(path)).length > 0 ||
      this.indexer.includerOf(path).isOver;
    while (!signal.aborted && !isFound()) await once(this.indexer, "progress", { signal }).catch(() => {});
  }

  private ownUnits(): Units {
    const { root, shard } = this.options;
    const { units } = this.config;
    if (!shard) return units;
    const listed = units.all.map(({ key, command }) => ({ key, file: portablePath(root, command.file) }));
    const keys = keysInShard(listed, shard);
    return new Units(units.all.filter(({ key }) => keys.has(key)));
  }

  private openCache(units: Units): IndexCache {
    const { root, settings, shard, report } = this.options;
    const { build, prebuilt, isStandalone } = this.config;
    if (isStandalone) return new IndexCache(root, dirname(prebuilt!.store.database.file), report);
    // Users whose builds differ would otherwise keep replacing each other's units.
    const variant = JSON.stringify([
      settings.compileCommands,
      settings.addFlags,
      settings.removeFlags,
      settings.exclude,
      settings.pathMappings,
      settings.libclang,
      settings.systemReferences,
      build.untrustedCompilers.length > 0,
      ...(flagsByPath(settings) ?? []),
    ]);
    // Shards run side by side, often in a home folder on the network, where SQLite's locks do not hold.
    const folder = shard ? undefined : cacheFolderOf(root, variant);
    return new IndexCache(root, folder, report, (file) => prebuilt?.seed(file, units));
  }

  /** With nothing to parse, files count as what the index saw, unless a checkout has them. */
  private assumedHashes(): Map<string, string> {
    const { root } = this.options;
    if (!this.isStandalone) return new Map();
    const isCheckout = this.config.prebuilt!.isCheckout(root);
    const absent = this.cache.store
      .inputs()
      .filter(({ path }) => !(isCheckout && isInside(root, path) && isFile(path)));
    return new Map(absent.map(({ path, contentHash }) => [path, contentHash]));
  }

  private assertIndexed(path: string): void {
    const { root, disk } = this.options;
    // `disk` tells what the index saw, and a file that is really there may be another.
    const actual = new Disk();
    const hash = actual.hashOf(path);
    if (isFile(path) && (hash !== disk.hashOf(path) || !this.guarded(() => this.sources.storedUnitOf(path))))
      throw new UserError(
        `The index does not have ${displayPath(root, path)} as it is here. ${this.build.description}`,
      );
  }

  private supply(key: string, replaces: string[]): boolean {
    try {
      return this.config.prebuilt?.importUnit(key, this.cache.store, this.options.disk, replaces) ?? false;
    } catch (error) {
      // If the fault is the cache's and not the prebuilt index's, the parse will meet it too.
      if (isStoreFault(error)) return false;
      throw error;
    }
  }

  private recover(fault: Error | undefined): void {
    if (this.fatal) return;
    try {
      if (this.isStandalone) {
        rmSync(this.cache.file, { force: true });
        throw new UserError(
          `The cached copy of ${this.config.prebuilt!.file} was damaged or deleted. Try again.`,
        );
      }
      if (fault && ++this.recoveries > MAX_RECOVERIES)
        throw new UserError(`The index in ${this.cache.file} keeps failing: ${fault.message}`);
      this.cache.recover(fault);
      this.indexer.reconcile();
      this.live.replan({ all: true });
    } catch (error) {
      if (isStoreFault(error)) return this.recover(error);
      this.fatal = new UserError(messageOf(error));
      this.options.report({ severity: "error", message: this.fatal.message });
      void this.indexer.stop();
    }
  }
}

function workerFor(
  options: EngineOptions,
  { libclang, salt }: Pick<ProjectConfig, "libclang" | "salt">,
  isBackground = false,
): Worker {
  const { root, settings, budget } = options;
  const { memoryMB, systemReferences: libraryUses, parseTimeoutSeconds: timeoutSeconds } = settings;
  const setup = {
    root,
    salt,
    memoryMB,
    libraryUses,
    libclang: libclang instanceof UserError ? NO_LIBCLANG : libclang,
  };
  // On demand, a question waits for every parse.
  const isLowPriority = (): boolean => isBackground && options.isInteractive && !options.onDemand;
  const worker = new Worker({ setup, timeoutSeconds, isBackground, budget, isLowPriority });
  if (libclang instanceof UserError) worker.run = () => Promise.reject(libclang);
  return worker;
}
