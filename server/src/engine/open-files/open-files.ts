import { EventEmitter } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { sortedBy } from "../../base/collections.js";
import type { AstQuestion, Explanation } from "../../base/explanation.js";
import { isAssembly } from "../../build/flags/language.js";
import type { InlayHint } from "../../base/inlay-hint.js";
import type { Range } from "../../base/position.js";
import type { Jobs } from "../../frontend/jobs/protocol.js";
import type { Worker } from "../workers/worker.js";
import { ClosedAst } from "./closed-ast.js";
import type { Contexts, Plan } from "./contexts.js";
import { fileJob } from "./file-job.js";
import { FullParser } from "./full-parser.js";
import { LiveFile, type LiveContext, type LiveEvents } from "./live-file.js";
import { Overlay } from "./overlay.js";
import { shownDiagnostics } from "./shown-diagnostics.js";

export interface OpenFilesOptions extends Pick<
  LiveContext,
  | "documents"
  | "cache"
  | "isPending"
  | "findIncluder"
  | "includeWorker"
  | "wantsUnusedIncludes"
  | "isIndexing"
> {
  contexts: Contexts;
  astWorkers: Worker[];
  completionWorker: Worker;
  fullParseWorker: Worker;
  closedFileWorker: Worker;
}

/** The open files of a project, and the few closed ones that are parsed for a query. */
export class OpenFiles extends EventEmitter<LiveEvents> {
  readonly overlay: Overlay;
  /** Files outside the build whose parse counts for now, since a rename has to edit them. */
  readonly guests = new Set<string>();
  private readonly files = new Map<string, LiveFile>();
  private readonly context: LiveContext;
  private readonly closedAst: ClosedAst;

  constructor(private readonly options: OpenFilesOptions) {
    super();
    const { astWorkers, cache, fullParseWorker } = options;
    this.overlay = new Overlay(cache.store.root);
    this.closedAst = new ClosedAst(options.closedFileWorker, options.documents);
    this.context = {
      ...options,
      overlay: this.overlay,
      fullParser: new FullParser(fullParseWorker),
      events: this,
      planFor: (path) => this.planFor(path),
      shown: (...about) => shownDiagnostics(options.contexts.build, ...about),
      // A second process costs memory, so it starts only when the first is busy.
      chooseWorker: () =>
        sortedBy(astWorkers, (worker) => [Math.min(this.parsesOn(worker), 2), !worker.isRunning])[0]!,
      spareWorker: () => astWorkers.find(({ isBusy }) => !isBusy),
    };
  }

  get paths(): string[] {
    return [...this.files.keys()];
  }

  /** It stays live until `close`. */
  file(path: string): LiveFile {
    let file = this.files.get(path);
    if (!file) this.files.set(path, (file = new LiveFile(path, this.context)));
    return file;
  }

  find(path: string): LiveFile | undefined {
    return this.files.get(path);
  }

  isStuck(path: string): boolean {
    return this.find(path)?.ast?.isStuck ?? false;
  }

  /** A file's text has changed in the editor. */
  edited(path: string): void {
    this.find(path)?.edited();
    this.changed(path);
  }

  /** A file may differ from what the parses have read, in the editor or on disk. */
  changed(path: string): void {
    const hash = this.options.documents.hashOf(path);
    for (const file of this.files.values()) {
      const read = file.path === path ? undefined : file.hashRead(path);
      if (read !== undefined && read !== hash) file.invalidate(path);
    }
    const ast = this.find(path)?.ast;
    if (!ast?.isParsing) ast?.expectHash(hash);
    this.find(path)?.check();
  }

  /** The build or the index has changed. Parses again the files whose command has, or all. */
  replan({ all = false, isIndexing = false } = {}): void {
    for (const file of this.files.values()) {
      if (!file.plan) continue;
      const plan = this.planFor(file.path);
      // Any includer will do while indexing finds ever nearer ones.
      const isGoodEnough = isIndexing && plan.host && file.plan.host && file.plan.unit;
      if (all || !(isGoodEnough || isDeepStrictEqual(plan, file.plan))) file.invalidate();
      else file.indexChanged();
    }
  }

  /** Tells the diagnostics again, since the configuration may show others of them. */
  republish(): void {
    for (const file of this.files.values())
      if (file.ast?.last && file.ast.isCurrent) this.emit("diagnostics", file.path, file.diagnostics);
  }

  /** Runs in a worker of its own, so that it waits for no parse but the file's first. Undefined if that fails. */
  async complete<Name extends "complete" | "signatures" | "prepareCompletion">(
    path: string,
    name: Name,
    question: Parameters<Jobs[Name]>[0]["question"],
  ): Promise<ReturnType<Jobs[Name]> | undefined> {
    const { completionWorker, documents } = this.options;
    const ast = this.find(path)?.ast;
    if (ast && !ast.canComplete) await ast.update();
    if (!ast?.last || isAssembly(ast.last.recipe.command.language)) return undefined;
    const { recipe, headers } = ast.last;
    const { unsaved } = documents;
    unsaved.delete(path);
    if (recipe.preamble) for (const header of headers) unsaved.delete(header.path);
    const host = this.find(path)?.plan?.host;
    return completionWorker.run(name, { recipe, unsaved, host, question } as Parameters<Jobs[Name]>[0]);
  }

  /** Asks the AST of an open file, or one that is made of a closed file for this. */
  async explain(path: string, question: AstQuestion): Promise<Explanation | undefined> {
    const ask = (worker: Worker): Promise<Explanation | null | undefined> =>
      worker.run("explain", { ...question, path });
    const ast = this.find(path)?.ast;
    if (ast) return (await ast.ask(true, ask)) ?? undefined;
    return (await this.closedAst.ask(fileJob(path, this.planFor(path), this.options), ask)) ?? undefined;
  }

  async inlayHints(path: string, range: Range): Promise<InlayHint[] | undefined> {
    const settings = this.options.contexts.build.configOf(path).hints;
    const { enabled = true, parameterNames = true, deducedTypes = true, typeNameLimit } = settings;
    if (!enabled) return [];
    const hints = await this.find(path)?.ast?.ask(false, (worker) =>
      worker.run("inlayHints", { path, range }),
    );
    return hints?.filter(({ kind, text }) =>
      kind === "parameter" ? parameterNames : deducedTypes && text.length <= (typeNameLimit || Infinity),
    );
  }

  close(path: string): void {
    const file = this.find(path);
    if (!file) return;
    file.close();
    this.files.delete(path);
    this.overlay.remove(path);
    const worker = file.ast?.worker;
    const others = [...this.files.values()].flatMap(({ ast }) => ast?.worker ?? []);
    if (others.length === 0) void this.options.completionWorker.stop();
    if (worker && !others.includes(worker)) void worker.stop();
    else if (worker?.isRunning) worker.run("close", path).catch(() => {});
  }

  async stop(): Promise<void> {
    const { astWorkers, completionWorker, includeWorker } = this.options;
    for (const file of this.files.values()) file.close();
    this.files.clear();
    await Promise.all(
      [...astWorkers, completionWorker, includeWorker, this.context.fullParser, this.closedAst].map(
        (worker) => worker.close(),
      ),
    );
  }

  private parsesOn(worker: Worker): number {
    return [...this.files.values()].filter(({ ast }) => ast?.worker === worker && !ast.isCurrent).length;
  }

  private planFor(path: string): Plan {
    const { contexts, documents } = this.options;
    const includer = [...this.files.values()].find(
      (file) => file.path !== path && file.headers.some((header) => header.path === path),
    )?.plan;
    const host = includer?.host ?? includer?.command;
    return contexts.planFor(path, documents.traitsOf(path), host?.file === path ? undefined : host);
  }
}
