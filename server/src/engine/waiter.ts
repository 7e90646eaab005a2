import type { Subject } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Need } from "./indexing/needs.js";
import { OtherFiles, type Blocker } from "./other-files.js";
import type { Engine } from "./project/engine.js";

/** Files that were asked about without being open keep their parse, but only the last few. */
const MAX_BORROWED = 2;

/** Finds the blockers of one query. */
export class Waiter {
  private readonly others: OtherFiles;
  /** The user may go on typing, and the question is about the text as it was asked. */
  private readonly parsed = new Set<string>();

  constructor(
    readonly engine: Engine,
    private readonly path: string | undefined,
    start: number,
    stop: AbortSignal,
  ) {
    this.others = new OtherFiles(engine, path, start, stop, (paths) => this.parseOf(paths));
  }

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
    if (!unit && !indexer.isIdle && need !== "file" && !options.documents.traitsOf(path).copyOf) {
      const blocker = this.others.forIncluder(path);
      if (blocker) return blocker;
    }
    const isComing = unit !== undefined && indexer.isPending(unit.key) && !options.documents.isEdited(path);
    if (isComing) indexer.prioritize([unit]);
    if (isComing && !options.documents.has(path)) return this.others.nextUnit();

    const parse = this.parseOf([path]);
    return parse && isComing
      ? {
          ...parse,
          wait: (signal) => Promise.race([parse.wait(signal), this.others.nextUnit().wait(signal)]),
        }
      : parse;
  }

  forOtherFiles(snapshot: Snapshot, subject: Subject | undefined, needs: Need): Blocker | undefined {
    return this.others.forAnswer(snapshot, subject, needs);
  }

  /** What an answer lacks although nothing blocks it. */
  shortfall(needs: Need): string | undefined {
    const isCut =
      (needs === "uses" || needs === "project") &&
      this.engine.dependents(Infinity).length > this.engine.dependents().length;
    return isCut
      ? "an unsaved change to a macro affects more files than are parsed before it is saved"
      : undefined;
  }

  private parseOf(paths: string[]): Blocker | undefined {
    const { live } = this.engine;
    const due = paths.filter(
      (path) => !live.isCurrent(path) && !(this.parsed.has(path) && live.factsOf(path)),
    );
    const update = (path: string): Promise<unknown> => live.update(path).then(() => this.parsed.add(path));
    return due.length > 0
      ? {
          isIndexing: false,
          reason: () => "an open file is still being parsed",
          wait: () => Promise.all(due.map(update)),
        }
      : undefined;
  }
}
