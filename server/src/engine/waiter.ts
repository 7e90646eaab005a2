import type { Position } from "../base/position.js";
import { isCxx } from "../build/flags/language.js";
import type { Subject } from "../features/targets.js";
import type { Snapshot } from "../index/snapshot.js";
import { SourceText } from "../syntax/source-text.js";
import { dependsOnBodies, depthFor } from "./depth.js";
import { isAboutOneName, isAboutUses, type Need } from "./indexing/needs.js";
import type { Depth } from "./open-files/live-file.js";
import { OtherFiles, type Blocker } from "./other-files.js";
import type { Engine } from "./project/engine.js";

/** How many closed files keep the parse that a query made for them. */
const MAX_CLOSED_FILES = 2;

/** Finds the blockers of one query. */
export class Waiter {
  private readonly others: OtherFiles;
  /** How much of the query's own file is needed, as far as that is known. */
  private depth: Depth;
  private readonly needs: Need;
  /** The name at `position`, for a query that can do with the files that spell it. */
  private readonly word: string | undefined;
  readonly position: Position | undefined;

  constructor(
    readonly engine: Engine,
    private readonly path: string | undefined,
    private readonly subject: Subject | undefined,
    { needs, isFocused = false }: { needs: Need; isFocused?: boolean },
    start: number,
    stop: AbortSignal,
  ) {
    this.position = subject && "position" in subject ? subject.position : undefined;
    this.needs = needs;
    // In an editor a definition relies on all of its own unit, and in C++ on the instantiations behind a factory.
    const isPlain = (): boolean => engine.contexts.units.all.every(({ command }) => !isCxx(command.language));
    const isExact = isAboutUses(needs) || (engine.indexer.isOnDemand && isPlain());
    this.word = isFocused && isExact && !engine.indexer.isIdle ? this.wordAtPosition() : undefined;
    this.depth =
      needs === "file" ? "file" : isAboutOneName(needs) && this.position !== undefined ? "name" : "headers";
    this.others = new OtherFiles(engine, path, isFocused, this.word, start, stop, (paths) =>
      this.factsOf(
        paths,
        isAboutUses(needs) || needs === "project" || needs === "symbols" ? "headers" : "file",
      ),
    );
  }

  /** Whether an unfinished unit will do for the query's own file. Otherwise the query relies on all of that unit. */
  get mayBeUnfinished(): boolean {
    return this.word !== undefined;
  }

  forOwnFile(): Blocker | undefined {
    const { engine, path, needs } = this;
    if (needs === "nothing") return undefined;
    const borrowed = engine.live.paths.filter(
      (file) =>
        file !== path && !engine.options.documents.has(file) && !engine.sources.dependents().includes(file),
    );
    for (const file of borrowed.slice(0, -MAX_CLOSED_FILES))
      if (engine.live.file(file).has("file")) engine.live.close(file);
    if (path === undefined || engine.sources.storedUnitOf(path, this.mayBeUnfinished)) return undefined;
    const { indexer, contexts, options } = engine;
    const [unit] = contexts.configurationsOf(path);
    // A header that no unit has included yet is parsed on a guess, which is good enough to outline and colour it.
    if (!unit && !indexer.isIdle && needs !== "file" && !options.documents.traitsOf(path).copyOf) {
      const blocker = this.others.forIncluder(path);
      if (blocker) return blocker;
    }
    const isComing = unit !== undefined && indexer.isPending(unit.key) && !options.documents.isEdited(path);

    // The indexer's parse is the full one, unless the file reads unsaved headers.
    const needsIndexer = this.depth === "headers" || this.depth === "bodies" || !options.documents.has(path);
    if (isComing && needsIndexer) return this.others.forUnit(unit, needs);
    if (isComing) indexer.prioritize([unit]);

    const parse = this.factsOf([path], this.depth);
    return parse && isComing
      ? {
          ...parse,
          wait: (signal) => Promise.race([parse.wait(signal), this.others.nextUnit().wait(signal)]),
        }
      : parse;
  }

  /** What the own file's facts show that they lack. Call it when `forOwnFile` has nothing. */
  forMoreOfOwnFile(snapshot: Snapshot): Blocker | undefined {
    const { path, subject } = this;
    const file =
      path === undefined || this.engine.sources.storedUnitOf(path, this.mayBeUnfinished)
        ? undefined
        : this.engine.live.find(path);
    const depth =
      file && subject && this.depth !== "bodies" ? depthFor(snapshot, file, subject, this.needs) : undefined;
    if (!depth || depth === this.depth) return undefined;
    this.depth = depth;

    return this.forOwnFile();
  }

  forOtherFiles(snapshot: Snapshot): Blocker | undefined {
    const { subject, needs } = this;
    const blocker = this.others.forAnswer(snapshot, subject, needs);
    const open = blocker || !subject || needs === "nothing" ? [] : this.others.openFiles();
    return (
      blocker ??
      (open.length > 0 && dependsOnBodies(snapshot, subject!, needs)
        ? this.factsOf(open, "bodies")
        : undefined)
    );
  }

  /** What an answer lacks although nothing blocks it. */
  shortfall(): string | undefined {
    const { needs } = this;
    const isCut =
      (isAboutUses(needs) || needs === "project") &&
      this.engine.sources.dependents(Infinity).length > this.engine.sources.dependents().length;
    return isCut
      ? "an unsaved change to a macro affects more files than are parsed before it is saved"
      : this.others.shortfall(needs);
  }

  private wordAtPosition(): string | undefined {
    if (!this.position) return undefined;
    const source = SourceText.fromText(this.engine.options.documents.textOf(this.path!) ?? "");
    const token = source.tokenAt(this.position);
    const isHeaderName = /^(?:include|import)/.test(source.brackets.directiveAt(token)?.name ?? "");
    return source.isIdentifier(token) && !isHeaderName ? source.word(token) : undefined;
  }

  private factsOf(paths: string[], depth: Depth): Blocker | undefined {
    const { position } = this;
    const due = paths.map((path) => this.engine.live.file(path)).filter((file) => !file.has(depth, position));
    if (due.length === 0) return undefined;
    return {
      isIndexing: depth === "bodies",
      reason: () => "an open file is still being parsed",
      wait: () => Promise.all(due.map((file) => file.fetch(depth, position, this.needs !== "file"))),
    };
  }
}
