import type { Position } from "../../base/position.js";
import type { Settings } from "../../build/settings/settings.js";
import type { IndexCache } from "../../index/cache.js";
import { differencesOf } from "../../index/differences.js";
import { Snapshot, type LiveFacts } from "../../index/snapshot.js";
import type { Unit } from "../../index/units.js";
import type { Indexer } from "../indexing/indexer.js";
import type { Contexts } from "../open-files/contexts.js";
import type { Documents } from "../open-files/documents.js";
import type { OpenFiles } from "../open-files/open-files.js";

const MAX_DEPENDENTS = 8;

/** What a question can do with, in place of all the facts of its file. */
export interface Leeway {
  /** Those of this one place. */
  position?: Position;
  /** Those of an earlier text. */
  mayBeOld?: boolean;
  mayBeUnfinished?: boolean;
}

interface Parts {
  options: { documents: Documents; settings: Settings };
  cache: IndexCache;
  contexts: Contexts;
  indexer: Indexer;
  live: OpenFiles;
}

/** Decides for each file whether the index or a parse of its own answers. */
export class FactSources {
  constructor(private readonly parts: Parts) {}

  /**
   * The file's unit, if what is stored of that holds all that there is to know of the file as it is now. With
   * `mayBeUnfinished`, the facts of its other files may be missing.
   */
  storedUnitOf(path: string, mayBeUnfinished = false): Unit | undefined {
    const { documents } = this.parts.options;
    const { store } = this.parts.cache;
    const [unit] = this.parts.contexts.configurationsOf(path);
    if (!unit || documents.isEdited(path)) return undefined;
    if (
      this.parts.indexer.isPending(unit.key) &&
      !(mayBeUnfinished && this.parts.indexer.unfinished().has(unit.key))
    )
      return undefined;
    const row = store.rowInUnit(unit.key, path);
    if (!row || row.declarationsOnly || row.contentHash !== documents.hashOf(path)) return undefined;
    if (this.dependents().includes(path)) return undefined;
    const readsEdited =
      documents.has(path) &&
      [...documents.unsaved.keys()].some((edited) => store.unitsReading(edited).includes(unit.key));
    return readsEdited ? undefined : unit;
  }

  /** The files whose own parse counts for a question asked in `path`. */
  liveFiles(path: string | undefined, mayBeUnfinished = false): string[] {
    const { documents } = this.parts.options;
    const dependents = this.dependents();
    return [...new Set([...this.parts.live.paths, ...dependents])].filter((file) => {
      return (
        (file === path || dependents.includes(file) || (documents.has(file) && this.countsElsewhere(file))) &&
        !this.storedUnitOf(file, mayBeUnfinished)
      );
    });
  }

  /** Closed files that expand a macro which an unsaved edit has changed, as many as can be parsed on demand, and `guests`. */
  dependents(limit = MAX_DEPENDENTS): string[] {
    const { documents } = this.parts.options;
    const { store } = this.parts.cache;
    const macros = [...documents.unsaved.keys()].flatMap((path) => {
      const facts =
        this.parts.contexts.units.of(path).length > 0 ? undefined : this.parts.live.find(path)?.facts();
      return facts ? differencesOf(store, this.parts.live.overlay.store, facts.own).changedMacros : [];
    });
    const users = macros.flatMap((macro) => store.rowsOfEntity(macro).map(({ path }) => path));
    const closed = [...new Set(users)].filter((path) => !documents.has(path));
    return [...closed.sort().slice(0, limit), ...this.parts.live.guests];
  }

  /** For a question that is asked in `path`. */
  snapshot(path: string | undefined, { position, mayBeOld, mayBeUnfinished }: Leeway): Snapshot {
    const {
      cache,
      contexts,
      live: open,
      options: { documents, settings },
    } = this.parts;
    const live = new Map<string, LiveFacts>();
    for (const file of this.liveFiles(path, mayBeUnfinished)) {
      const facts = file === path ? open.find(file)?.facts(position, mayBeOld) : open.find(file)?.facts();
      if (facts) live.set(file, facts);
    }
    const sources = {
      stored: cache.store,
      overlay: open.overlay.store,
      live,
      units: contexts.units,
      settings,
      ...documents.texts,
      hashOf: (file: string) => live.get(file)?.own.contentHash ?? documents.hashOf(file),
    };
    return new Snapshot(sources, path, path === undefined ? undefined : contexts.configurationsOf(path)[0]);
  }

  /** Merely opening a system header or a file outside the build changes no answer about other files. */
  private countsElsewhere(path: string): boolean {
    const { documents } = this.parts.options;
    if (documents.traitsOf(path).copyOf !== undefined) return false;
    if (documents.wasWrittenHere(path)) return true;
    const [unit] = this.parts.contexts.configurationsOf(path);
    return unit !== undefined && !this.parts.cache.store.rowInUnit(unit.key, path)?.declarationsOnly;
  }
}
