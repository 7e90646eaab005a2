import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { Role } from "../base/facts.js";
import { touches, type FilePosition } from "../base/position.js";
import { anyOf } from "../base/signals.js";
import { isSource } from "../build/flags/language.js";
import { targetsOf, type Subject, type Target } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Need } from "./indexing/needs.js";
import { Relevance } from "./indexing/relevance.js";
import type { Engine } from "./project/engine.js";

/** How long a header waits for a unit that includes it before it is parsed on a guess. */
const INCLUDER_WAIT_MS = 10_000;
const STUCK_CHECK_MS = 500;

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
  private readonly relevance: Relevance;

  /** `parseOf` gives a blocker if the parse of one of the open files is not current. */
  constructor(
    private readonly engine: Engine,
    private readonly path: string | undefined,
    private readonly start: number,
    private readonly stop: AbortSignal,
    private readonly parseOf: (paths: string[]) => Blocker | undefined,
  ) {
    this.relevance = new Relevance(engine.indexer);
  }

  forAnswer(snapshot: Snapshot, subject: Subject | undefined, needs: Need): Blocker | undefined {
    if (needs === "nothing" || needs === "file") return undefined;
    const { engine } = this;
    const { indexer, options } = engine;
    const needsAll = needs === "uses" || needs === "project";
    const open = engine
      .liveFiles(this.path)
      .filter((file) => file !== this.path && (needsAll || options.documents.isEdited(file)));
    const parse = this.parseOf(open.filter((file) => needsAll || !engine.live.isStuck(file)));
    if (!parse && indexer.isIdle) return undefined;
    if (!subject || needs === "project" || needs === "symbols")
      return parse ? unlessStuck(parse) : this.nextUnit();
    const all = targetsOf(snapshot, subject);
    const targets = all.filter((target) => !this.isConfined(snapshot, target));
    // A member of a template's parameter gets its meaning from the files that instantiate the template.
    const isDependent =
      all.length === 0 &&
      "path" in subject &&
      !isSource(subject.path) &&
      isUnresolvedMember(snapshot, subject);
    if (isDependent) return parse ?? this.nextUnit();
    if (targets.length === 0 && (all.length > 0 || "path" in subject)) return undefined;
    if (parse) return unlessStuck(parse);
    const isPending =
      "name" in subject || targets.some((target) => this.relevance.isPending(snapshot, target, needs));
    return isPending ? this.nextUnit() : undefined;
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

  nextUnit(): Blocker {
    const { indexer } = this.engine;
    return {
      isIndexing: true,
      reason: () => `${indexer.progress.done} of ${indexer.progress.total} files have been indexed so far`,
      wait: (signal) => once(indexer, "progress", { signal }).catch(() => {}),
    };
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
