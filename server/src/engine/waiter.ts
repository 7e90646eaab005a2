import { once } from "node:events";
import { basename } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { memoize } from "../base/collections.js";
import { isFunction } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { readSource } from "../base/files/disk.js";
import { literalPattern } from "../base/patterns.js";
import { touches, type FilePosition } from "../base/position.js";
import { anyOf } from "../base/signals.js";
import { isSource } from "../build/flags/language.js";
import { declarationSitesOf } from "../features/definition.js";
import { targetsOf, type Subject, type Target } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Unit } from "../index/units.js";
import type { Engine } from "./project/engine.js";

/** How long a header waits for a unit that includes it before it is parsed on a guess. */
const INCLUDER_WAIT_MS = 10_000;
/** Files that were asked about without being open keep their parse, but only the last few. */
const MAX_BORROWED = 2;
const STUCK_CHECK_MS = 500;
/** A search waits for indexing only if that is about to end, as after a save. */
const NEARLY_DONE = { units: 20, waitMs: 3000 };

export type Need =
  | "own file"
  | "recent changes"
  | "a declaration"
  | "likely definitions"
  | "definitions"
  | "all uses"
  | "whole index";

const gaveUpOnIncluder = new WeakMap<Engine, Set<string>>();

export interface Blocker {
  isIndexing: boolean;
  wait: (signal: AbortSignal) => Promise<unknown>;
}

/** Knows, for one question, what is worth waiting for. */
export class Waiter {
  private readonly unitsMatching = memoize((pattern: string): Unit[] => {
    const expression = new RegExp(pattern, "m");
    const units = this.engine.indexer.pending.filter(({ command }) =>
      expression.test(readSource(command.file) ?? ""),
    );
    this.engine.indexer.prioritize(units);
    return units;
  });
  /** The user may go on typing, and the question is about the text as it was asked. */
  private readonly parsed = new Set<string>();

  constructor(
    readonly engine: Engine,
    private readonly path: string | undefined,
    private readonly start: number,
    private readonly stop: AbortSignal,
  ) {}

  forOwnFile(need?: Need): Blocker | undefined {
    const { engine, path } = this;
    const borrowed = engine.live.paths.filter(
      (file) => file !== path && !engine.options.documents.has(file) && !engine.dependents().includes(file),
    );
    for (const file of borrowed.slice(0, -MAX_BORROWED))
      if (!engine.live.isParsing(file)) engine.live.close(file);
    if (path === undefined || engine.storedUnitOf(path)) return undefined;
    const { indexer, contexts, options } = engine;
    const [unit] = contexts.configurationsOf(path);
    // A header that no unit has included yet is parsed on a guess, which is good enough to outline and colour it.
    if (!unit && !indexer.isIdle && need !== "own file") {
      const blocker = this.forIncluder(path);
      if (blocker) return blocker;
    }
    const isComing = unit !== undefined && indexer.isPending(unit.key) && !options.documents.isEdited(path);
    if (isComing) indexer.prioritize([unit]);
    if (isComing && !options.documents.has(path)) return this.nextUnit();

    const parse = this.parseOf([path]);
    return parse && isComing
      ? {
          isIndexing: false,
          wait: (signal) => Promise.race([parse.wait(signal), this.nextUnit().wait(signal)]),
        }
      : parse;
  }

  forOtherFiles(snapshot: Snapshot, subject: Subject, need: Need): Blocker | undefined {
    if (need === "own file") return undefined;
    const { engine } = this;
    const { indexer, options } = engine;
    const open = engine
      .liveFiles(this.path)
      .filter((file) => file !== this.path && (need === "all uses" || options.documents.isEdited(file)));
    const parse = this.parseOf(open.filter((file) => need === "all uses" || !engine.live.isStuck(file)));
    if (!parse && indexer.isIdle) return undefined;
    if (need === "whole index") return parse ? unlessStuck(parse) : this.nextUnit();
    if (need === "recent changes") return parse ? unlessStuck(parse) : this.forLastUnits();

    const all = targetsOf(snapshot, subject);
    const targets = all.filter((target) => !this.isConfined(snapshot, target));
    // A member of a template's parameter gets its meaning from the files that instantiate the template.
    const isDependent =
      all.length === 0 &&
      "path" in subject &&
      !isSource(subject.path) &&
      isUnresolvedMember(snapshot, subject);
    if (isDependent) return parse ?? (need === "likely definitions" ? undefined : this.nextUnit());
    if (targets.length === 0 && (all.length > 0 || "path" in subject)) return undefined;
    if (parse) return unlessStuck(parse);
    if (need === "all uses" || "name" in subject) return this.nextUnit();
    return targets.some((target) => this.mayBeDefinedElsewhere(snapshot, target, need))
      ? this.nextUnit()
      : undefined;
  }

  /** No other unit can add to what is known of it. */
  private isConfined(snapshot: Snapshot, { id, kind }: Target): boolean {
    const declaration = snapshot.describe(id);
    if (!declaration || declaration.path !== this.path) return false;
    if (declaration.local) return true;
    const units = this.engine.contexts.units.of(declaration.path);
    const isPrivate = isSource(declaration.path) && (declaration.internal === true || kind === "macro");
    return isPrivate && units.length === 1;
  }

  private mayBeDefinedElsewhere(snapshot: Snapshot, target: Target, need: Need): boolean {
    const { indexer } = this.engine;
    const declaration = snapshot.describe(target.id);
    const { definitions, declarations } = declarationSitesOf(snapshot, target);
    const isGuess = !declaration || ((target.at?.roles ?? 0) & Role.Inactive) !== 0;
    if (need === "a declaration") return definitions.length + declarations.length === 0;
    const isLinked = (isFunction(target.kind) || target.kind === "variable") && !declaration?.internal;
    if (declaration?.predefined || (definitions.length > 0 && !isLinked)) return false;
    if (declaration?.row.declarationsOnly && definitions.length > 0) return false;
    const name = declaration && literalPattern(declaration.name);
    // A definition starts its line, or has a body after its parameters.
    const likely = name
      ? this.unitsMatching(
          `^(?:[^\\s#/].*)?(?<!\\w)${name}(?!\\w)|^[^\\n(=]*(?<!\\w)${name}\\s*\\([^;{}]{0,2000}\\{`,
        )
      : [];
    if (likely.some(({ key }) => indexer.isPending(key))) return true;
    return (
      need === "definitions" && definitions.length === 0 && (isGuess || !declaration.row.declarationsOnly)
    );
  }

  private forIncluder(path: string): Blocker | undefined {
    const gaveUp = gaveUpOnIncluder.get(this.engine) ?? new Set();
    gaveUpOnIncluder.set(this.engine, gaveUp);
    const remaining = this.start + INCLUDER_WAIT_MS - Date.now();
    if (gaveUp.has(path) || this.stop.aborted) return undefined;
    const includers = this.unitsMatching(`^\\s*#\\s*include.*\\b${literalPattern(basename(path))}`);
    if (
      remaining <= 0 ||
      (isSource(path) && !includers.some(({ key }) => this.engine.indexer.isPending(key)))
    ) {
      gaveUp.add(path);
      return undefined;
    }
    return this.nextUnitWithin(remaining);
  }

  private forLastUnits(): Blocker | undefined {
    const remaining = this.start + NEARLY_DONE.waitMs - Date.now();
    const isNearlyDone = this.engine.indexer.pending.length <= NEARLY_DONE.units;
    return isNearlyDone && remaining > 0 ? this.nextUnitWithin(remaining) : undefined;
  }

  private nextUnitWithin(ms: number): Blocker {
    return {
      isIndexing: true,
      wait: (signal) => this.nextUnit().wait(anyOf([signal, AbortSignal.timeout(ms)])),
    };
  }

  private parseOf(paths: string[]): Blocker | undefined {
    const { live } = this.engine;
    const due = paths.filter(
      (path) => !live.isCurrent(path) && !(this.parsed.has(path) && live.factsOf(path)),
    );
    const update = (path: string): Promise<unknown> => live.update(path).then(() => this.parsed.add(path));
    return due.length > 0 ? { isIndexing: false, wait: () => Promise.all(due.map(update)) } : undefined;
  }

  private nextUnit(): Blocker {
    return {
      isIndexing: true,
      wait: (signal) => once(this.engine.indexer, "progress", { signal }).catch(() => {}),
    };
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
