import { EventEmitter } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { holdCacheEntry } from "../../base/cache/leases.js";
import { noteCacheGrowth } from "../../base/cache/sweep.js";
import { UNUSED_INCLUDE, type Diagnostic } from "../../base/diagnostic.js";
import type { Input, Variant } from "../../base/facts.js";
import type { Stamped } from "../../base/files/disk.js";
import { comparePositions, type Position } from "../../base/position.js";
import { isCxx, isSource } from "../../build/flags/language.js";
import type { AstFacts, AstResult, FileJob } from "../../frontend/jobs/protocol.js";
import { isStoreFault, type IndexCache } from "../../index/cache.js";
import type { LiveFacts } from "../../index/snapshot.js";
import { guessInputs, type Unit } from "../../index/units.js";
import { includeContext } from "../../syntax/preamble.js";
import { SourceText } from "../../syntax/source-text.js";
import { reasonFor, WorkerLost } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";
import type { Plan } from "./contexts.js";
import type { Documents } from "./documents.js";
import { FileAst } from "./file-ast.js";
import { fileJob } from "./file-job.js";
import type { FullParser } from "./full-parser.js";
import { LateDiagnostics } from "./late-diagnostics.js";
import type { Overlay } from "./overlay.js";
import { UnusedIncludes } from "./unused-includes.js";

/** How much of a file's meaning a query needs. Each includes those before it. */
export type Depth =
  /** The name at one position, and its declarations. */
  | "name"
  | "file"
  /** Also the facts of the files that it includes. */
  | "headers"
  /** Also what follows from the function bodies of those files. */
  | "bodies";

/** A full parse follows a pause of several times its own cost, within these bounds. */
const LONG_PAUSE_MS = { least: 5000, most: 15_000, factor: 3 };
/** If the user is mending what only a full parse shows, it comes sooner. */
const SHORT_PAUSE_MS = 1000;

/** What the files of a project have in common. */
export interface LiveContext {
  documents: Documents;
  cache: IndexCache;
  overlay: Overlay;
  fullParser: FullParser;
  includeWorker: Worker;
  wantsUnusedIncludes(path: string): boolean;
  isIndexing(): boolean;
  events: EventEmitter<LiveEvents>;
  planFor(path: string): Plan;
  shown(path: string, plan: Plan | undefined, diagnostics: Diagnostic[]): Diagnostic[];
  isPending(unit: Unit): boolean;
  /** Resolves when a unit that includes the file is known, or none is likely to be soon. */
  findIncluder(path: string): Promise<void>;
  chooseWorker(): Worker;
  spareWorker(): Worker | undefined;
}

/** The outcome of parsing a file as it is on disk. */
export interface SavedParse {
  unitKey: string;
  diagnostics: Diagnostic[];
  /** With their content hashes. The file itself is one. */
  inputs: Map<string, string | undefined>;
}

export interface LiveEvents {
  savedParse: [path: string, parse: SavedParse];
  diagnostics: [path: string, diagnostics: Diagnostic[]];
  failure: [path: string, reason: string];
  dropped: [flags: string[]];
  /** What a unit depends on, with the content that it read where that is known. */
  inputs: [inputs: { path: string; contentHash?: string }[], stamps?: Map<string, Stamped>];
  fault: [Error];
}

interface OwnFacts extends Partial<Pick<AstFacts, "position" | "factoryCalls">> {
  variant: Variant;
  hasBodies: boolean;
  /** They describe what the file uses of its headers. */
  withHeaders: boolean;
}

/**
 * A file whose facts come from a parse of its own and not from the index. An open file has an AST without its
 * headers' function bodies, which is quick. The rest comes from a full parse in the background.
 */
export class LiveFile {
  plan: Plan | undefined;
  /** Undefined for a closed file, which gets only a full parse. */
  ast: FileAst | undefined;
  /** Only for an open source, since a header may include something for its users. */
  unusedIncludes: UnusedIncludes | undefined;
  private own: OwnFacts | undefined;
  /** The unit's other files, for as long as the file's `includeContext` is `context`. */
  private others: { variants: Variant[]; context: string } | undefined;
  private inputs = new Map<string, string | undefined>();
  private readonly late = new LateDiagnostics();
  /** The text of the last full parse, and of the last failure of any parse. */
  private checkedHash: string | undefined;
  private failedHash: string | undefined;
  private releasePreamble: (() => void) | undefined;
  private awaitsIndexer = false;
  private fullParseMs = 0;
  private pause: NodeJS.Timeout | undefined;
  /** Counts the changes to anything but the file's own text. */
  private generation = 0;

  constructor(
    readonly path: string,
    private readonly context: LiveContext,
  ) {}

  private get hash(): string {
    return this.context.documents.hashOf(this.path);
  }

  private get text(): string {
    return this.context.documents.textOf(this.path) ?? "";
  }

  /** The AST is the same as a full parse would give. */
  private get astHasBodies(): boolean {
    const recipe = this.ast?.last?.recipe;
    return recipe !== undefined && (!recipe.preamble || !isCxx(recipe.command.language));
  }

  /** The files of its unit, as far as they are known. */
  get headers(): Input[] {
    return this.others?.variants ?? this.ast?.last?.headers ?? [];
  }

  get isEditedHeader(): boolean {
    return this.plan?.host !== undefined && this.context.documents.isEdited(this.path);
  }

  get diagnostics(): Diagnostic[] {
    const own = this.ast?.last?.diagnostics ?? [];
    const all = this.astHasBodies && this.late.isEmpty ? own : this.late.joinedWith(this.text, own);
    return this.context.shown(this.path, this.plan, [
      ...all,
      ...(this.unusedIncludes?.hintsIn(this.text) ?? []),
    ]);
  }

  /** Resolves after the first parse, and the queries that were waiting for it. */
  open(): Promise<void> {
    let isFirst = true;
    this.ast ??= new FileAst(this.context.chooseWorker(), {
      jobFor: async (isInvalid) => {
        if (isFirst) await this.context.findIncluder(this.path);
        isFirst = false;
        if (isInvalid) this.plan = undefined;
        return { ...this.job(), isInvalid, isSaved: this.context.documents.includesAsSaved(this.path) };
      },
      spareWorker: () => this.context.spareWorker(),
      parsed: (result) => this.parsed(result),
      failed: (error) => this.fail(error),
    });
    if (isSource(this.path))
      this.unusedIncludes ??= new UnusedIncludes(this.ast, {
        worker: this.context.includeWorker,
        isWanted: () => this.context.wantsUnusedIncludes(this.path),
        isIndexing: () => this.context.isIndexing(),
        job: () => this.job(),
        isEdited: () => this.context.documents.isEdited(this.path),
        changed: () => this.context.events.emit("diagnostics", this.path, this.diagnostics),
      });
    // Its process starts while the command is being found.
    void this.ast.worker.prestart();
    this.ast.invalidate(0);
    return this.ast.update().then(() => this.ast?.worker.drained());
  }

  edited(): void {
    clearTimeout(this.pause);
    this.context.fullParser.cancel(this.path);
    this.unusedIncludes?.cancel();
    this.ast?.edited();
  }

  /** The hash of what was read at a path. Undefined if nothing was, and "" if that is not known. */
  hashRead(path: string): string | undefined {
    if (this.inputs.has(path)) return this.inputs.get(path) ?? "";
    // A first parse that is under way may be reading it.
    if (this.ast?.isParsing && !this.ast.last) return "";
    return this.others?.variants.find((variant) => variant.path === path)?.contentHash;
  }

  /** `changed` is a file that it reads. Without one, its command has changed. */
  invalidate(changed?: string): void {
    this.generation++;
    this.others = this.checkedHash = this.failedHash = undefined;
    clearTimeout(this.pause);
    this.context.fullParser.cancel(this.path);
    // The rest of a header's host is not in its AST.
    const isInAst = changed === undefined || !this.ast?.last || this.inputs.has(changed);
    if (isInAst || this.own?.hasBodies) this.own = undefined;
    if (changed === undefined) this.plan = undefined;
    if (isInAst) this.ast?.invalidate();
  }

  /** Those of the present text, or with `mayBeOld` of any. Without a `position`, they must be of the whole file. */
  facts(position?: Position, mayBeOld = false): LiveFacts | undefined {
    const { own, plan } = this;
    if (!own || !plan || !covers(own, position)) return undefined;
    if (!mayBeOld && own.variant.contentHash !== this.hash) return undefined;
    const others = this.knownOthers() ?? this.headers.map((header) => ({ ...header, fingerprint: "" }));
    return { own: own.variant, others, unit: plan.unit, language: (plan.command ?? plan.host)!.language };
  }

  /** True also if the file cannot be parsed, since waiting would bring nothing. */
  has(depth: Depth, position?: Position): boolean {
    const { own, hash } = this;
    if (this.failedHash === hash) return true;
    if (own?.variant.contentHash !== hash || !covers(own, depth === "name" ? position : undefined))
      return false;
    if (!this.knownOthers()) return own.withHeaders && (depth === "name" || depth === "file");
    return depth !== "bodies" || own.hasBodies;
  }

  /** Whether the facts may lack a constructor behind a call that starts here, or anywhere. */
  mayLackConstructor(start?: Position): boolean {
    const calls = this.own?.factoryCalls ?? [];
    return calls.some((call) => !start || comparePositions(call, start) === 0);
  }

  /** Takes a step towards `has`. The text may change meanwhile, so the caller checks again. */
  async fetch(depth: Depth, position?: Position, isUrgent = true): Promise<void> {
    const { ast, path, generation } = this;
    const needsOthers = (depth === "headers" || depth === "bodies") && !this.knownOthers();
    if (!ast || needsOthers || (depth === "bodies" && !this.astHasBodies)) return this.parseFully(true);
    const withHeaders = !this.knownOthers();
    const job = { path, withHeaders, position: depth === "name" ? position : undefined };
    try {
      const facts = await ast.ask(isUrgent, (worker) =>
        this.has(depth, position) ? Promise.resolve(null) : worker.run("facts", job),
      );
      if (!facts || generation !== this.generation || this.has(depth, position)) return;
      this.context.overlay.putOwn(facts);
      this.own = {
        variant: facts.variant,
        position: facts.position,
        factoryCalls: facts.factoryCalls,
        hasBodies: this.astHasBodies,
        withHeaders,
      };
    } catch (error) {
      if (!(error instanceof WorkerLost && error.wasKilled)) this.fail(error);
    }
  }

  indexChanged(): void {
    if (this.awaitsIndexer) this.check();
  }

  /** Plans a full parse if that may show more than the AST has. */
  check(): void {
    const { ast, plan, path, hash } = this;
    const { documents, cache } = this.context;
    clearTimeout(this.pause);
    if (!this.awaitsIndexer) this.unusedIncludes?.schedule();
    this.awaitsIndexer = false;
    if (
      !ast?.last ||
      ast.last.contentHash !== hash ||
      !plan ||
      this.checkedHash === hash ||
      !ast.last.recipe.preamble
    )
      return;
    const { unit } = plan;
    const isAsIndexed =
      unit !== undefined && ![path, ...this.inputs.keys()].some((file) => documents.isEdited(file));
    const inDoubt = !this.astHasBodies && LateDiagnostics.anyInDoubt(ast.last.diagnostics);
    if (isAsIndexed && !inDoubt) {
      // The indexer's own parse tells whether there is an error to look for.
      this.awaitsIndexer = this.context.isPending(unit);
      if (this.awaitsIndexer) return;
      if (cache.store.errorsOf(unit.key) === 0) return this.setLate(hash, []);
    }
    if (!isAsIndexed && this.astHasBodies && this.late.isEmpty && this.knownOthers()) return;
    // Half-typed code is not worth seconds of the processor.
    const hasErrors = ast.last.diagnostics.some(({ severity }) => severity === "error");
    if (hasErrors && documents.isEdited(path) && this.late.isEmpty) return;
    const { least, most, factor } = LONG_PAUSE_MS;
    const long = Math.min(Math.max(least, factor * this.fullParseMs), most);
    const delayMs = !documents.isEdited(path) ? 0 : this.late.isEmpty ? long : SHORT_PAUSE_MS;
    this.pause = setTimeout(() => void this.parseFully(false), delayMs);
  }

  close(): void {
    this.generation++;
    clearTimeout(this.pause);
    this.ast?.close();
    this.unusedIncludes?.cancel();
    this.releasePreamble?.();
    this.context.fullParser.cancel(this.path);
  }

  private job(): FileJob {
    return fileJob(this.path, (this.plan ??= this.context.planFor(this.path)), this.context);
  }

  /** From the last full parse, or from the index if no edit can have changed what the file includes. */
  private knownOthers(): Variant[] | undefined {
    const { documents, cache } = this.context;
    const context = includeContext(SourceText.fromText(this.text));
    if (this.others?.context === context) return this.others.variants;
    const unit = this.plan?.unit;
    if (!unit || this.context.isPending(unit) || !documents.includesAsSaved(this.path)) return undefined;
    const variants = cache.store.variantsOfUnit(unit.key).filter(({ path }) => path !== this.path);
    if (!cache.store.rowInUnit(unit.key, this.path) || variants.some(({ path }) => documents.isEdited(path)))
      return undefined;
    return (this.others = { variants, context }).variants;
  }

  private parsed({ built }: AstResult): void {
    const { path } = this;
    const { events, documents } = this.context;
    const { contentHash } = this.ast!.last!;
    this.failedHash = undefined;
    this.ast!.expectHash(this.hash);
    if (contentHash === this.hash) events.emit("diagnostics", path, this.diagnostics);
    if (built) {
      const inputs = [...built.headers, ...built.otherInputs];
      this.inputs = new Map(inputs.map(({ path, contentHash }) => [path, contentHash]));
      this.releasePreamble?.();
      this.releasePreamble = built.recipe.preamble && holdCacheEntry(built.recipe.preamble.file);
      if (built.isPreambleNew) noteCacheGrowth();
      if (built.dropped.length > 0) events.emit("dropped", built.dropped);
      events.emit("inputs", inputs, built.stamps);
    }
    const unitKey = this.plan?.unit?.key;
    if (unitKey && contentHash === this.hash && !documents.isEdited(path) && this.late.isEmpty) {
      const inputs = new Map(this.inputs).set(path, contentHash);
      events.emit("savedParse", path, {
        unitKey,
        diagnostics: this.diagnostics.filter(({ option }) => option !== UNUSED_INCLUDE),
        inputs,
      });
    }
    this.check();
  }

  private async parseFully(isAwaited: boolean): Promise<void> {
    const { path, generation } = this;
    const { fullParser, overlay, events, cache } = this.context;
    clearTimeout(this.pause);
    try {
      const [job, start] = [this.job(), Date.now()];
      const result = await fullParser.run(
        { ...job, indexFile: cache.file, known: overlay.fingerprints },
        isAwaited,
      );
      if (!result || generation !== this.generation || this.own?.variant === result.own.variant) return;
      this.fullParseMs = Date.now() - start;
      overlay.putOthers(path, result);
      this.others = { variants: result.others, context: includeContext(SourceText.fromText(job.text)) };
      if (job.contentHash === this.hash) {
        overlay.putOwn(result.own);
        this.own = { variant: result.own.variant, hasBodies: true, withHeaders: false };
      }
      const inputs = [...result.others, ...result.otherInputs];
      if (!this.ast) this.inputs = new Map(inputs.map((input) => [input.path, input.contentHash]));
      events.emit("inputs", inputs);
      void this.ast
        ?.update(false)
        .then(() => generation === this.generation && this.setLate(job.contentHash, result.diagnostics));
    } catch (error) {
      if (generation !== this.generation) return;
      if (isStoreFault(error)) events.emit("fault", error);
      else if (isAwaited) this.fail(error);
    }
  }

  private setLate(hash: string, full: Diagnostic[]): void {
    const last = this.ast?.last;
    if (last?.contentHash !== hash || hash !== this.hash) return;
    const before = this.diagnostics;
    this.checkedHash = hash;
    this.late.set(this.text, last.diagnostics, last.recipe.preamble ? full : []);
    if (!isDeepStrictEqual(before, this.diagnostics))
      this.context.events.emit("diagnostics", this.path, this.diagnostics);
  }

  private fail(error: unknown): void {
    const { path, plan } = this;
    const { events, documents } = this.context;
    if (isStoreFault(error)) return void events.emit("fault", error);
    const command = plan?.host ?? plan?.command;
    this.own = undefined;
    this.failedHash = this.hash;
    this.inputs = new Map((command ? guessInputs(command) : []).map((input) => [input, undefined]));
    events.emit(
      "inputs",
      [path, ...this.inputs.keys()].map((input) => ({ path: input })),
    );
    events.emit("failure", path, reasonFor(error));
    if (documents.has(path) && !this.ast?.last) events.emit("diagnostics", path, []);
  }
}

function covers(facts: OwnFacts, position: Position | undefined): boolean {
  return !facts.position || (position !== undefined && comparePositions(facts.position, position) === 0);
}
