import { setMaxListeners } from "node:events";
import { resolve } from "node:path";
import { decodeBytes } from "../../base/encoding.js";
import { isFolder, statOf } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import type { Location } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import { until } from "../../base/signals.js";
import { loadSettings } from "../../build/settings/settings.js";
import { validateSettings } from "../../build/settings/validate.js";
import {
  assertUsable,
  indexReport,
  planOf,
  Project as Served,
  toolsOf,
  Workspace,
  type Progress,
} from "../../engine/api.js";
import { definitionsOf } from "../../features/definitions-only.js";
import type { Subject as Target } from "../../features/targets.js";
import { useLibclang } from "../../frontend/tree/open.js";
import { parseSubject, placeShower, sourcePath, type ShownPlace } from "../shared/places.js";
import { callGraph } from "../shared/questions/calls.js";
import type { Listing, QueryContext } from "../shared/questions/context.js";
import { diagnostics } from "../shared/questions/diagnostics.js";
import { includers, includes } from "../shared/questions/includes.js";
import { nodes } from "../shared/questions/nodes.js";
import * as notes from "../shared/questions/notes.js";
import { rename } from "../shared/questions/rename.js";
import { hierarchy, outline, source } from "../shared/questions/structure.js";
import { implementations, typeDefinitions } from "../shared/questions/symbols.js";
import { problemsOfUnits } from "../shared/unit-problems.js";
import type {
  CalledFunction,
  CallOptions,
  CallTree,
  CodeSymbol,
  IncludeLine,
  IncludeOptions,
  NodeFilter,
  Note,
  OutlineItem,
  ParseListeners,
  ProjectDiagnostic,
  Relative,
  Rename,
  Source,
  SyntaxNode,
} from "./answers.js";
import { unsavedTexts } from "./commands.js";
import type { Position } from "./data.js";
import { Entity } from "./entity.js";
import { expectFields, expectOptions, expectPath, expectText } from "./expect.js";
import type { IndexSummary, Place, Problem, Reference, Settings } from "./project-data.js";
import { TranslationUnit, type UnsavedFiles } from "./unit.js";

const CALL_OPTIONS = { depth: "count", limit: "count", indirect: "boolean", library: "boolean" } as const;
const LISTENERS = { onProgress: "function", onWarning: "function" } as const;

/** A name such as `area` or `geometry::Circle::area`, a position, the same as `"file:line:column"`, or an entity. */
export type Subject = string | Position | Entity;

/** A folder with its build and its index, which the editor and the command line share. Relative paths start there. */
export class Project {
  readonly #served: Served;
  readonly #workspace: Workspace;
  readonly #problems: Problem[] = [];
  readonly #closing = new AbortController();
  #isIndexing = false;
  readonly root: string;

  private constructor(root: string, settings: Settings) {
    this.root = root;
    setMaxListeners(0, this.#closing.signal);

    this.#served = new Served(root, { settings, index: false, onDemand: true }).on("problem", (problem) =>
      this.#problems.push(problem),
    );
    this.#workspace = new Workspace([this.#served]);
  }

  /** Reads the settings and the build. Nothing is parsed yet. */
  static async open(folder: string = ".", settings: Settings = {}): Promise<Project> {
    if (!isFolder(expectPath(folder, "The folder"))) throw new UserError(`${folder} is not a folder.`);
    const faults: Problem[] = [];
    const valid = validateSettings(settings, "Project.open", faults);
    if (faults[0]) throw new TypeError(faults[0].message.replace(/ It is ignored\.$/, ""));
    const root = realPath(folder);
    // The server waits for such a database to appear, which a script cannot.
    const databases = valid.compileCommands ? loadSettings(root, valid).settings.compileCommands : [];
    const missing = databases.find((path) => !statOf(path));
    if (missing) throw new UserError(`The "compileCommands" setting names ${missing}, which does not exist.`);
    const project = new Project(root, structuredClone(valid));
    project.#served.load();
    try {
      await project.#whileOpen(() => assertUsable(project.#served));
    } catch (error) {
      await project.close();
      throw error;
    }
    return project;
  }

  /** Brings the index up to date with the disk. Without it, a question indexes what it needs. */
  async index(onProgress?: (progress: { done: number; total: number }) => void): Promise<IndexSummary> {
    const served = this.#served;
    await this.#compareWithDisk();
    let total = 0;
    const tell = (progress: Progress | undefined): void => {
      total = progress?.total ?? total;
      if (progress && total > 0) onProgress?.(progress);
    };
    served.on("progress", tell);
    await this.#whileOpen(() => assertUsable(served));
    await this.#whileOpen(() => this.#workspace.query({ needs: "project" }, () => {})).finally(() =>
      served.off("progress", tell),
    );
    onProgress?.({ done: total, total });
    const { units } = await this.#whileOpen(() => indexReport(served));
    return {
      units: units.length,
      ...problemsOfUnits(units),
      problems: [...this.#problems],
    };
  }

  /** The best first. Empty for what the project only declares. */
  async definitions(subject: Subject): Promise<Place[]> {
    const found = await this.#ask(subject, (workspace, scope) =>
      workspace.query({ scope, needs: "definitions" }, (snapshot) => definitionsOf(snapshot, scope)),
    );
    return this.#places(found);
  }

  /** Those that are no definitions. For a type, or what has no other, its definitions. */
  async declarations(subject: Subject): Promise<Place[]> {
    return this.#places(await this.#ask(subject, (workspace, target) => workspace.declaration(target)));
  }

  /** Every use, and also the declarations and definitions unless `declarations` is false. */
  async references(subject: Subject, options: { declarations?: boolean } = {}): Promise<Reference[]> {
    expectOptions(options, ["declarations"]);
    const request = { includeDeclaration: options.declarations ?? true, withContainers: true };
    const found = await this.#ask(subject, (workspace, target) => workspace.references(target, request));
    return this.#places(found).map(({ roles = [], marks = [], function: holder, ...place }) => ({
      ...place,
      roles,
      marks,
      function: holder ?? null,
    }));
  }

  /** Its declaration and documentation, as an editor shows them. Null if nothing is known of it. */
  async documentation(
    subject: Subject,
    options: { format?: "markdown" | "plaintext" } = {},
  ): Promise<string | null> {
    expectOptions(options, ["format"]);
    const { format = "markdown" } = options;
    if (format !== "markdown" && format !== "plaintext")
      throw new TypeError('The format must be "markdown" or "plaintext".');
    return (await this.#ask(subject, (workspace, target) => workspace.hover(target, format)))?.text ?? null;
  }

  /** The overrides of a method, the classes below a class, or the functions that are stored in a pointer. */
  async implementations(subject: Subject): Promise<CodeSymbol[]> {
    return this.#list((context) => implementations(context, writtenOf(subject)));
  }

  /** Where the subject's type is defined. */
  async typeDefinitions(subject: Subject): Promise<CodeSymbol[]> {
    return this.#list((context) => typeDefinitions(context, writtenOf(subject)));
  }

  /** The whole text of each definition, or else of a declaration. */
  async source(subject: Subject): Promise<Source[]> {
    return this.#list((context) => source(context, writtenOf(subject)));
  }

  /** What a file declares, in the order in which it is written. */
  async outline(file: string): Promise<OutlineItem[]> {
    return this.#list((context) => outline(context, expectPath(file, "The file")));
  }

  /** The class, then the tree of its bases, then that of the classes which derive from it. An option keeps only one tree. */
  async hierarchy(
    subject: Subject,
    options: { bases?: boolean; derived?: boolean } = {},
  ): Promise<Relative[]> {
    expectFields(options, { bases: "boolean", derived: "boolean" });
    return this.#list((context) => hierarchy(context, writtenOf(subject), options));
  }

  /** A tree of callees or `callers` for each function that the subject means. `cut` names the bounds that hid some. */
  async calls(
    subject: Subject,
    options: CallOptions & { callers?: boolean } = {},
  ): Promise<{ roots: CallTree[]; cut: string[] }> {
    expectFields(options, { ...CALL_OPTIONS, callers: "boolean" });
    const { json } = await this.#answer((context) => callGraph(context, writtenOf(subject), options));
    return { roots: json.roots!, cut: json.cut };
  }

  /** The ways from one function to another that pass no function twice, shortest first. */
  async callPaths(
    from: Subject,
    to: Subject,
    options: CallOptions = {},
  ): Promise<{ paths: { depth: number; functions: CalledFunction[] }[]; cut: string[] }> {
    expectFields(options, CALL_OPTIONS);
    const question = { ...options, to: writtenOf(to) };
    const { json } = await this.#answer((context) => callGraph(context, writtenOf(from), question));
    return { paths: json.paths!, cut: json.cut };
  }

  /** The `#include` lines of a file. With `library`, system headers are followed too. */
  async includes(file: string, options: IncludeOptions & { library?: boolean } = {}): Promise<IncludeLine[]> {
    expectFields(options, { transitive: "boolean", depth: "count", library: "boolean" });
    return this.#list((context) => includes(context, expectPath(file, "The file"), options));
  }

  /** The lines that include a file. */
  async includers(file: string, options: IncludeOptions = {}): Promise<IncludeLine[]> {
    expectFields(options, { transitive: "boolean", depth: "count" });
    return this.#list((context) => includers(context, expectPath(file, "The file"), options));
  }

  /** The compiler's errors and then its warnings, for files and folders or else for the whole build. */
  async diagnostics(
    files: string | string[] = [],
    options: ParseListeners = {},
  ): Promise<ProjectDiagnostic[]> {
    expectFields(options, LISTENERS);
    const paths = [files].flat().map((file) => expectPath(file, "A file"));
    return this.#list((context) => diagnostics(context, paths), options);
  }

  /** Changes files only with `write`, and then all or none. Throws the reason if the rename is refused. */
  async rename(
    subject: Subject,
    newName: string,
    options: { write?: boolean; unconfirmed?: boolean } = {},
  ): Promise<Rename> {
    expectFields(options, { write: "boolean", unconfirmed: "boolean" });
    const [written, name] = [writtenOf(subject), expectText(newName, "The new name")];
    const done = await this.#answer((context) => rename(context, written, name, options));
    if (!done) throw new UserError(`No symbol found for ${written}.`);
    return { ...done, diff: decodeBytes(done.diff.toString("latin1")) };
  }

  /** Streams the matching nodes of the whole build, each once. Leaving the loop ends the search. */
  async *nodes(filter: NodeFilter = {}, options: ParseListeners = {}): AsyncGenerator<SyntaxNode, undefined> {
    expectFields(filter, { kind: "texts", name: "string", type: "string", file: "texts", in: "string" });
    expectFields(options, LISTENERS);
    const context = await this.#context(options);
    const wanted = { ...filter, kind: listIn(filter.kind), file: listIn(filter.file) };
    for await (const found of nodes(context, wanted, options.onWarning ?? warn)) yield* found;
  }

  /** All notes, or those on a subject. Those whose symbol is gone come last. */
  async notes(
    options: { subject?: Subject; tag?: string | string[]; author?: string } = {},
  ): Promise<Note[]> {
    expectOptions(options, ["subject", "tag", "author"]);
    const { subject, tag, author } = options;
    expectFields({ tag, author }, { tag: "texts", author: "string" });
    const written = subject === undefined ? undefined : writtenOf(subject);
    return this.#list((context) => notes.list(context, written, { tag: listIn(tag), author }));
  }

  async addNote(
    subject: Subject,
    text: string,
    options: { tags?: string[]; author?: string } = {},
  ): Promise<Note> {
    expectFields(options, { tags: "texts", author: "string" });
    const content = {
      text: expectText(text, "The text"),
      tags: listIn(options.tags),
      author: options.author,
    };
    const note = await this.#answer((context) => notes.add(context, writtenOf(subject), content));
    if (!note) throw new UserError(`No symbol found for ${writtenOf(subject)}.`);
    return note;
  }

  /** Gives the note that it has removed, or null if none has the id. */
  async removeNote(id: string): Promise<Note | null> {
    const [removed] = await this.#list((context) => notes.removeById(context, expectText(id, "The id")));
    return removed ?? null;
  }

  /** Parses a file with the project's flags, in this process. The unit outlives the project. */
  async parse(file: string, options: { unsaved?: UnsavedFiles } = {}): Promise<TranslationUnit> {
    expectOptions(options, ["unsaved"]);
    const path = realPath(resolve(this.root, expectPath(file, "The file")));
    if (!unsavedTexts(this.root, options.unsaved).has(path)) sourcePath(path);
    const { command, host } = await this.#whileOpen(() => planOf(this.#served, path));
    useLibclang((await toolsOf(this.#served)).libclang);
    return TranslationUnit.ofCommand((command ?? host)!, this.root, options.unsaved);
  }

  /** Ends any indexing, and closes the index. A script ends by itself without this too. */
  async close(): Promise<void> {
    this.#closing.abort(new UserError("The project is closed."));
    await this.#served.stop();
  }

  /** A result that closing has cut short is no result. */
  async #whileOpen<Value>(action: () => Promise<Value>): Promise<Value> {
    const { signal } = this.#closing;
    signal.throwIfAborted();
    return action().finally(() => signal.throwIfAborted());
  }

  async #compareWithDisk(): Promise<void> {
    const served = this.#served;
    await this.#whileOpen(() => assertUsable(served));
    this.#isIndexing = true;
    served.enableIndexing();
    served.recheckAll();
    served.load();
  }

  async #context({ onProgress }: ParseListeners = {}): Promise<QueryContext> {
    if (!this.#isIndexing) await this.#compareWithDisk();
    await this.#whileOpen(() => assertUsable(this.#served));
    const wait = { signal: this.#closing.signal, onProgress };
    return { workspace: this.#workspace, project: this.#served, folder: this.root, isAbsolute: true, wait };
  }

  async #answer<Value>(
    question: (context: QueryContext) => Promise<Value>,
    listeners?: ParseListeners,
  ): Promise<Value> {
    const context = await this.#context(listeners);
    // A signal of its own, or each question would leave a listener on that of the project.
    const ask = (signal: AbortSignal): Promise<Value> =>
      question({ ...context, wait: { ...context.wait, signal } });
    return (await this.#whileOpen(() => until(this.#closing.signal, ask)))!;
  }

  async #list<Item>(
    question: (context: QueryContext) => Promise<Listing<Item>>,
    listeners?: ParseListeners,
  ): Promise<Item[]> {
    const found = await this.#answer(question, listeners);
    for (const message of found.warnings) (listeners?.onWarning ?? warn)(message);
    return found.items();
  }

  async #ask<Value>(
    subject: Subject,
    question: (workspace: Workspace, target: Target) => Promise<{ value: Value }>,
  ): Promise<Value> {
    const target = parseSubject(writtenOf(subject), this.root);
    return (await this.#answer(({ workspace }) => question(workspace, target))).value;
  }

  #places(found: Location[]): ShownPlace[] {
    return found.map(placeShower(this.root, null));
  }
}

function writtenOf(subject: Subject): string {
  const about = subject instanceof Entity ? (subject.position ?? subject.name) : subject;
  if (typeof about !== "object" || about === null) return expectText(about, "The subject");
  const { path, line, column } = about;
  if (!Number.isInteger(line) || !Number.isInteger(column))
    throw new TypeError("A position must have a path, and whole numbers as its line and column.");
  return `${expectPath(path, "The path")}:${line}:${column}`;
}

function listIn(texts: string | string[] | undefined): string[] | undefined {
  return texts?.length ? [texts].flat() : undefined;
}

function warn(message: string): void {
  process.emitWarning(message, "ClindexWarning");
}
