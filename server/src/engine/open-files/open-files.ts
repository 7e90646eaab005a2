import { EventEmitter } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { sortedBy } from "../../base/collections.js";
import type { Diagnostic } from "../../base/diagnostic.js";
import type { Variant } from "../../base/facts.js";
import type { FilePosition } from "../../base/position.js";
import type { LiveJob, LiveResult, VariantFacts } from "../../frontend/jobs/protocol.js";
import type { UnitQueries } from "../../frontend/jobs/unit-queries.js";
import { isStoreFault, type IndexCache } from "../../index/cache.js";
import { IN_MEMORY } from "../../index/database.js";
import type { LiveFacts } from "../../index/snapshot.js";
import { Store } from "../../index/store.js";
import { guessInputs } from "../../index/units.js";
import { putUnit, removeUnits } from "../../index/writer.js";
import { reasonFor, WorkerLost } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";
import type { Contexts, Plan } from "./contexts.js";
import type { Documents } from "./documents.js";
import { DraftGain } from "./draft-gain.js";
import { liveJobFor } from "./parse-job.js";

/**
 * How long after a change a file is parsed unasked: its own change, and one in a file that it includes. A quick
 * reparse holds up little, so its own change waits only as long as that took, down to `least`.
 */
const DELAY_MS = { least: 50, own: 150, included: 700 };

const MIN_PATIENCE_MS = 4000;
const FIRST_PATIENCE_MS = 20_000;
const STUCK_CHECK_MS = 250;

interface LiveUnit {
  worker: Worker;
  plan?: Plan;
  /** The last parse is of an older text, or there is none. */
  isOutdated: boolean;
  /** Something besides the file's own text has changed. */
  isStale: boolean;
  running?: Promise<void>;
  /** Somebody waits for the whole parse, which one draft after another would put off. */
  isAwaited?: boolean;
  /** How long a parse may take before it counts as stuck. */
  patienceMs: number;
  reparseMs?: number;
  timer?: NodeJS.Timeout;
  facts?: LiveFacts;
  /** The last one, which serves all who ask about the same place in the same text. */
  draft?: { key: string; facts: Promise<LiveFacts | undefined> };
  draftGain: DraftGain;
  inputs: Set<string>;
}

interface Events {
  diagnostics: [path: string, diagnostics: Diagnostic[]];
  failure: [path: string, reason: string];
  dropped: [flags: string[]];
  /** What a unit depends on, with the content that it read where that is known. */
  inputs: [inputs: { path: string; contentHash?: string }[]];
  fault: [Error];
}

/** Keeps a translation unit for each open file in a worker, and the latest facts of each in `overlay`. */
export class OpenFiles extends EventEmitter<Events> {
  readonly overlay: Store;
  private readonly units = new Map<string, LiveUnit>();

  constructor(
    private readonly documents: Documents,
    private readonly contexts: Contexts,
    private readonly cache: IndexCache,
    private readonly workers: Worker[],
  ) {
    super();
    this.overlay = new Store(cache.store.root, IN_MEMORY);
  }

  get paths(): string[] {
    return [...this.units.keys()];
  }

  /** Undefined unless they are of the text as it is now. */
  factsOf(path: string): LiveFacts | undefined {
    const facts = this.units.get(path)?.facts;
    return facts?.own.contentHash === this.documents.hashOf(path) ? facts : undefined;
  }

  isParsing(path: string): boolean {
    return this.units.get(path)?.running !== undefined;
  }

  isCurrent(path: string): boolean {
    const unit = this.units.get(path);
    return unit !== undefined && !unit.isOutdated && !unit.running;
  }

  /** A file's text has changed, in the editor or on disk. */
  changed(path: string): void {
    for (const [file, unit] of this.units) {
      if (file === path)
        this.schedule(
          file,
          unit,
          Math.max(DELAY_MS.least, Math.min(unit.reparseMs ?? Infinity, DELAY_MS.own)),
        );
      // A first parse that is under way may be reading it.
      else if (unit.inputs.has(path) || (unit.running && !unit.facts)) this.renew(file, unit);
    }
  }

  /** Parses again the files whose command has changed, or all. */
  replan({ all = false, isIndexing = false } = {}): void {
    for (const [path, unit] of this.units) {
      if (!unit.plan) continue;
      const plan = this.planFor(path);
      // While indexing finds ever nearer includers, any will do.
      const isGoodEnough = isIndexing && plan.host && unit.plan.host && unit.plan.unit;
      if (all || !(isGoodEnough || isDeepStrictEqual(plan, unit.plan))) this.renew(path, unit);
    }
  }

  /** Where stored facts can answer, the first questions get the processor before the parse does. */
  open(path: string, isStored: boolean): void {
    this.schedule(path, this.unitFor(path), isStored ? DELAY_MS.own : 0);
  }

  /** The disk has changed under an open file. That matters only if its bytes now differ from those parsed. */
  diskChanged(path: string): void {
    const hash = this.documents.hashOf(path);
    for (const [file, unit] of this.units) {
      const { facts } = unit;
      const read = facts && [facts.own, ...facts.others].find((variant) => variant.path === path);
      if (read ? read.contentHash !== hash : file === path || unit.inputs.has(path)) this.renew(file, unit);
    }
  }

  /** Resolves when the file has been parsed as it is now, or cannot be. */
  async update(path: string): Promise<void> {
    const unit = this.unitFor(path);
    if (unit.running) {
      const watch = setInterval(() => this.abandonIfStuck(unit), STUCK_CHECK_MS);
      unit.isAwaited = true;
      await unit.running.finally(() => clearInterval(watch));
      unit.isAwaited = false;
    }
    // Whoever comes first after that starts the one parse that serves all who waited.
    if (unit.isOutdated && !unit.running && this.units.get(path) === unit) {
      this.avoidStuckWorker(path, unit);
      unit.running = this.parse(path, unit).finally(() => (unit.running = undefined));
    }
    await unit.running;
  }

  /**
   * Facts that are right for one position of a file that has been edited since its last parse, and come much
   * sooner than the next. They last until the next draft. Undefined if that parse must be awaited.
   */
  draft({ path, position }: FilePosition): Promise<LiveFacts | undefined> | undefined {
    const { documents } = this;
    const unit = this.units.get(path);
    if (!unit?.facts || !unit.isOutdated || unit.isStale || !documents.isEdited(path)) return undefined;
    const key = [
      unit.facts.own.fingerprint,
      documents.hashOf(path),
      position.line,
      position.character,
    ].join();
    if (unit.draft?.key === key) return unit.draft.facts;
    if (unit.running || unit.isAwaited || !unit.draftGain.isWorthTrying) return undefined;
    const start = Date.now();
    const job = { path, text: documents.textOf(path)!, unsaved: documents.unsaved, position };
    const facts = unit.worker
      .run("draft", job)
      .then((own) => {
        if (own) unit.draftGain.drafted(Date.now() - start);
        if (!own || !unit.facts || this.units.get(path) !== unit) return undefined;
        this.put(`draft ${path}`, path, [own.variant], [own]);
        // Who asks about a name has stopped typing.
        if (unit.isOutdated && own.variant.contentHash === documents.hashOf(path))
          this.schedule(path, unit, 0);
        return unit.isOutdated && !unit.isStale ? { ...unit.facts, own: own.variant } : undefined;
      })
      // The whole parse will meet the same trouble, and report it.
      .catch(() => undefined)
      .finally(() => (unit.running = undefined));
    unit.running = facts.then(() => {});
    unit.draft = { key, facts };
    return facts;
  }

  /** Makes later drafts quicker, if it can. */
  async addLeanUnit(path: string): Promise<boolean> {
    const unit = this.unitFor(path);
    const isAdded = await unit.worker.run("lean", { path, unsaved: this.documents.unsaved });
    if (isAdded) unit.draftGain = new DraftGain();
    return isAdded;
  }

  /**
   * Asks the file's translation unit. With `anyParse`, one of an earlier text will do, as long as only the
   * file's own text has changed. Undefined if the file cannot be parsed.
   */
  async query<Answer>(
    path: string,
    name: keyof UnitQueries,
    question: unknown,
    { anyParse = false } = {},
  ): Promise<Answer | undefined> {
    const unit = this.unitFor(path);
    if (!anyParse || unit.isStale || !unit.facts) await this.update(path);
    for (let attempt = 0; attempt < 2 && unit.facts; attempt++) {
      const reply = await unit.worker.run("query", { path, name, question });
      if (reply) return reply.answer as Answer;
      // It was evicted, or went with its worker.
      unit.isOutdated = unit.isStale = true;
      await this.update(path);
    }
    return undefined;
  }

  /** A parse that is taking far longer than the last should hold up no answer about other files. */
  isStuck(path: string): boolean {
    const unit = this.units.get(path);
    return unit?.running !== undefined && unit.worker.busyMs > unit.patienceMs;
  }

  close(path: string): void {
    const unit = this.units.get(path);
    if (!unit) return;
    clearTimeout(unit.timer);
    this.units.delete(path);
    removeUnits(this.overlay, [`own ${path}`, `others ${path}`, `draft ${path}`]);
    const { worker } = unit;
    if (this.loadOf(worker) === 0) void worker.stop();
    else if (worker.isRunning) worker.run("close", path).catch(() => {});
  }

  async stop(): Promise<void> {
    for (const { timer } of this.units.values()) clearTimeout(timer);
    this.units.clear();
    await Promise.all(this.workers.map((worker) => worker.close()));
  }

  /** The text that hangs the parser may have been mended since. Patience grows, in case it was only slow. */
  private abandonIfStuck(unit: LiveUnit): void {
    if (!unit.isOutdated || unit.worker.busyMs <= unit.patienceMs) return;
    unit.patienceMs *= 3;
    void unit.worker.stop();
  }

  private avoidStuckWorker(path: string, unit: LiveUnit): void {
    const free =
      unit.worker.busyMs > MIN_PATIENCE_MS ? this.workers.find(({ busyMs }) => busyMs === 0) : undefined;
    if (!free) return;
    unit.worker.run("close", path).catch(() => {});
    unit.worker = free;
    unit.isStale = true;
  }

  private unitFor(path: string): LiveUnit {
    let unit = this.units.get(path);
    if (!unit) {
      const worker = sortedBy(this.workers, (one) => [this.loadOf(one)])[0]!;
      this.units.set(
        path,
        (unit = {
          worker,
          isOutdated: true,
          isStale: true,
          patienceMs: FIRST_PATIENCE_MS,
          draftGain: new DraftGain(),
          inputs: new Set(),
        }),
      );
    }
    return unit;
  }

  private loadOf(worker: Worker): number {
    return [...this.units.values()].filter((unit) => unit.worker === worker).length;
  }

  private renew(path: string, unit: LiveUnit): void {
    unit.isStale = true;
    this.schedule(path, unit, DELAY_MS.included);
  }

  private schedule(path: string, unit: LiveUnit, delayMs: number): void {
    unit.isOutdated = true;
    clearTimeout(unit.timer);
    if (this.documents.has(path)) unit.timer = setTimeout(() => void this.update(path), delayMs);
  }

  private planFor(path: string): Plan {
    const includer = [...this.units].find(
      ([file, { facts }]) => file !== path && facts?.others.some((other) => other.path === path),
    )?.[1].plan;
    const host = includer?.host ?? includer?.command;
    return this.contexts.planFor(path, this.documents.traitsOf(path), host?.file === path ? undefined : host);
  }

  private async parse(path: string, unit: LiveUnit, mayRetry = true): Promise<void> {
    clearTimeout(unit.timer);
    try {
      const job = this.jobFor(path, unit);
      unit.isOutdated = unit.isStale = false;
      const start = Date.now();
      const result = await unit.worker.run("live", job);
      const { wasSlow } = unit.draftGain;
      if (result.others) unit.patienceMs = Math.max(MIN_PATIENCE_MS, 4 * (Date.now() - start));
      else unit.draftGain.reparsed((unit.reparseMs = Date.now() - start));
      if (this.units.get(path) !== unit) return;
      this.accept(path, unit, result);
      // The next change clears the timer. Drafts work without that unit, so a failure needs no report.
      if (wasSlow && !unit.isOutdated)
        unit.timer = setTimeout(() => void this.addLeanUnit(path).catch(() => {}), DELAY_MS.own);
    } catch (error) {
      if (this.units.get(path) !== unit) return;
      unit.isStale = true;
      if (isStoreFault(error)) this.emit("fault", error);
      const isInnocent = isStoreFault(error) || (error instanceof WorkerLost && error.wasKilled);
      if (isInnocent && mayRetry) return this.parse(path, unit, false);
      this.fail(path, unit, error);
    }
  }

  private jobFor(path: string, unit: LiveUnit): LiveJob {
    const { documents, cache } = this;
    cache.store.database.assertWhole();
    unit.isOutdated = false;
    if (unit.isStale || !unit.plan) unit.plan = this.planFor(path);
    const others = [...this.units.values()].flatMap(({ facts }) => facts?.others ?? []);
    return {
      ...liveJobFor(path, unit.plan, documents, cache.store),
      indexFile: cache.file,
      isStale: unit.isStale,
      known: [...this.overlay.knownFingerprints(others.map(({ fingerprint }) => fingerprint))],
    };
  }

  private put(key: string, path: string, variants: Variant[], extracted: VariantFacts[]): void {
    const facts = new Map(extracted.map((one) => [one.variant.fingerprint, one.facts]));
    putUnit(this.overlay, { key, path, errors: 0, variants, inputs: [] }, ({ fingerprint }) =>
      facts.get(fingerprint),
    );
  }

  private accept(path: string, unit: LiveUnit, { own, others, diagnostics, dropped }: LiveResult): void {
    this.put(`own ${path}`, path, [own.variant], [own]);
    removeUnits(this.overlay, unit.draft ? [`draft ${path}`] : []);
    unit.draft = undefined;
    if (others) {
      this.put(`others ${path}`, path, others.variants, others.extracted);
      unit.inputs = new Set([...others.variants, ...others.inputs].map((input) => input.path));
    }
    const { unit: built, command, host } = unit.plan!;
    unit.facts = {
      own: own.variant,
      others: others?.variants ?? unit.facts?.others ?? [],
      unit: built,
      language: (command ?? host)!.language,
    };
    if (others) this.emit("inputs", [own.variant, ...others.variants, ...others.inputs]);
    if (dropped.length > 0) this.emit("dropped", dropped);
    if (!unit.isOutdated && this.documents.has(path)) this.emit("diagnostics", path, diagnostics);
  }

  private fail(path: string, unit: LiveUnit, error: unknown): void {
    const reason = reasonFor(error);
    const command = unit.plan?.host ?? unit.plan?.command;
    unit.facts = undefined;
    unit.inputs = new Set(command ? guessInputs(command) : []);
    this.emit(
      "inputs",
      [path, ...unit.inputs].map((input) => ({ path: input })),
    );
    this.emit("failure", path, reason);
    if (this.documents.has(path)) this.emit("diagnostics", path, []);
  }
}
