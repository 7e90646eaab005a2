import { dirname, resolve } from "node:path";
import { lowerBound, memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { mix } from "../../base/hash.js";
import type { Steps } from "../../base/turns.js";
import { Evaluator } from "./evaluator.js";
import type { BuiltIns, PreprocessorFlags } from "./flags.js";
import { ACTIVE, both, INACTIVE, not, type Effect, type MacroTable, type State } from "./macro-table.js";
import { SearchPath, type Header } from "./search-path.js";
import { Op, type Directive, type SourceFile, type SourceFiles } from "./source-files.js";

const MAX_DEPTH = 200;
/** Headers that include themselves can take exponential time. */
const MAX_VISITS = 50_000;
const DIRECTIVES_PER_STEP = 2000;
const MAX_REPLAYS = 24;

/** One way through a file's conditionals. Units that take the same way share it. */
export class Reading {
  /** `changes` has each offset at which the state changes, followed by that state. */
  constructor(
    readonly file: SourceFile,
    readonly isSystem: boolean,
    private readonly changes: number[],
  ) {}

  stateAt(offset: number): State {
    const { changes } = this;
    return changes[2 * lowerBound(changes.length / 2, (at) => changes[2 * at]! <= offset) - 1]!;
  }
}

/** What a unit reads. */
export interface Trace {
  /** In the order in which the files are entered. */
  readings: Reading[];
  /** For each of them, how many of those that follow it has included. */
  spans: number[];
  /** It may read more, since a file or a computed `#include` could not be followed. */
  isOpaque: boolean;
}

/** What including a header came to. It comes to the same wherever the macros that it read are the same. */
type Replay = Effect & Omit<Trace, "isOpaque">;

interface Frame {
  header: Header;
  position: number;
  /** The next directive. */
  at: number;
  state: State;
  /** Where its part of `changes` and of `branches` starts. */
  firstChange: number;
  firstBranch: number;
  isRecorded: boolean;
}

/** Follows a unit's directives as the compiler would, without looking at its code. It traces one unit at a time. */
export class Preprocessor {
  private readonly evaluator: Evaluator;
  private readonly macros: MacroTable;
  private readonly searchPaths = new Map<string, SearchPath>();
  /** By a hash of the changes. */
  private readonly readings = new Map<SourceFile, Map<number, Reading>>();
  private readonly replays = new Map<Header, Replay[]>();
  private readonly changes: number[] = [];
  /** For each open conditional: the state around it, then the state in which no branch has been taken. */
  private readonly branches: State[] = [];
  private readonly frames: Frame[] = [];
  private readonly rootsIn = memoize((folder: string) =>
    memoize((text: string): Header => ({ file: this.files.ofText(text), folder, next: 0, isSystem: false })),
  );
  private isMicrosoft = false;
  private trace!: Trace;
  private searchPath!: SearchPath;

  /** Unless it `knowsBuiltIns`, system headers are passed over and the compiler's own macros are unknown. */
  constructor(
    private readonly files: SourceFiles,
    knowsBuiltIns: boolean,
  ) {
    this.evaluator = new Evaluator(
      files,
      knowsBuiltIns,
      (name, isNext) => this.find(name, isNext) !== undefined,
    );
    this.macros = this.evaluator.macros;
  }

  *run(command: Command, flags: PreprocessorFlags, builtIns: BuiltIns | undefined): Steps<Trace> {
    const { files, frames } = this;
    const trace: Trace = (this.trace = { readings: [], spans: [], isOpaque: flags.isOpaque });
    frames.length = this.changes.length = this.branches.length = 0;
    this.searchPath = this.searchPathFor(command, flags, builtIns?.folders ?? []);
    this.macros.reset();
    this.isMicrosoft = builtIns?.isMicrosoft === true;
    const texts = [
      builtIns?.macros ?? "",
      ...flags.macros,
      ...flags.forced.map((name) => `#include "${name}"`),
    ];
    const roots = texts.map(this.rootsIn(command.directory));
    const main = files.at(command.file);
    if (main) roots.push({ file: main, folder: dirname(command.file), next: 0, isSystem: false });
    for (const root of roots) {
      this.enter(root, ACTIVE, false);
      while (frames.length > 0) if (this.advance(frames.at(-1)!)) yield;
    }
    return trace;
  }

  /** Each way through the file that a unit has taken. */
  readingsOf(file: SourceFile): Reading[] {
    return [...(this.readings.get(file)?.values() ?? [])];
  }

  /** Goes on until a file is entered or left. Returns whether that may have taken long. */
  private advance(frame: Frame): boolean {
    const { macros, frames } = this;
    const { directives, sets, once } = frame.header.file;
    macros.grow();
    for (let left = DIRECTIVES_PER_STEP; frame.at < directives.length; left--) {
      if (left === 0) return true;
      const directive = directives[frame.at++]!;
      const { op } = directive;
      if (op <= Op.Undef) {
        macros.setAll(sets, 2 * frame.at - 2, 2 * directive.next, frame.state);
        frame.at = directive.next;
      } else if (op <= Op.Endif) this.branch(frame, directive);
      else if (op === Op.Once) macros.set(once, 1, frame.state);
      else if (op === Op.Push) macros.push(directive.macro);
      else if (op === Op.Pop) macros.pop(directive.macro, frame.state);
      else {
        this.include(directive, frame.state);
        if (frames.at(-1) !== frame) return !this.readings.has(frames.at(-1)!.header.file);
      }
    }
    this.leave(frame);
    return false;
  }

  private branch(frame: Frame, directive: Directive): void {
    const { branches, changes } = this;
    if (directive.op === Op.If) branches.push(frame.state, frame.state);
    const untaken = branches.pop()!;
    if (directive.op === Op.Endif) return void changes.push(directive.start, (frame.state = branches.pop()!));
    const truth = untaken === INACTIVE ? INACTIVE : this.evaluator.test(directive);
    branches.push(both(untaken, not(truth)));
    frame.state = both(untaken, truth);
    if (directive.op === Op.Elif) changes.push(directive.start, untaken);
    changes.push(directive.end, frame.state);
    if (frame.state === INACTIVE) frame.at = directive.next;
  }

  private include(directive: Directive, state: State): void {
    const { trace, macros, evaluator } = this;
    const name = evaluator.headerNameIn(directive);
    const isTooMuch = this.frames.length > MAX_DEPTH || trace.readings.length > MAX_VISITS;
    if (name === undefined || isTooMuch) return void (trace.isOpaque = true);
    const header = this.find(name, directive.keyword === "include_next");
    if (!header) return;
    macros.grow();
    const { guard, entered, once } = header.file;
    const isGuarded = guard >= 0 && macros.get(entered) !== 0 ? evaluator.isDefined(guard) : INACTIVE;
    const isBarred = isGuarded || evaluator.isDefined(once);
    // A file that may have been read is read again once that is certain.
    if (isBarred === ACTIVE || (isBarred !== INACTIVE && state !== ACTIVE)) return;
    if (isGuarded !== INACTIVE) macros.set(guard, 0, ACTIVE);
    if (directive.keyword === "import") macros.set(once, 1, state);
    const replays = state === ACTIVE && !macros.hasStacked ? this.replays.get(header) : undefined;
    const replay = replays?.find(({ reads }) => macros.holds(reads));
    if (!replay) return this.enter(header, state, replays !== undefined && replays.length < MAX_REPLAYS);
    macros.setAll(replay.writes, 0, replay.writes.length, ACTIVE);
    replay.readings.forEach((reading, at) => {
      trace.readings.push(reading);
      trace.spans.push(replay.spans[at]!);
    });
  }

  private find(name: string, isNext: boolean): Header | undefined {
    const { frames, searchPath } = this;
    let header = searchPath.find(name, frames.at(-1)!.header, isNext);
    if (header || !name.startsWith('"') || !this.isMicrosoft) return header;
    // In Microsoft's mode, quotes also search the folders of the including files.
    for (let at = frames.length - 2; !header && at >= 0; at--)
      header = searchPath.find(name, frames[at]!.header, isNext);
    return header;
  }

  private enter(header: Header, state: State, mayRecord: boolean): void {
    const { trace, changes, macros } = this;
    this.frames.push({
      header,
      position: trace.spans.push(0) - 1,
      at: 0,
      state,
      firstChange: changes.length,
      firstBranch: this.branches.length,
      isRecorded: mayRecord && macros.startRecording(),
    });
    trace.readings.push(undefined!);
    changes.push(0, state);
    macros.grow();
    macros.set(header.file.entered, 1, ACTIVE);
    if (!header.file.words) trace.isOpaque = true;
  }

  private leave({ header, position, firstChange, firstBranch, isRecorded }: Frame): void {
    const { trace, changes, macros } = this;
    const { file, isSystem } = header;
    let hash = Number(isSystem);
    for (let at = firstChange; at < changes.length; at += 2)
      hash = mix(hash + changes[at]!, changes[at + 1]!);
    let known = this.readings.get(file);
    // What only one unit includes is not worth recording.
    if (known && !this.replays.has(header)) this.replays.set(header, []);
    if (!known) this.readings.set(file, (known = new Map<number, Reading>()));
    let reading = known.get(hash >> 1);
    if (!reading) known.set(hash >> 1, (reading = new Reading(file, isSystem, changes.slice(firstChange))));
    trace.readings[position] = reading;
    trace.spans[position] = trace.spans.length - position - 1;
    changes.length = firstChange;
    this.branches.length = firstBranch;
    this.frames.pop();
    const effect = isRecorded && macros.endRecording();
    if (!effect || trace.isOpaque || macros.hasStacked) return;
    this.replays
      .get(header)!
      .push({ ...effect, readings: trace.readings.slice(position), spans: trace.spans.slice(position) });
  }

  private searchPathFor({ directory }: Command, flags: PreprocessorFlags, system: string[]): SearchPath {
    const absolute = (folders: string[]): string[] => folders.map((folder) => resolve(directory, folder));
    const [quote, angle] = [absolute(flags.quoteFolders), absolute(flags.angleFolders)];
    const key = [quote, angle, system].join("\0");
    let path = this.searchPaths.get(key);
    if (!path) this.searchPaths.set(key, (path = new SearchPath(this.files, quote, angle, system)));
    return path;
  }
}
