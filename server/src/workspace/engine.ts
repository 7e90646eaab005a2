import { loadBuild, type Build } from "../build/build.js";
import { locateLibclang, type Libclang } from "../clang/locate.js";
import { cacheFolderOf, IndexCache, isStoreFault } from "../index/cache.js";
import { differencesOf } from "../index/differences.js";
import type { Disk } from "../index/disk.js";
import { Indexer } from "../index/indexer.js";
import { saltOf, Units, type Unit } from "../index/units.js";
import { Index, type LiveFacts } from "../index/view.js";
import { messageOf, UserError, type Problem } from "../model/problem.js";
import type { Settings } from "../settings/settings.js";
import { Sharing } from "../sharing/sharing.js";
import { Worker } from "../workers/worker.js";
import { Contexts } from "./contexts.js";
import type { Documents } from "./documents.js";
import { LiveUnits } from "./live-units.js";

const MAX_EDITOR_WORKERS = 3;
/** What an ordinary C++ unit needs, for fitting the number of jobs to the memory setting. */
const MB_PER_JOB = 512;
const MAX_RECOVERIES = 8;
const MAX_DEPENDENTS = 8;

export interface EngineOptions {
  root: string;
  settings: Settings;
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
  private readonly salt: string;
  private recoveries = 0;

  /** Throws a `UserError` if there is no libclang. Nothing is indexed until `refresh`. */
  static async create(options: EngineOptions): Promise<Engine> {
    const libclang = locateLibclang(options.settings.libclang);
    return new Engine(options, libclang, await loadBuild(options.root, options.settings));
  }

  private constructor(
    readonly options: EngineOptions,
    readonly libclang: Libclang,
    build: Build,
  ) {
    const { root, settings, disk, documents, report } = options;
    const { jobs, memoryMB, parseTimeoutSeconds } = settings;
    this.salt = saltOf(libclang, settings.systemReferences);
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
    this.cache = new IndexCache(root, cacheFolderOf(root, variant), report);
    const units = new Units(root, this.salt, build.commands);
    const workers = (length: number): Worker[] => Array.from({ length }, () => this.newWorker());
    const indexers = workers(Math.max(1, Math.min(jobs, Math.floor(memoryMB / MB_PER_JOB))));
    this.sharing = settings.shareHeaders ? new Sharing(this.cache) : undefined;
    this.contexts = new Contexts(this.cache, build, units);
    this.indexer = new Indexer({
      units,
      cache: this.cache,
      disk,
      workers: indexers,
      sharing: this.sharing,
      limits: `${parseTimeoutSeconds} s, ${memoryMB} MB`,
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
  }

  get build(): Build {
    return this.contexts.build;
  }

  newWorker(): Worker {
    const { root, settings } = this.options;
    return new Worker(
      {
        root,
        libclang: this.libclang,
        salt: this.salt,
        memoryMB: settings.memoryMB,
        libraryUses: settings.systemReferences,
      },
      settings.parseTimeoutSeconds,
    );
  }

  /** Starts on whatever in the index is out of date. */
  refresh(): void {
    this.guarded(() => this.indexer.reconcile(this.contexts.units));
  }

  async reloadBuild(): Promise<void> {
    const { root, settings } = this.options;
    this.contexts.build = await loadBuild(root, settings, this.build);
    this.contexts.units = new Units(root, this.salt, this.build.commands);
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

  /** Runs `question` on one state of the index. */
  read<Result>(path: string | undefined, question: (index: Index) => Result): Result {
    const { disk, documents } = this.options;
    return this.guarded(() =>
      this.cache.store.database.read(() => {
        const live = new Map<string, LiveFacts>();
        for (const file of this.liveFiles(path)) {
          const facts = this.live.factsOf(file);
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
