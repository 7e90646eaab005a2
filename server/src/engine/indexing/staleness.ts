import { append, sortedBy } from "../../base/collections.js";
import type { Disk } from "../../base/files/disk.js";
import { missingModuleMark } from "../../base/modules.js";
import type { IndexCache } from "../../index/cache.js";
import { DamagedIndexError } from "../../index/database.js";
import { relocate } from "../../index/relocation/relocate.js";
import { changedInputs, guessInputs, type Unit, type Units } from "../../index/units.js";
import { putUnit, removeUnits } from "../../index/writer.js";

/** Queries wait while facts are moved, so after this long the remaining files are left to the workers. */
const MAX_RELOCATING_MS = 2000;

export interface StalenessOptions {
  units: Units;
  cache: IndexCache;
  disk: Disk;
  /** A unit that failed under other limits is tried again. */
  limits: string;
}

/** Tells which stored units differ from the build and the disk. */
export class Staleness {
  /** By path, the stored units that the build no longer has. */
  private readonly obsolete = new Map<string, string[]>();
  private readonly mustRetry = new Set<string>();

  constructor(
    private readonly options: StalenessOptions,
    private readonly onRelocated: () => void,
  ) {}

  /** Compares the whole index, and removes the units that have no successor. `failures` are those that stand. */
  ofAll(): { due: Unit[]; failures: [path: string, reason: string][] } {
    const { cache, disk, limits, units } = this.options;
    const { store } = cache;
    const due = new Set(units.all.map(({ key }) => key));
    const gone: string[] = [];
    this.obsolete.clear();
    const stored = store.units();
    const lackModules = new Set(store.unitsReading(missingModuleMark(store.root)));
    for (const { key, path, failure, errors, limits: allowed } of stored) {
      // An outdated unit stays until its successor is stored, so that their common headers are kept.
      if (!units.get(key)) append(this.obsolete, path, key);
      else if (failure && allowed !== limits) this.mustRetry.add(key);
      // The module's source, or the program that builds it, may have come since.
      else if (errors > 0 && lackModules.has(key)) this.mustRetry.add(key);
      else due.delete(key);
    }
    for (const { key } of this.after(changedInputs(store.inputs(), disk))) due.add(key);
    for (const [path, keys] of this.obsolete)
      if (!units.of(path).some(({ key }) => due.has(key))) gone.push(...keys);
    removeUnits(store, gone);
    return {
      due: units.all.filter(({ key }) => due.has(key)),
      failures: stored.flatMap(({ key, path, failure }): [string, string][] =>
        failure && !due.has(key) && !gone.includes(key) ? [[path, failure]] : [],
      ),
    };
  }

  /** The units that changes to these files outdate. Changes to comments and white space are applied at once. */
  after(paths: string[]): Unit[] {
    const { cache, disk, units } = this.options;
    this.relocate(paths);
    const keys = [...new Set(paths)].flatMap((path) => cache.store.unitsReading(path, disk.hashOf(path)));
    return [...new Set(keys)].flatMap((key) => units.get(key) ?? []);
  }

  /** The keys of the stored units that a new one of this file replaces. */
  replacedBy(path: string): string[] {
    return this.obsolete.get(path) ?? [];
  }

  /** The file of a stored unit that the build no longer has. */
  pathOfObsolete(key: string): string | undefined {
    return [...this.obsolete].find(([, keys]) => keys.includes(key))?.[0];
  }

  /** True once for a unit that failed under other limits, or lacked a module. */
  takeRetry(key: string): boolean {
    return this.mustRetry.delete(key);
  }

  /** Whether the unit is stored, from files that are as they were. */
  isCurrent(key: string): boolean {
    const { cache, disk } = this.options;
    if (cache.store.database.isDetached) throw new DamagedIndexError("it was deleted");
    cache.store.database.assertWhole();
    const inputs = cache.store.variantsOfUnit(key);
    disk.recheck(changedInputs(inputs, disk));
    return inputs.length > 0 && changedInputs(inputs, disk).length === 0;
  }

  /** A unit that could not be parsed is tried again when a file changes that it seems to read. */
  storeFailure({ key, command }: Unit, failure: string, replaces: string[]): void {
    const { cache, disk, limits } = this.options;
    cache.store.database.assertWhole();
    const inputs = guessInputs(command).map((path) => ({ path, contentHash: disk.hashOf(path) }));
    putUnit(
      cache.store,
      { key, path: command.file, errors: 0, failure, limits, variants: [], inputs, replaces },
      () => undefined,
    );
  }

  private relocate(paths: string[]): void {
    const { cache, disk, units } = this.options;
    const deadline = performance.now() + MAX_RELOCATING_MS;
    // The index lacks a macro of the command line that only other macros use.
    const mayShiftLines = (): boolean =>
      !units.all.some(({ command }) => command.arguments.some((flag) => flag.includes("__LINE__")));
    const moved = sortedBy(new Set(paths), (path) => [units.of(path).length]).filter(
      (path) =>
        performance.now() < deadline &&
        relocate(cache.store, { path, contentHash: disk.hashOf(path) }, mayShiftLines),
    );
    if (moved.length > 0) this.onRelocated();
  }
}
