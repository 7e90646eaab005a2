import { rmSync } from "node:fs";
import { dirname } from "node:path";
import type { Build } from "../build/build.js";
import { displayPath, isFile } from "../base/files/files.js";
import type { Libclang } from "../build/llvm/locate.js";
import { cacheFolderOf, IndexCache, isStoreFault } from "../index/cache.js";
import { differencesOf } from "../index/differences.js";
import { Disk } from "../base/files/disk.js";
import { Indexer } from "./indexing/indexer.js";
import { Units, type Unit } from "../index/units.js";
import { Index, type LiveFacts } from "../index/snapshot.js";
import { isInside, portablePath } from "../base/files/paths.js";
import { messageOf, UserError, type Problem } from "../base/problem.js";
import { Sharing } from "./indexing/shared-pch.js";
import { conditionsOf } from "../index/portable/description.js";
import { keysInShare, type Share } from "../index/portable/shards.js";
import { Worker } from "./workers/worker.js";
import { loadBasis, type Basis, type BasisOptions } from "./project-config.js";
import { Contexts } from "./contexts.js";
import type { Documents } from "./documents.js";
import { LiveUnits } from "./open-files/open-files.js";

const MAX_EDITOR_WORKERS = 3;
/** What an ordinary C++ unit needs, for fitting the number of jobs to the memory setting. */
const MB_PER_JOB = 512;
const MAX_RECOVERIES = 8;
const MAX_DEPENDENTS = 8;
const NO_LIBCLANG: Libclang = { path: "", major: undefined, resourceDir: undefined };

export interface EngineOptions extends BasisOptions {
  /** Index only this part of the build, and leave the cache alone. */
  share?: Share;
  disk: Disk;
  documents: Documents;
  report: (problem: Problem) => void;
}

/** The working parts of a project under one set of settings. */
export class Engine {
  readonly cache: IndexCache;
  readonly contexts: Contexts;
  readonly indexer: Indexer;
  readonly live: LiveUnits;
  readonly sharing: Sharing | undefined;
  /** Set when the index can be kept nowhere. */
  fatal: UserError | undefined;
  private recoveries = 0;

  /** Throws a `UserError` if there is no libclang. Nothing is indexed until `refresh`. */
  static async create(options: EngineOptions): Promise<Engine> {
    return new Engine(options, await loadBasis(options));
  }

  private constructor(
    readonly options: EngineOptions,
    private basis: Basis,
  ) {
    const { settings, disk, documents } = options;
    const { jobs, memoryMB, parseTimeoutSeconds } = settings;
    const { build } = basis;
    const units = this.ownUnits();
    this.cache = this.openCache(units);
    const workers = (length: number, isForBulk = false): Worker[] =>
      Array.from({ length }, () => this.newWorker(isForBulk));
    const indexers = workers(Math.max(1, Math.min(jobs, Math.floor(memoryMB / MB_PER_JOB))), true);
    this.sharing = settings.shareHeaders ? new Sharing(this.cache) : undefined;
    this.contexts = new Contexts(this.cache, build, units);
    this.indexer = new Indexer({
      units,
      cache: this.cache,
      disk,
      workers: indexers,
      sharing: this.sharing,
      limits: `${parseTimeoutSeconds} s, ${memoryMB} MB`,
      supply: settings.index === undefined ? undefined : (key, replaces) => this.supply(key, replaces),
    });
    this.live = new LiveUnits(
      documents,
      this.contexts,
      this.cache,
      workers(Math.min(Math.max(2, jobs), MAX_EDITOR_WORKERS)),
    );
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
    const { libclang } = this.basis;
    if (libclang instanceof UserError) throw libclang;
    return libclang;
  }

  get salt(): string {
    return this.basis.salt;
  }

  /** Those of other shares too. */
  get allUnits(): Units {
    return this.basis.units;
  }

  /** It answers from a given index as that was built, and indexes nothing. */
  get isStandalone(): boolean {
    return this.basis.isStandalone;
  }

  newWorker(isForBulk = false): Worker {
    const { root, settings } = this.options;
    const { libclang, salt } = this.basis;
    const setup = { root, salt, memoryMB: settings.memoryMB, libraryUses: settings.systemReferences };
    if (!(libclang instanceof UserError))
      return new Worker({ ...setup, libclang }, settings.parseTimeoutSeconds, isForBulk);
    const worker = new Worker({ ...setup, libclang: NO_LIBCLANG }, 0);
    worker.run = () => Promise.reject(libclang);
    return worker;
  }

  /** Starts on whatever in the index is out of date. */
  refresh(): void {
    if (this.isStandalone) return;
    const { root, settings, disk, report } = this.options;
    const { given, salt, units } = this.basis;
    this.guarded(() => this.indexer.reconcile(this.contexts.units));
    if (!given || this.indexer.pending.length * 2 <= this.contexts.units.all.length) return;
    const misfit = given.misfit(conditionsOf(root, settings, this.libclang, salt), units, disk);
    if (misfit)
      report({
        severity: "warning",
        message: `Little of the index ${given.file} can be used, because ${misfit}.`,
      });
  }

  /** Also picks up a newer given index. False if that calls for a new engine. */
  async reloadBuild(): Promise<boolean> {
    if (this.isStandalone) return false;
    const basis = await loadBasis(this.options, this.basis);
    if (basis.given !== this.basis.given) (basis.isStandalone ? basis : this.basis).given?.close();
    if (basis.isStandalone) return false;
    this.basis = basis;
    this.contexts.build = basis.build;
    this.contexts.units = this.ownUnits();
    return true;
  }

  /** The file's unit, if what is stored of that holds all that there is to know of the file as it is now. */
  storedUnitOf(path: string): Unit | undefined {
    const { documents } = this.options;
    const { store } = this.cache;
    const [unit] = this.contexts.configurationsOf(path);
    if (!unit || this.indexer.isPending(unit.key) || documents.isEdited(path)) return undefined;
    const row = store.rowInUnit(unit.key, path);
    if (!row || row.declarationsOnly || row.contentHash !== documents.hashOf(path)) return undefined;
    if (this.dependents().includes(path)) return undefined;
    const readsEdited =
      documents.has(path) &&
      [...documents.unsaved.keys()].some((edited) => store.unitsReading(edited).includes(unit.key));
    return readsEdited ? undefined : unit;
  }

  /** The files whose own parse counts for a question asked in `path`. */
  liveFiles(path: string | undefined): string[] {
    const { documents } = this.options;
    const dependents = this.dependents();
    return [...new Set([...this.live.paths, ...dependents])].filter((file) => {
      return (
        (file === path || dependents.includes(file) || (documents.has(file) && this.countsElsewhere(file))) &&
        !this.storedUnitOf(file)
      );
    });
  }

  /** Runs `question` on one state of the index. `draft` stands in for the parse of `path`. */
  read<Result>(path: string | undefined, question: (index: Index) => Result, draft?: LiveFacts): Result {
    const { disk, documents } = this.options;
    if (this.isStandalone && path !== undefined) this.assertIndexed(path);
    return this.guarded(() =>
      this.cache.store.database.read(() => {
        const live = new Map<string, LiveFacts>();
        for (const file of this.liveFiles(path)) {
          const facts = (file === path && draft) || this.live.factsOf(file);
          if (facts) live.set(file, facts);
        }
        const sources = {
          stored: this.cache.store,
          overlay: this.live.overlay,
          live,
          units: this.contexts.units,
          diskHashOf: (file: string) => disk.hashOf(file),
          hashOf: (file: string) => documents.hashOf(file),
          textOf: (file: string) => documents.textOf(file),
          movedLines: (file: string) => documents.movedLines(file),
        };
        return question(
          new Index(sources, path, path === undefined ? undefined : this.contexts.configurationsOf(path)[0]),
        );
      }),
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
    await Promise.all([this.indexer.stop(), this.live.stop()]);
    this.cache.dispose();
    this.basis.given?.close();
  }

  private ownUnits(): Units {
    const { root, share } = this.options;
    const { units } = this.basis;
    if (!share) return units;
    const listed = units.all.map(({ key, command }) => ({ key, file: portablePath(root, command.file) }));
    const keys = keysInShare(listed, share);
    return new Units(units.all.filter(({ key }) => keys.has(key)));
  }

  private openCache(units: Units): IndexCache {
    const { root, settings, share, report } = this.options;
    const { build, given, isStandalone } = this.basis;
    if (isStandalone) return new IndexCache(root, dirname(given!.store.database.file), report);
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
    ]);
    // Shares run side by side, often in a home folder on the network, where SQLite's locks do not hold.
    const folder = share ? undefined : cacheFolderOf(root, variant);
    return new IndexCache(root, folder, report, (file) => given?.seed(file, units));
  }

  /** With nothing to parse, files count as what the index saw, unless a checkout has them. */
  private assumedHashes(): Map<string, string> {
    const { root } = this.options;
    if (!this.isStandalone) return new Map();
    const isCheckout = this.basis.given!.isCheckout(root);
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
    if (actual.isFile(path) && (hash !== disk.hashOf(path) || !this.guarded(() => this.storedUnitOf(path))))
      throw new UserError(
        `The index does not have ${displayPath(root, path)} as it is here. ${this.build.description}`,
      );
  }

  private supply(key: string, replaces: string[]): boolean {
    try {
      return this.basis.given?.supply(key, this.cache.store, this.options.disk, replaces) ?? false;
    } catch (error) {
      // If the fault is the cache's and not the given index's, the parse will meet it too.
      if (isStoreFault(error)) return false;
      throw error;
    }
  }

  /** Merely opening a system header or a file outside the build changes no answer about other files. */
  private countsElsewhere(path: string): boolean {
    if (this.options.documents.wasWrittenHere(path)) return true;
    const [unit] = this.contexts.configurationsOf(path);
    return unit !== undefined && !this.cache.store.rowInUnit(unit.key, path)?.declarationsOnly;
  }

  /** Closed files that expand a macro which an unsaved edit has changed, as many as can be parsed on demand. */
  dependents(): string[] {
    const { documents } = this.options;
    const { store } = this.cache;
    const macros = [...documents.unsaved.keys()].flatMap((path) => {
      const facts = this.contexts.units.of(path).length > 0 ? undefined : this.live.factsOf(path);
      return facts ? differencesOf(store, this.live.overlay, facts.own).changedMacros : [];
    });
    const users = macros.flatMap((macro) => store.rowsOfEntity(macro).map(({ path }) => path));
    return [...new Set(users)]
      .filter((path) => !documents.has(path))
      .sort()
      .slice(0, MAX_DEPENDENTS);
  }

  private recover(fault: Error | undefined): void {
    if (this.fatal) return;
    try {
      if (this.isStandalone) {
        rmSync(this.cache.file, { force: true });
        throw new UserError(
          `The cached copy of ${this.basis.given!.file} was damaged or deleted. Try again.`,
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
