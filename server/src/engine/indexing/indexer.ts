import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import { sortedBy } from "../../base/collections.js";
import { isStoreFault } from "../../index/cache.js";
import { UnfinishedUnits, type Focus } from "../../index/unfinished.js";
import type { Unit } from "../../index/units.js";
import { dropOrphans, removeUnits, saveStamps } from "../../index/writer.js";
import { reasonFor, WorkerLost } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";
import { BuildScan, type ScanOptions } from "./build-scan.js";
import { byLikelihood, findIncluder } from "./includers.js";
import type { SharedPchs } from "./shared-pch.js";
import { Staleness, type StalenessOptions } from "./staleness.js";
import { UnitQueue } from "./unit-queue.js";
import { WorkerPool } from "./worker-pool.js";

/** For a file that changes during every parse. Its next change starts the count again. */
const MAX_ATTEMPTS = 3;
/** A worker past this is replaced, since freed memory is seldom returned. */
const RECYCLE_MB = 1500;
/** Up to so many urgent units for each worker, starting at once gains more than finishing a parse or sharing a PCH. */
const FEW_PER_WORKER = 6;

export interface Progress {
  done: number;
  total: number;
}

export interface IncluderSearch {
  isOver: boolean;
  unit?: Unit;
}

/** A unit that is being indexed. */
interface Task {
  unit: Unit;
  worker: Worker;
  isUrgent: boolean;
  focus: Focus | undefined;
  /** Its worker is being ended for a unit that a query waits for. */
  isPreempted?: boolean;
  /** Set while it waits for a worker again. */
  resume?: (nothing?: unknown) => void;
}

interface Events {
  /** After each unit, and whenever more become due. `done` equals `total` when nothing is left. */
  progress: [Progress];
  /** Stored facts have followed a change without a parse. */
  relocated: [];
  failure: [path: string, reason: string];
  dropped: [flags: string[]];
  fault: [Error];
}

export interface IndexerOptions extends StalenessOptions {
  workers: Worker[];
  /** Index only what is asked for, until `demandAll`. */
  isOnDemand?: boolean;
  /** For the scan. */
  newWorker: () => Worker;

  sharedPchs: SharedPchs | undefined;
  /** Stores a unit without a parse, if an index from elsewhere has it as it is here, and returns whether it did. */
  supply?: (key: string, replaces: string[], focus?: Focus) => boolean;
}

/** Keeps the stored index in step with the build and the disk. */
export class Indexer extends EventEmitter<Events> {
  /** The keys of the units that have been given to libclang. */
  readonly parsed = new Set<string>();
  /** Grows whenever units become pending. */
  generation = 0;
  private readonly waiting = new UnitQueue();
  private readonly running = new Map<string, Task>();

  private readonly attempts = new Map<string, number>();
  private readonly staleness: Staleness;
  private readonly pool: WorkerPool;
  private readonly builtIns: ScanOptions["builtIns"] = new Map();
  private readonly includers = new Map<string, IncluderSearch>();
  private openScan: BuildScan | undefined;

  private done = 0;

  private isStopped = false;

  constructor(private readonly options: IndexerOptions) {
    super();
    this.staleness = new Staleness(options, () => {
      // The scan of the pending units may have read the old texts.
      this.generation++;
      this.emit("relocated");
    });
    this.pool = new WorkerPool({
      ...options,
      indexFile: () => options.cache.file,
      expectsWork: () => this.openScan?.isBusy === true,
    });
    this.setMaxListeners(0);
  }

  get progress(): Progress {
    return { done: this.done, total: this.done + this.waiting.size + this.running.size };
  }

  get isIdle(): boolean {
    return this.waiting.size + this.running.size === 0;
  }

  get pending(): Unit[] {
    return [...[...this.running.values()].map(({ unit }) => unit), ...this.waiting.units];
  }

  get isOnDemand(): boolean {
    return this.options.isOnDemand === true;
  }

  get jobs(): number {
    return this.options.workers.length;
  }

  /** The pending unit that will replace a stored one. */
  successorOf(key: string): Unit | undefined {
    const { units } = this.options;
    const path = (units.get(key) ? undefined : this.staleness.pathOfObsolete(key)) ?? "";
    return [units.get(key), ...units.of(path)].find((unit) => unit && this.isPending(unit.key));
  }

  isPending(key: string): boolean {
    return this.waiting.has(key) || this.running.has(key);
  }

  /** As the store has them now. */
  unfinished(): UnfinishedUnits {
    return new UnfinishedUnits(this.options.cache.store, this.options.disk);
  }

  /** What the pending units read. It is dropped when none is left. */
  get scan(): BuildScan {
    return (this.openScan ??= new BuildScan({
      root: this.options.cache.store.root,
      builtIns: this.builtIns,
      ask: (commands) => this.pool.askBuiltIns(commands),
    }));
  }

  /** Starts the search for a pending unit that includes the file. A `progress` event follows when it ends. */
  includerOf(path: string): IncluderSearch {
    const known = this.includers.get(path);
    if (known && (!known.unit || this.isPending(known.unit.key))) return known;
    if (this.isIdle) return { isOver: true };
    const search: IncluderSearch = { isOver: false };
    this.includers.set(path, search);
    void findIncluder(this.scan, byLikelihood(this.pending, this.options.units, path), path).then((unit) => {
      Object.assign(search, { unit, isOver: true });
      if (!this.isIdle) this.emit("progress", this.progress);
    });
    return search;
  }

  /** Compares the whole index with `units` and the disk, and starts on what differs. */
  reconcile(units = this.options.units): void {
    this.options.units = units;
    const { due, failures } = this.staleness.ofAll();
    this.waiting.replace(this.waiting.units.filter(({ key }) => units.get(key)));
    for (const [path, reason] of failures) this.emit("failure", path, reason);
    this.enqueue(due);
  }

  filesChanged(paths: string[]): void {
    const due = this.staleness.after(paths);
    if (due.length === 0) return;
    this.enqueue(due);
    this.prioritize(paths.flatMap((path) => this.options.units.of(path)));
  }

  /** Puts units that are waiting before all others. */
  prioritize(units: Unit[]): void {
    this.waiting.prioritize(units);
    if (this.pool.free > 0 && this.waiting.nextUrgent) this.advance();
  }

  /** Until the result is called, only units that a query waits for are started. */
  hold(): () => void {
    this.waiting.holds++;
    return () => {
      if (--this.waiting.holds === 0 && !this.isIdle) this.advance();
    };
  }

  /**
   * Starts on units that a query waits for until `signal`, at the cost of parses that nobody waits for. A key leaves
   * the result when its unit has been stored unfinished, which a `focus` allows.
   */
  demand(units: Unit[], signal: AbortSignal, focus?: Focus): ReadonlySet<string> {
    if (units.length === 0 || signal.aborted) return new Set();
    const keys = this.waiting.demanded.add(
      units.map(({ key }) => key),
      focus,
      signal,
    );
    const waiting = units.filter(({ key }) => this.waiting.has(key) || this.running.get(key)?.resume);
    const isFew = waiting.length <= FEW_PER_WORKER * this.jobs;
    const planned = this.isOnDemand && !isFew ? this.options.sharedPchs?.plan(waiting) : undefined;
    const tasks = [...this.running.values()];
    const free = this.pool.free + tasks.filter(({ isPreempted, resume }) => isPreempted && !resume).length;
    const others = tasks.filter((task) => !this.isDemanded(task) && !task.isPreempted && task.worker.isBusy);
    const youngest = sortedBy(others, ({ isUrgent, worker }) => [isUrgent, worker.busyMs]);
    for (const task of youngest.slice(0, isFew ? Math.max(0, waiting.length - free) : 0)) {
      task.isPreempted = true;
      void task.worker.stop();
    }
    this.prioritize(planned ?? units);
    return keys;
  }

  demandAll(): void {
    if (!this.isOnDemand) return;
    this.options.isOnDemand = false;
    const { units } = this.waiting;
    this.waiting.replace(this.options.sharedPchs?.plan(units) ?? units);
    this.advance();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.waiting.replace([]);
    this.running.clear();
    this.dropScan();
    this.emit("progress", this.progress);
    await this.pool.close();
    this.options.sharedPchs?.clear();
    this.options.sharedPchs?.save(() => true);
    if (this.parsed.size > 0) this.guarded(() => this.options.cache.store.database.emptyLog());
  }

  private enqueue(units: Unit[]): void {
    if (this.isStopped) return;
    if (this.isIdle) this.done = 0;
    this.generation++;
    this.includers.clear();
    for (const unit of (this.isOnDemand ? undefined : this.options.sharedPchs?.plan(units)) ?? units) {
      this.attempts.delete(unit.key);
      // One that is running is checked against the disk when it ends.
      if (!this.running.has(unit.key)) this.waiting.add(unit);
    }
    this.advance();
  }

  private advance(): void {
    while (this.pool.free > 0) {
      const urgent = this.waiting.nextUrgent;
      const isUrgent = urgent !== undefined;
      const suspended = [...this.running.values()].filter(({ resume }) => resume);
      const task = suspended.find((one) => this.isDemanded(one)) ?? (isUrgent ? undefined : suspended[0]);
      if (task) {
        task.worker = this.pool.take();
        task.resume!();
        task.resume = undefined;
        continue;
      }
      // While a group's header is being built, other work comes first.
      const mustWait = (key: string): boolean => this.options.sharedPchs?.isAwaitingHeader(key) === true;
      const unit = urgent ?? (this.isOnDemand ? undefined : this.waiting.nextInLine(mustWait));
      if (!unit) break;
      this.waiting.delete(unit.key);
      const focus = this.waiting.demanded.focusFor(unit.key);
      this.running.set(unit.key, { unit, worker: this.pool.take(), isUrgent, focus });
      void this.work(this.running.get(unit.key)!);
    }
    if (this.running.size === 0) this.rest();
    this.emit("progress", this.progress);
  }

  private rest(): void {
    const { cache, disk, sharedPchs } = this.options;
    if (this.isIdle) this.dropScan();
    if (this.isIdle) sharedPchs?.clear();
    sharedPchs?.save((key) => this.options.units.get(key) !== undefined);
    if (this.done > 0) this.guarded(() => dropOrphans(cache.store));
    this.guarded(() => saveStamps(cache.store, disk.takeNewStamps()));
    if (this.isIdle) void this.pool.dismiss();
    else this.pool.linger();
  }

  private isDemanded({ unit }: Task): boolean {
    return this.waiting.demanded.has(unit.key);
  }

  private dropScan(): void {
    this.openScan?.close();
    this.openScan = undefined;
    this.includers.clear();
  }

  private async work(task: Task): Promise<void> {
    const { unit } = task;
    const { key } = unit;
    const attempt = (this.attempts.get(key) ?? 0) + 1;
    this.attempts.set(key, attempt);
    const { store } = this.options.cache;
    let fault: Error | undefined;
    let isFinished = false;
    let isServed = false;
    try {
      // Leaves the caller's transaction and loop.
      await Promise.resolve();
      // Another editor may have done it meanwhile.
      isFinished = !this.staleness.takeRetry(key) && this.staleness.isCurrent(key);
      // No unit is parsed a third time.
      if (task.focus && this.unfinished().has(key)) task.focus = undefined;
      if (!isFinished && !(attempt === 1 && (await this.isSupplied(task)))) await this.index(task, attempt);
      if (this.isStopped) return;
      isServed = task.focus !== undefined && this.unfinished().has(key);
      if (isServed) this.attempts.delete(key);
      else this.options.sharedPchs?.finished(unit);
      if (!this.options.units.get(key)) removeUnits(store, [key]);
      isFinished ||=
        !this.options.units.get(key) ||
        this.staleness.isCurrent(key) ||
        this.attempts.get(key) === MAX_ATTEMPTS;
    } catch (error) {
      // A fault of a store that has since been replaced is over.
      if (store === this.options.cache.store) fault = error as Error;
    }
    if (this.isStopped) return;
    const { worker } = task;
    if (worker.rssMB > RECYCLE_MB) await worker.stop();
    this.running.delete(key);
    this.pool.give(worker);
    if (isFinished) this.done++;
    else this.waiting.add(unit);
    if (isServed) this.waiting.demanded.storedUnfinished(key);
    if (!isFinished && (isServed ? this.isDemanded(task) : task.isUrgent)) this.waiting.prioritize([unit]);
    if (fault) this.emit("fault", fault);
    if (!this.isStopped) this.advance();
  }

  private async isSupplied({ unit: { key, command }, focus }: Task): Promise<boolean> {
    const { supply } = this.options;
    if (!supply) return false;
    // The copying is done in this process, where questions must get their turn.
    await setImmediate();
    return this.isStopped || supply(key, this.staleness.replacedBy(command.file), focus);
  }

  /** The task's worker. A job that is preempted starts again when nothing is more urgent. */
  private workerOf(task: Task): Pick<Worker, "run"> {
    const run: Worker["run"] = async (name, job) => {
      for (;;) {
        task.isPreempted = false;
        try {
          return await task.worker.run(name, job);
        } catch (error) {
          if (!task.isPreempted || this.isStopped) throw error;
        }
        await new Promise((resume) => {
          task.resume = resume;
          this.pool.give(task.worker);
          this.advance();
        });
      }
    };
    return { run };
  }

  private async index(task: Task, attempt: number): Promise<void> {
    const { unit, focus } = task;
    const worker = this.workerOf(task);
    const isUrgent = task.isUrgent && this.waiting.urgentCount <= FEW_PER_WORKER * this.jobs;
    const { cache, sharedPchs } = this.options;
    const { key, command } = unit;
    const replaces = this.staleness.replacedBy(command.file);
    const shared =
      attempt === 1 ? await sharedPchs?.headerFor(unit, isUrgent ? undefined : worker) : undefined;
    try {
      this.parsed.add(key);
      const job = { indexFile: cache.file, key, command, replaces, shared, focus };
      const { dropped, refusal } = await worker.run("index", job);
      if (shared) sharedPchs?.tried(unit, shared, refusal);
      if (dropped.length > 0) this.emit("dropped", dropped);
    } catch (error) {
      if (isStoreFault(error)) throw error;
      const mayBeInnocent = shared !== undefined || (error instanceof WorkerLost && error.wasKilled);
      if (this.isStopped || (mayBeInnocent && attempt < MAX_ATTEMPTS)) return;
      const failure = reasonFor(error);
      this.staleness.storeFailure(unit, failure, replaces);
      this.emit("failure", command.file, failure);
    }
  }

  private guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!isStoreFault(error)) throw error;
      queueMicrotask(() => this.emit("fault", error));
    }
  }
}
