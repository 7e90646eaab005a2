import { once } from "node:events";
import { append } from "../../base/collections.js";
import { ABSENT } from "../../base/facts.js";
import type { Disk } from "../../base/files/disk.js";
import type { Steps } from "../../base/turns.js";
import { Corpus } from "../../build/preprocess/corpus.js";
import type { SourceFile } from "../../build/preprocess/source-files.js";
import { isStoreFault, type IndexCache } from "../../index/cache.js";
import type { Focus, UnfinishedUnits } from "../../index/unfinished.js";
import type { Unit, Units } from "../../index/units.js";
import type { BuildScan } from "./build-scan.js";
import { Evidence } from "./evidence.js";
import type { Indexer } from "./indexer.js";
import { Relevance } from "./relevance.js";
import type { Want } from "./wants.js";

export interface DemandOptions {
  indexer: Indexer;
  cache: IndexCache;
  disk: Disk;
  units: () => Units;
  withSystemUses: boolean;
  /** The query can do with unfinished units. */
  isFocused: boolean;
}

/** The sources that spell these words are started on before the scan, up to `limit` of them. */
interface Start {
  words: string[];
  limit?: number;
}

/** A stored unit shows what units like it would store, so some are traced too. */
const STORED_PER_PENDING = 4;
/** A query looks for changed files when it starts, and this often while it waits. */
const REFRESH_MS = 10_000;
/** Preparing outlasts the wait that starts it, and nothing tells when the query is over. */
const MAX_PREPARING_MS = 30_000;
const TRACES_CHECKED = 2;
const MAX_SEARCHED_WORDS = 12;

/** Has the units indexed that one query needs. */
export class Demand {
  /** The wants that no pending unit can add to, as long as no more become pending. */
  private readonly met = new Set<string>();

  private generation = -1;
  private refreshed = -Infinity;
  private pulled = 0;
  private isPrepared = false;

  constructor(private readonly options: DemandOptions) {}

  get meetsUnfinished(): boolean {
    return this.options.isFocused && !this.options.indexer.unfinished().isEmpty;
  }

  unmet(wants: Want[]): Want[] {
    const { generation } = this.options.indexer;
    if (generation !== this.generation) {
      this.met.clear();
      this.refreshed = -Infinity;
    }
    this.generation = generation;
    return wants.filter((want) => !this.met.has(JSON.stringify(want)));
  }

  /** Resolves when the wants are met, or when more is indexed of what they need. `asker` is the query's own unit. */
  async pull(wants: Want[], asker: Unit | undefined, signal: AbortSignal): Promise<void> {
    const { indexer, cache, disk, units, withSystemUses, isFocused } = this.options;
    const words = wants.flatMap((want) =>
      want.kind === "name" && want.level === "uses" && !want.isInternal ? want.name : [],
    );
    let before: UnfinishedUnits | undefined;
    const needed = await this.withScan(signal, { words }, (scan, pending) => {
      const keys = new Set(pending.map(({ key }) => key));
      const all = units();
      before = isFocused ? indexer.unfinished() : undefined;
      const evidence = new Evidence(
        cache.store,
        disk,
        (key) => !keys.has(key) && all.get(key) !== undefined,
        before,
      );
      return new Relevance({
        scan,
        evidence,
        pending,
        successorOf: (key) => indexer.successorOf(key),
        asker,
        withSystemUses,
        batch: Math.max(indexer.jobs, this.pulled),
      }).neededFor(wants);
    });
    if (!needed) return;
    const { whole, focused, focus } = needed;
    if (whole.length + focused.length === 0) for (const want of wants) this.met.add(JSON.stringify(want));
    // One that was stored meanwhile may have brought what is needed.
    const after = before && indexer.unfinished();
    const left = focused.filter(({ key }) => !after?.has(key) || before!.has(key));
    this.pulled += whole.length + left.length;
    if (!isFocused) return this.indexed([...left, ...whole], signal);
    await Promise.all([this.indexed(left, signal, focus), this.indexed(whole, signal)]);
  }

  /** Starts the scan, for a query about `word` that will need it once its own file is parsed. */
  prepare(word: string | undefined): void {
    // The word may turn out to be a local's, so only the other workers are given its sources.
    const guess = { words: word ? [word] : [], limit: this.options.indexer.jobs };
    if (!this.isPrepared)
      void this.withScan(AbortSignal.timeout(MAX_PREPARING_MS), guess, (scan) => scan.search.prepare());
    this.isPrepared = true;
  }

  /** The words in pending units that hold `text`, the closest first. */
  async wordsWith(text: string, signal: AbortSignal): Promise<string[]> {
    const words = (await this.withScan(signal, { words: [] }, (scan) => scan.search.wordsWith(text))) ?? [];
    return [...words].sort((a, b) => a.length - b.length).slice(0, MAX_SEARCHED_WORDS);
  }

  private async indexed(units: Unit[], signal: AbortSignal, focus?: Focus): Promise<void> {
    const { indexer } = this.options;
    const unserved = indexer.demand(units, signal, focus);
    for (const { key } of units) {
      while (!signal.aborted && indexer.isPending(key) && unserved.has(key))
        await once(indexer, "progress", { signal }).catch(() => {});
    }
  }

  /** Undefined if the scan ends first, since nothing is pending any more, or if the index must be repaired. */
  private async withScan<Result>(
    signal: AbortSignal,
    start: Start,
    steps: (scan: BuildScan, pending: Unit[]) => Steps<Result>,
  ): Promise<Result | undefined> {
    const { indexer, units } = this.options;
    if (indexer.isIdle) return undefined;
    const { scan } = indexer;
    return scan.enqueue(async () => {
      if (signal.aborted) return undefined;
      const isDue = Date.now() - this.refreshed > REFRESH_MS;
      if (isDue) await scan.refresh();
      const { pending } = indexer;
      if (pending.some(({ key }) => !scan.get(key))) {
        const stored = units().all.filter(({ key }) => !indexer.isPending(key));
        await scan.trace([...pending, ...stored.slice(0, STORED_PER_PENDING * pending.length)], {
          meanwhile: this.startOnSources(scan, pending, start, signal),
        });
      }
      if (isDue) this.refreshed = Date.now();
      try {
        if (scan.isClosed) return undefined;
        this.checkTraces(scan);
        return await scan.run(
          steps(
            scan,
            pending.filter(({ key }) => indexer.isPending(key)),
          ),
          signal,
        );
      } catch (error) {
        if (!isStoreFault(error)) throw error;
        indexer.emit("fault", error);
        return undefined;
      }
    });
  }

  /** A source that spells one of the words is needed whatever the scan finds, so its parse need not wait for that. */
  private *startOnSources(
    { files }: BuildScan,
    units: Unit[],
    { words, limit }: Start,
    signal: AbortSignal,
  ): Steps {
    const sources = new Map<SourceFile | undefined, Unit[]>();
    for (const unit of units) yield append(sources, files.at(unit.command.file), unit);
    const corpus = new Corpus(
      files,
      [...sources.keys()].filter((file) => file !== undefined),
      () => [],
    );
    const spelling = new Set<Unit>();
    for (const word of words)
      for (const { file } of yield* corpus.spellingsOf(word))
        for (const unit of sources.get(file)!) spelling.add(unit);
    const { indexer, isFocused } = this.options;
    const unfinished = isFocused ? indexer.unfinished() : undefined;
    const due = [...spelling].filter(({ key }) => !unfinished?.has(key));
    indexer.demand(due.slice(0, limit), signal, unfinished && { words, paths: [] });
  }

  /** If libclang has read a project's file that a trace lacks, the traces of units with such flags cannot be relied on. */
  private checkTraces(scan: BuildScan): void {
    const { indexer, cache } = this.options;
    const { store } = cache;
    const due = scan.units.filter(
      (unit) => !unit.isChecked && !unit.isOpaque && !indexer.isPending(unit.key),
    );
    for (const unit of due.slice(0, TRACES_CHECKED)) {
      unit.isChecked = true;
      const traced = new Set(unit.readings.map(({ file }) => file.path));
      const missed = store
        .variantsOfUnit(unit.key)
        .some(
          ({ path, contentHash }) =>
            !traced.has(path) &&
            contentHash !== ABSENT &&
            store.rowInUnit(unit.key, path)?.declarationsOnly === false,
        );
      if (missed) for (const other of scan.units) other.isOpaque ||= other.builtIns === unit.builtIns;
    }
  }
}
