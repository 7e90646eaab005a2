import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { Role } from "../base/facts.js";
import { touches, type FilePosition } from "../base/position.js";
import { anyOf } from "../base/signals.js";
import { isSource } from "../build/flags/language.js";
import { targetsOf, type Subject, type Target } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Unit } from "../index/units.js";
import { Demand } from "./indexing/demand.js";
import { byLikelihood } from "./indexing/includers.js";
import { isAboutUses, type Need } from "./indexing/needs.js";
import { wantsOf, type Want } from "./indexing/wants.js";
import type { Engine } from "./project/engine.js";

/** How long a header waits for a unit that includes it before it is parsed on a guess. */
const INCLUDER_WAIT_MS = 10_000;
const STUCK_CHECK_MS = 500;
/** Shorter text is in too many names. */
const MIN_SEARCH = 3;

/** Pending work that can change an answer. */
export interface Blocker {
  isIndexing: boolean;
  /** What to tell the user if the answer is given without it. */
  reason: () => string;
  /** Resolves when it is worth looking again. */
  wait: (signal: AbortSignal) => Promise<unknown>;
}

/** Finds what one query must wait for outside its own file. */
export class OtherFiles {
  private readonly demand: Demand;
  /** The words that a symbol search has pulled in. */
  private searched: string[] | undefined;

  /** `word` is set if the own file's unit may be unfinished. `parseOf` gives a blocker if the parse of one of the open files is not current. */
  constructor(
    private readonly engine: Engine,
    private readonly path: string | undefined,
    isFocused: boolean,
    private readonly word: string | undefined,
    private readonly start: number,
    private readonly stop: AbortSignal,
    private readonly parseOf: (paths: string[]) => Blocker | undefined,
  ) {
    const { indexer, cache, contexts, options } = engine;
    const withSystemUses = options.settings.systemReferences;
    this.demand = new Demand({
      indexer,
      cache,
      disk: options.disk,
      units: () => contexts.units,
      withSystemUses,
      isFocused,
    });
  }

  forAnswer(snapshot: Snapshot, subject: Subject | undefined, needs: Need): Blocker | undefined {
    if (needs === "nothing" || needs === "file") return undefined;
    const { engine } = this;
    const { indexer, options } = engine;
    const needsAll = isAboutUses(needs) || needs === "project";
    const open = this.openFiles().filter((file) => needsAll || options.documents.isEdited(file));
    const parse = this.parseOf(open.filter((file) => needsAll || !engine.live.isStuck(file)));
    if (!parse && indexer.isIdle) return undefined;
    if (needs === "project") indexer.demandAll();
    if (needs === "project") return parse ? unlessStuck(parse) : this.nextUnit();
    if (parse && !this.isConfined(snapshot, subject, needs)) return unlessStuck(parse);
    if (indexer.isIdle) return undefined;
    if (needs === "symbols") return this.forSymbols(subject && "name" in subject ? subject.name : "");
    const { unit } = snapshot.viewpoint;
    return (
      this.forBetterIncluder(unit) ??
      this.forWants(wantsOf(snapshot, subject, needs, indexer.isOnDemand, this.demand.meetsUnfinished), unit)
    );
  }

  /** The other open files that have more to say than the index has, or will have once their units are pulled in. */
  openFiles(): string[] {
    const { engine, path } = this;
    const isComing = (file: string): boolean =>
      engine.options.documents.unsaved.size === 0 &&
      engine.contexts.units.of(file).some(({ key }) => engine.indexer.isPending(key));
    return engine.sources.liveFiles(path).filter((file) => file !== path && !isComing(file));
  }

  /** A search matches loosely, so any pending unit may add to it. */
  shortfall(needs: Need): string | undefined {
    return needs === "symbols" && !this.engine.indexer.isIdle ? this.nextUnit().reason() : undefined;
  }

  /** Blocks while the scan looks for a unit that includes the file. */
  forIncluder(path: string): Blocker | undefined {
    const remaining = this.start + INCLUDER_WAIT_MS - Date.now();
    if (remaining <= 0 || this.stop.aborted || this.engine.indexer.includerOf(path).isOver) return undefined;
    return {
      ...this.nextUnit(),
      wait: (signal) => this.nextUnit().wait(anyOf([signal, AbortSignal.timeout(remaining)])),
    };
  }

  /**
   * Blocks while a pending unit is indexed, or with `word` the query's file and those that spell it. A query that `needs`
   * uses has them looked for meanwhile.
   */
  forUnit(unit: Unit, needs?: Need): Blocker {
    const { engine, path, word } = this;
    const wait = (signal: AbortSignal): Promise<unknown> => {
      const next = this.nextUnit().wait(signal);
      engine.indexer.demand(
        [unit],
        signal,
        word === undefined ? undefined : { words: [word], paths: [path!] },
      );
      if (needs && isAboutUses(needs)) this.demand.prepare(word);
      return next;
    };
    return { ...this.nextUnit(), wait };
  }

  nextUnit(): Blocker {
    const { indexer } = this.engine;
    return {
      isIndexing: true,
      reason: () => `${indexer.progress.done} of ${indexer.progress.total} files have been indexed so far`,
      wait: (signal) => once(indexer, "progress", { signal }).catch(() => {}),
    };
  }

  /** A header that is not open is read in the same unit as it will be when all are indexed. */
  private forBetterIncluder(present: Unit | undefined): Blocker | undefined {
    const { path, engine } = this;
    const { indexer, contexts, options } = engine;
    if (path === undefined || !present || present.command.file === path || options.documents.has(path))
      return undefined;
    const { unit, isOver } = indexer.includerOf(path);
    if (unit && unit.key !== present.key && byLikelihood([present, unit], contexts.units, path)[0] === unit)
      return this.forUnit(unit);
    return isOver ? undefined : this.nextUnit();
  }

  private forWants(wants: Want[], asker?: Unit): Blocker | undefined {
    const unmet = this.demand.unmet(wants);
    return unmet.length > 0
      ? { ...this.nextUnit(), wait: (signal) => this.demand.pull(unmet, asker, signal) }
      : undefined;
  }

  /** Pulls in the units that may declare the words most like the query. */
  private forSymbols(query: string): Blocker | undefined {
    const text = /[\w$]*$/.exec(query.trim())![0];
    const words = text.length < MIN_SEARCH ? [] : this.searched;
    if (words)
      return this.forWants(words.map((name) => ({ kind: "name", name, level: "declarations", ids: [] })));
    const wait = async (signal: AbortSignal): Promise<void> => {
      this.searched = [...new Set([text, ...(await this.demand.wordsWith(text, signal))])];
    };
    return { ...this.nextUnit(), wait };
  }

  /** Whether no other open file can add to what is known of the subject. */
  private isConfined(snapshot: Snapshot, subject: Subject | undefined, needs: Need): boolean {
    if (!subject || "name" in subject || needs === "symbols") return false;
    const isOwn = ({ id, kind }: Target): boolean => {
      const declaration = snapshot.describe(id);
      if (!declaration || declaration.path !== this.path) return false;
      const isPrivate = isSource(declaration.path) && (declaration.internal === true || kind === "macro");
      return declaration.local ?? (isPrivate && this.engine.contexts.units.of(declaration.path).length === 1);
    };
    const targets = snapshot.lookups.unrecorded(() => targetsOf(snapshot, subject));
    // A member of a template's parameter gets its meaning from the files that instantiate the template.
    return targets.length > 0
      ? targets.every(isOwn)
      : isSource(subject.path) || !isUnresolvedMember(snapshot, subject);
  }
}

/** Ends now and then, so that a parse which has got stuck meanwhile can be passed over. */
function unlessStuck(parse: Blocker): Blocker {
  return {
    ...parse,
    wait: (signal) =>
      Promise.race([parse.wait(signal), delay(STUCK_CHECK_MS, undefined, { signal }).catch(() => {})]),
  };
}

function isUnresolvedMember(snapshot: Snapshot, { path, position }: FilePosition): boolean {
  return snapshot
    .occurrencesOnLine(path, position.line)
    .some(({ roles, range }) => roles & (Role.Member | Role.Qualified) && touches(range, position));
}
