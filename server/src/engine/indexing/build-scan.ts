import { memoize, uniqueBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { inTurns, type Steps } from "../../base/turns.js";
import { Corpus } from "../../build/preprocess/corpus.js";
import { preprocessorFlags, type BuiltIns, type PreprocessorFlags } from "../../build/preprocess/flags.js";
import { Preprocessor, type Reading, type Trace } from "../../build/preprocess/preprocessor.js";
import { SourceFiles, type SourceFile } from "../../build/preprocess/source-files.js";
import { WordSearch } from "../../build/preprocess/word-search.js";
import type { Unit } from "../../index/units.js";
import { assemblyFilesOf, isImporter, isOpaqueAssembly } from "./languages.js";

export interface ScannedUnit extends Unit, Trace {
  /** The same object for units with the same compiler flags. */
  builtIns: BuiltIns | undefined;
  /** Its trace has been compared with its parse. */
  isChecked?: boolean;
  isImporter?: boolean;
}

/** One time that a unit enters a file. */
export interface Visit {
  unit: ScannedUnit;
  /** In the unit's `readings`. */
  position: number;
  reading: Reading;
}

export interface ScanOptions {
  root: string;
  ask: (commands: Command[]) => Promise<(BuiltIns | undefined)[]>;
  /** By flags. They outlive a scan, since asking takes a process. */
  builtIns: Map<string, BuiltIns | undefined>;
}

/** More than a trace can have readings. */
const POSITIONS = 2 ** 16;

/** Which files units read, and which of their branches, found without a parse. Units are traced on demand. */
export class BuildScan {
  readonly files: SourceFiles;
  units: ScannedUnit[] = [];
  private preprocessor: Preprocessor;
  private words: WordSearch | undefined;
  private readonly byKey = new Map<string, ScannedUnit>();
  /** A unit's index and a position in one number, since there are millions. */
  private readonly visits = new Map<SourceFile, number[]>();
  private readonly ending = new AbortController();
  private queue: Promise<unknown> = Promise.resolve();
  private tasks = 0;

  constructor(private readonly options: ScanOptions) {
    this.files = new SourceFiles(options.root);
    this.preprocessor = new Preprocessor(this.files, true);
  }

  get isClosed(): boolean {
    return this.ending.signal.aborted;
  }

  get isBusy(): boolean {
    return this.tasks > 0;
  }

  /** Over the files that the traced units read. */
  get search(): WordSearch {
    const readingsOf = memoize((file: SourceFile) => this.preprocessor.readingsOf(file));
    const corpus = (): Corpus => new Corpus(this.files, [...this.visits.keys()], readingsOf);
    return (this.words ??= new WordSearch(corpus(), assemblyFilesOf(this.units)));
  }

  get(key: string): ScannedUnit | undefined {
    return this.byKey.get(key);
  }

  visitsOf(file: SourceFile | undefined): Visit[] {
    return ((file && this.visits.get(file)) ?? []).map((packed) => {
      const [unit, position] = [this.units[Math.floor(packed / POSITIONS)]!, packed % POSITIONS];
      return { unit, position, reading: unit.readings[position]! };
    });
  }

  /** Undefined if the scan is closed first. */
  run<Result>(steps: Steps<Result>, ...signals: AbortSignal[]): Promise<Result | undefined> {
    return inTurns(steps, this.ending.signal, ...signals);
  }

  /** Runs `task` when the earlier ones are done. Only a task may call `trace` or `refresh`. */
  enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    this.tasks++;
    const result = this.queue.then(task).finally(() => this.tasks--);
    this.queue = result.catch(() => {});
    return result;
  }

  /** Drops the traces if a file that they rest on has changed. */
  async refresh(): Promise<void> {
    if (!(await this.run(this.files.forgetChanged()))) return;
    this.words = undefined;
    this.preprocessor = new Preprocessor(this.files, true);
    this.units = [];
    this.byKey.clear();
    this.visits.clear();
  }

  /** Traces the units in order, up to the first that `isGoal`, which it returns. `meanwhile` runs while libclang is asked. */
  async trace(
    units: Unit[],
    { isGoal, meanwhile }: { isGoal?: (unit: ScannedUnit) => boolean; meanwhile?: Steps } = {},
  ): Promise<ScannedUnit | undefined> {
    const setups = (await this.run(this.setupsOf(units))) ?? new Map<Unit, Setup>();
    const { builtIns, ask } = this.options;
    const unasked = uniqueBy(setups.values(), ({ key }) => key).filter(({ key }) => !builtIns.has(key));
    const commands = unasked.map(({ command, flags }) => ({ ...command, arguments: flags.rest }));
    const [answers] = await Promise.all([
      commands.length > 0 ? ask(commands) : [],
      meanwhile && this.run(meanwhile),
    ]);
    answers.forEach((answer, at) => builtIns.set(unasked[at]!.key, answer));
    return this.run(this.traceAll(units, setups, isGoal));
  }

  close(): void {
    this.ending.abort();
  }

  private *setupsOf(units: Unit[]): Steps<Map<Unit, Setup>> {
    const setups = new Map<Unit, Setup>();
    const known = new Map<Command["arguments"], PreprocessorFlags>();
    for (const unit of units) {
      if (this.byKey.has(unit.key)) continue;
      const { command } = unit;
      const flags = known.get(command.arguments) ?? preprocessorFlags(command);
      known.set(command.arguments, flags);
      setups.set(unit, { command, flags, key: [command.language, ...flags.rest].join("\0") });
      yield;
    }
    return setups;
  }

  private *traceAll(
    units: Unit[],
    setups: Map<Unit, Setup>,
    isGoal?: (unit: ScannedUnit) => boolean,
  ): Steps<ScannedUnit | undefined> {
    for (const unit of units) {
      const scanned = this.byKey.get(unit.key) ?? (yield* this.add(unit, setups.get(unit)!));
      if (isGoal?.(scanned)) return scanned;
      yield;
    }
    return undefined;
  }

  private *add(unit: Unit, { flags, key }: Setup): Steps<ScannedUnit> {
    const builtIns = this.options.builtIns.get(key);
    const trace = yield* this.preprocessor.run(unit.command, flags, builtIns);
    const scanned: ScannedUnit = { ...unit, ...trace, builtIns, isOpaque: trace.isOpaque || !builtIns };
    scanned.isOpaque ||= isOpaqueAssembly(scanned, this.files);
    scanned.isImporter = isImporter(scanned, this.files);
    const first = (this.units.push(scanned) - 1) * POSITIONS;
    this.byKey.set(unit.key, scanned);
    this.words = undefined;
    trace.readings.forEach(({ file }, position) => {
      const visits = this.visits.get(file);
      if (visits) visits.push(first + position);
      else this.visits.set(file, [first + position]);
    });
    return scanned;
  }
}

interface Setup {
  command: Command;
  flags: PreprocessorFlags;
  /** Of its `BuiltIns`. */
  key: string;
}
