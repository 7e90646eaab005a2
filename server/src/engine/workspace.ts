import { sortedBy, uniqueBy } from "../base/collections.js";
import type { Diagnostic } from "../base/diagnostic.js";
import type { Explain } from "../base/explanation.js";
import { Role, type Include } from "../base/facts.js";
import { isInside } from "../base/files/paths.js";
import type { InlayHint } from "../base/inlay-hint.js";
import { locationKey, type FilePosition, type Location, type Range } from "../base/position.js";
import { UserError } from "../base/problem.js";
import { isSource } from "../build/flags/language.js";
import { callablesAt, Calls, type Call } from "../features/calls.js";
import { counterpart, isPair, siblingsOf } from "../features/counterpart.js";
import { declaration, definition, type Destination } from "../features/definition.js";
import { highlights, type Highlight } from "../features/highlights.js";
import { hover, type Hover } from "../features/hover/hover.js";
import type { HoverFormat } from "../features/hover/render.js";
import { implementations } from "../features/implementations.js";
import { inactiveRegions } from "../features/inactive.js";
import { links } from "../features/links.js";
import { withNotes } from "../features/notes/notes-at.js";
import { outline, type OutlineItem } from "../features/outline.js";
import { referenceList, type Reference, type ReferenceRequest } from "../features/reference-list.js";
import type { RenamePlan } from "../features/rename/rename.js";
import { semanticTokens, type SemanticToken, type TokenRequest } from "../features/semantic-tokens.js";
import { MAX_RESULTS, searchSymbols } from "../features/symbol-search.js";
import { symbolKey, type CodeSymbol } from "../features/symbols.js";
import { confirmedTargets, targetsOf, type Subject } from "../features/targets.js";
import { typeDefinition } from "../features/type-definition.js";
import { classesAt, subtypes, supertypes } from "../features/type-hierarchy.js";
import type { Jobs } from "../frontend/jobs/protocol.js";
import type { Snapshot } from "../index/snapshot.js";
import type { OpenFiles } from "./open-files/open-files.js";
import type { Project } from "./project/project.js";
import { runQuery, type Answer, type Query, type WaitOptions } from "./query.js";
import type { RenameOptions } from "./rename-check.js";
import type { RenameStart } from "./rename.js";
import { WorkerLost } from "./workers/loss.js";
import { MemoryBudget } from "./workers/memory-budget.js";

/** The projects that are open together, and the only way for a host to ask about their code. */
export class Workspace {
  readonly budget = new MemoryBudget();

  constructor(readonly projects: Project[] = []) {}

  /** The innermost project that holds the file, or else one that reads it. */
  projectOf(path: string): Project | undefined {
    const holders = sortedBy(
      this.projects.filter(({ root }) => isInside(root, path)),
      ({ root }) => [-root.length],
    );
    return holders[0] ?? this.projects.find((project) => project.covers(path)) ?? this.projects[0];
  }

  /** Waits for what `query` needs, then runs `answer` on one state of the index. */
  query<Value>(
    query: Query<Value>,
    answer: (snapshot: Snapshot, explain: Explain) => Value,
    wait: WaitOptions = {},
  ): Promise<Answer<Value>> {
    return runQuery(query.project ?? this.projectFor(query.scope), query, answer, wait);
  }

  /** Asks the compiler what can be written in an open file. It waits for no reparse. */
  complete<Name extends "complete" | "signatures" | "prepareCompletion">(
    path: string,
    name: Name,
    question: Parameters<Jobs[Name]>[0]["question"],
  ): Promise<ReturnType<Jobs[Name]> | undefined> {
    return this.queryAst(path, (live) => live.complete(path, name, question));
  }

  inlayHints(path: string, range: Range): Promise<InlayHint[] | undefined> {
    return this.queryAst(path, (live) => live.inlayHints(path, range));
  }

  /** Those of an open file's present text. */
  diagnostics(path: string): Promise<Diagnostic[] | undefined> {
    return this.queryAst(path, async (live) => {
      await live.find(path)?.ast?.update(false);
      const own = live.find(path)?.diagnostics;
      return own && this.projectFor({ path }).withFindings(path, own);
    });
  }

  async definition(subject: Subject, wait?: WaitOptions): Promise<Answer<Destination[]>> {
    const askIn = (scope: Subject, project?: Project): Promise<Answer<Destination[]>> =>
      this.query(
        { project, scope, needs: "definitions", isFocused: true },
        (snapshot, explain) => definition(snapshot, scope, explain),
        wait,
      );
    const own = await askIn(subject);
    // What one project only declares, another may define.
    const shared = await this.sharedDeclaration(subject, wait, (declared) =>
      own.value.some((place) => locationKey(place) === locationKey(declared)),
    );
    if (!shared) return own;
    const others = await Promise.all(shared.projects.map((project) => askIn(shared.at, project)));
    return others.find(({ value }) => value.some((place) => locationKey(place) !== shared.key)) ?? own;
  }

  declaration(scope: Subject, wait?: WaitOptions): Promise<Answer<Destination[]>> {
    return this.query(
      { scope, needs: "declaration", isFocused: true },
      (snapshot, explain) => declaration(snapshot, scope, explain),
      wait,
    );
  }

  async references(
    subject: Subject,
    request: ReferenceRequest,
    wait?: WaitOptions,
  ): Promise<Answer<Reference[]>> {
    const found = await this.everywhere(
      subject,
      wait,
      (snapshot, at) => referenceList(snapshot, at, request),
      locationKey,
    );
    if (this.projects.length > 1)
      found.value = sortedBy(found.value, ({ roles }) => [(roles & Role.Inactive) !== 0]);
    return found;
  }

  hover(scope: Subject, format: HoverFormat, wait?: WaitOptions): Promise<Answer<Hover | undefined>> {
    return this.query(
      // For a hover, a quick answer matters more than the best comment or a type's size.
      isAwaited(wait)
        ? { scope, needs: "documentation", isFinal: (found) => found?.isDocumented === true }
        : { scope, needs: "definitions" },
      (snapshot, explain) => withNotes(snapshot, scope, format, hover(snapshot, scope, format, explain)),
      wait,
    );
  }

  outline(path: string, wait?: WaitOptions): Promise<Answer<OutlineItem[]>> {
    return this.inFile(path, wait, (snapshot) =>
      outline(snapshot, path, snapshot.project.settings.inactiveCode),
    );
  }

  links(path: string, wait?: WaitOptions): Promise<Answer<Include[]>> {
    return this.inFile(path, wait, (snapshot) => links(snapshot, path));
  }

  tokens(path: string, request: TokenRequest, wait?: WaitOptions): Promise<Answer<SemanticToken[]>> {
    return this.inFile(path, wait, (snapshot) => semanticTokens(snapshot, path, request));
  }

  inactiveRegions(path: string, wait?: WaitOptions): Promise<Answer<Range[]>> {
    return this.inFile(path, wait, (snapshot) => inactiveRegions(snapshot, path));
  }

  highlights(at: FilePosition, wait?: WaitOptions): Promise<Answer<Highlight[]>> {
    return this.inFile(at.path, wait, (snapshot) =>
      highlights(snapshot, at, snapshot.project.settings.inactiveCode),
    );
  }

  async search(name: string, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    const search = (snapshot: Snapshot): ReturnType<typeof searchSymbols> =>
      searchSymbols(snapshot, snapshot.project.symbols, snapshot.project.root, name);
    const answers = await Promise.all(
      this.projects.map((project) =>
        this.query(
          { project, scope: { name }, needs: isAwaited(wait) ? "symbols" : "project" },
          search,
          wait,
        ).catch((error) => {
          // One project that cannot work takes nothing from the others.
          if (error instanceof UserError) return { value: [] };
          throw error;
        }),
      ),
    );
    const { value, incomplete } = joined(answers, placedKey);
    return { value: sortedBy(value, ({ score }) => [-score]).slice(0, MAX_RESULTS), incomplete };
  }

  async counterpart(path: string, wait?: WaitOptions): Promise<Answer<string | undefined>> {
    const siblings = siblingsOf(path);
    if (siblings.length === 1) return { value: siblings[0] };
    const { contexts, indexer } = await this.projectFor({ path }).engine();
    const namesakes = contexts.units.all.filter(({ command }) => isPair(path, command.file));
    indexer.prioritize(namesakes);
    const sources = namesakes.map(({ command }) => command.file);
    const { value, incomplete } = await this.query<ReturnType<typeof counterpart>>(
      // A source has seen its header.
      {
        scope: { path },
        needs: isSource(path) ? "file" : "project",
        isFinal: (found) => found?.isCertain === true,
      },
      (snapshot) => counterpart(snapshot, path, sources),
      wait,
    );
    return { value: value?.path, incomplete };
  }

  typeDefinition(scope: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    let isOwn = false;
    return this.query(
      { scope, needs: "uses", isFinal: () => isOwn && isAwaited(wait) },
      (snapshot, explain) => {
        const types = typeDefinition(snapshot, scope, explain);
        isOwn =
          (confirmedTargets(snapshot, scope) !== undefined || targetsOf(snapshot, scope).length === 0) &&
          types.every(({ isDefinition, path }) => isDefinition && snapshot.viewpoint.sees(path));
        return types;
      },
      wait,
    );
  }

  implementations(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.everywhere(subject, wait, implementations, placedKey);
  }

  classesAt(scope: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.query({ scope, needs: "declaration" }, (snapshot) => classesAt(snapshot, scope), wait);
  }

  supertypes(scope: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.query({ scope, needs: "definitions" }, (snapshot) => supertypes(snapshot, scope), wait);
  }

  subtypes(subject: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.everywhere(subject, wait, subtypes, placedKey);
  }

  callablesAt(scope: Subject, wait?: WaitOptions): Promise<Answer<CodeSymbol[]>> {
    return this.query({ scope, needs: "definitions" }, (snapshot) => callablesAt(snapshot, scope), wait);
  }

  callers(subject: Subject, wait?: WaitOptions): Promise<Answer<Call[]>> {
    const callers = (snapshot: Snapshot, at: Subject): Call[] =>
      callablesAt(snapshot, at).flatMap((callee) =>
        new Calls(snapshot, snapshot.project.settings).callersOf(callee),
      );
    return this.everywhere(subject, wait, callers, ({ symbol }) => symbolKey(symbol));
  }

  callees(scope: Subject, wait?: WaitOptions): Promise<Answer<Call[]>> {
    const callees = (snapshot: Snapshot): Call[] =>
      callablesAt(snapshot, scope).flatMap((caller) =>
        new Calls(snapshot, snapshot.project.settings).calleesOf(caller),
      );
    return this.query({ scope, needs: "callees" }, callees, wait);
  }

  /** Throws a `Refusal`. Rename is a large part of the program, so it is loaded on first use. */
  async prepareRename(at: FilePosition, wait?: WaitOptions): Promise<RenameStart> {
    return (await import("./rename.js")).prepareRenameIn(this, at, wait);
  }

  /** Throws a `Refusal`. */
  async rename(at: FilePosition, newName: string, wait?: RenameOptions): Promise<RenamePlan> {
    return (await import("./rename.js")).renameIn(this, at, newName, wait);
  }

  /** A warning about what a rename leaves out because the build does not compile it. */
  async renameNote(plan: RenamePlan): Promise<string | undefined> {
    return (await import("./rename.js")).buildNoteIn(this, plan);
  }

  /** Undefined if the file is not open or cannot be parsed. */
  async queryAst<Value>(
    path: string,
    ask: (live: OpenFiles) => Promise<Value | undefined> | undefined,
  ): Promise<Value | undefined> {
    const project = this.projectFor({ path });
    try {
      return await ask((await project.engine()).live);
    } catch (error) {
      if (!(error instanceof WorkerLost)) throw error;
      // Half-typed code can crash libclang. The next question gets a new worker.
      if (!error.wasKilled) project.emit("log", `No answer in ${path}, because ${error.message}.`);
      return undefined;
    }
  }

  private projectFor(scope: Query<unknown>["scope"]): Project {
    return (scope && "path" in scope ? this.projectOf(scope.path) : this.projects[0])!;
  }

  private inFile<Value>(
    path: string,
    wait: WaitOptions | undefined,
    answer: (snapshot: Snapshot) => Value,
  ): Promise<Answer<Value>> {
    return this.query({ scope: { path }, needs: "file" }, answer, wait);
  }

  /** Joins the answers of all projects that know the subject. */
  private async everywhere<Item>(
    subject: Subject,
    wait: WaitOptions | undefined,
    answer: (snapshot: Snapshot, subject: Subject) => Item[],
    keyOf: (item: Item) => string,
  ): Promise<Answer<Item[]>> {
    const askIn = (scope: Subject, project?: Project): Promise<Answer<Item[]>> =>
      this.query(
        { project, scope, needs: "uses", isFocused: true },
        (snapshot) => answer(snapshot, scope),
        wait,
      );
    const own = await askIn(subject);
    const shared = await this.sharedDeclaration(subject, wait);
    const others = await Promise.all(shared?.projects.map((project) => askIn(shared.at, project)) ?? []);
    return joined([own, ...others], keyOf);
  }

  /** Projects share an entity through a header that declares it and that they both read. */
  private async sharedDeclaration(
    subject: Subject,
    wait: WaitOptions | undefined,
    isWanted: (declared: Location) => boolean = () => true,
  ): Promise<{ key: string; at: FilePosition; projects: Project[] } | undefined> {
    if (this.projects.length < 2) return undefined;
    const [place] = (await this.declaration(subject, wait)).value;
    if (!place || !isWanted(place)) return undefined;
    const { path, range } = place;
    const others = this.projects.filter((project) => project !== this.projectFor(subject));
    const reads = await Promise.all(
      others.map((project) =>
        this.query({ project, needs: "project", isFinal: Boolean }, (snapshot) => snapshot.holds(path), wait),
      ),
    );
    // One that ran out of time is asked all the same, and so says that it is incomplete.
    const projects = others.filter((_, at) => reads[at]!.value || reads[at]!.incomplete);
    return { key: locationKey(place), at: { path, position: range.start }, projects };
  }
}

function joined<Item>(answers: Answer<Item[]>[], keyOf: (item: Item) => string): Answer<Item[]> {
  return {
    value: uniqueBy(
      answers.flatMap(({ value }) => value),
      keyOf,
    ),
    incomplete: answers.find(({ incomplete }) => incomplete)?.incomplete,
  };
}

/** Whether a person waits for the answer. */
function isAwaited(wait: WaitOptions | undefined): boolean {
  return wait?.maxWaitMs !== undefined;
}

/** Holds across projects, in which file-local entities have different ids. */
function placedKey(symbol: CodeSymbol): string {
  return `${symbol.scope} ${symbol.name} ${locationKey(symbol)}`;
}
