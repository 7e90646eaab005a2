import { hash53, mix } from "../../base/hash.js";
import { evaluateCondition, parseDefinition } from "../../syntax/conditions.js";
import { COUNTER, Lookup, Op, type Overload, type Script, type Slots, type Step } from "./script.js";

const MAX_DEPTH = 200;
/** Room for the names that a replay meets on its way. */
const SLACK = 1024;
/** Headers that include themselves can take exponential time. */
const MAX_ENTRIES = 50_000;
const WORD = /"(?:[^"\\]|\\.)*"|\/\*[^]*?\*\/|\/\/.*|\w+/g;
const PASTE = /\b\w+(?:[\s\\]*##[\s\\]*\w+)+/g;
const COMMENT_OR_SPLICE = /\/\*[^]*?\*\/|\/\/.*|\\\s*\n/g;

/** One `#define`. What follows from its text is worked out when it is first read. */
export class Macro {
  /** The same for definitions that can stand in for each other inside an expansion. 0 until `prepare`. */
  shape = 0;
  hasParameters = false;
  body: number[] = [];

  constructor(
    readonly file: ReplayedFile,
    readonly step: Step,
  ) {}

  prepare(slots: Slots): void {
    const { text } = this.step;
    this.hasParameters = text.startsWith("(");
    // Strings are no names, so a macro that holds its file's name is alike in all files.
    const unquoted = text.replace(/"(?:[^"\\]|\\.)*"/g, '"');
    // An attribute's name may stand in double underscores.
    this.shape = hash53(unquoted.replace(/(?<=\(\()__(\w+)__/g, "$1").replace(/[\s\\]+/g, "")) | 1;
    const parameters: string[] = (this.hasParameters && text.slice(0, text.indexOf(")")).match(WORD)) || [];
    const words = (text.replace(PASTE, "").match(WORD) ?? []).filter((word) => /^[A-Z_a-z]/.test(word));
    this.body = [...new Set(words)]
      .filter((word) => !parameters.includes(word))
      .map((word) => slots.ofName(word));
  }
}

/** What each name and need of a file came to in one order. */
export class Log {
  readonly values: Int32Array;
  /** The macro that each name met, or null if it met several. */
  readonly targets: (Macro | null | undefined)[];
  /** The macro that each tested name found last, which is the one that a parse records. */
  readonly tested = new Map<number, Macro>();
  /** When each step ran last. */
  readonly times: Int32Array;
  braces = "";
  private several: Map<number, Set<number>> | undefined;

  constructor(size: number, steps: number) {
    this.values = new Int32Array(size);
    this.targets = new Array<undefined>(size);
    this.times = new Int32Array(steps);
  }

  /** A file's facts are the union over its readings, so their number and order must not count. */
  note(at: number, value: number): void {
    const { values } = this;
    if (values[at] === 0) values[at] = value;
    if (values[at] === value) return;
    const seen = (this.several ??= new Map<number, Set<number>>()).get(at) ?? new Set([values[at]!]);
    if (!seen.has(value)) values[at]! += value;
    this.several.set(at, seen.add(value));
  }
}

/** A script, with all that replays of it have in common. */
export class ReplayedFile {
  /** Where the values of each step start in a `Log`. */
  readonly starts: Int32Array;
  readonly size: number;
  readonly macros: (Macro | undefined)[];
  /** For each branch, its truth by a hash of the macros that it reads. */
  readonly truths: (Map<number, boolean> | undefined)[] = [];

  constructor(readonly script: Script) {
    const { steps, isLibrary } = script;
    let size = 0;
    this.starts = new Int32Array(steps.length);
    this.macros = steps.map((step, at) => {
      this.starts[at] = size;
      if (!isLibrary) size += (step.names?.length ?? 0) + (step.needs?.length ?? 0) / 2;
      if (step.op === Op.If || step.op === Op.Elif) size++;
      return step.op === Op.Define ? new Macro(this, step) : undefined;
    });
    this.size = size;
  }
}

/** A stretch of a library header that a replay takes and the compiler skipped. */
export interface Unparsed {
  path: string;
  start: number;
  end: number;
}

export const Need = { Declared: 1, Undeclared: 2 } as const;

/**
 * Runs scripts as a preprocessor would read their files, and logs what every name meets. Conditions are not
 * evaluated while their macros are what the compiler had.
 */
export class Replay {
  readonly logs = new Map<ReplayedFile, Log>();
  readonly unparsed: Unparsed[] = [];
  /** By name, the free functions that have been declared. */
  readonly overloads = new Map<number, Overload[]>();
  /** For each entity, the time of its first declaration, or 0. */
  declaredAt: Int32Array = new Int32Array();
  macros: (Macro | undefined)[] = [];
  /** Set if a file could not be followed. */
  failure: string | undefined;
  private entered = new Set<ReplayedFile>();
  private barred = new Set<ReplayedFile>();
  private visitedAt: Int32Array = new Int32Array();
  private readonly counter: number;
  private time = 0;
  private visit = 0;
  private entries = 0;

  /** `isParsed`: this is the order that the compiler had. `fileFor` gives undefined for an include that is not followed. */
  constructor(
    private readonly slots: Slots,
    private readonly isParsed: boolean,
    private readonly fileFor: (include: Step, from: ReplayedFile) => ReplayedFile | undefined,
    start?: Replay,
  ) {
    this.counter = slots.ofName(COUNTER);
    if (!start) return;
    this.macros = start.macros.slice();
    this.declaredAt = start.declaredAt.slice();
    this.entered = new Set(start.entered);
    this.barred = new Set(start.barred);
    this.time = start.time;
  }

  run(file: ReplayedFile): void {
    this.grow();
    this.enter(file, "", 0);
  }

  private grow(): void {
    const { names, ids } = this.slots;
    if (this.macros.length < names.length)
      this.macros = this.macros.concat(new Array<undefined>(names.length + SLACK - this.macros.length));
    this.visitedAt = grown(this.visitedAt, names.length);
    this.declaredAt = grown(this.declaredAt, ids.length);
  }

  private enter(file: ReplayedFile, braces: string, depth: number): void {
    const { steps, guard, isLibrary } = file.script;
    const isFirst = !this.entered.has(file);
    if (!isFirst && (this.barred.has(file) || (guard >= 0 && this.macros[guard]))) return;
    if (depth > MAX_DEPTH || ++this.entries > MAX_ENTRIES)
      return void (this.failure = "its includes do not end");
    let log = this.logs.get(file);
    this.entered.add(file);
    if (!log) this.logs.set(file, (log = new Log(file.size, steps.length)));
    log.braces = braces;
    this.visit++;
    for (let at = 0; at < steps.length; at++) {
      let step = steps[at]!;
      const { op } = step;
      if (op === Op.Code) this.code(file, log, at);
      else if (op === Op.Define || op === Op.Undef) {
        this.macros[step.value] = file.macros[at];
        this.visitedAt[step.value] = 0;
      } else if (op === Op.If) {
        while (step.op !== Op.Endif && !this.test(file, log, at, isFirst)) step = steps[(at = step.value)]!;
        if (step.op !== Op.Endif && !step.isTaken && isLibrary)
          this.unparsed.push({ path: file.script.path, start: step.offset, end: steps[step.value]!.offset });
      } else if (op === Op.Elif) while (step.op !== Op.Endif) step = steps[(at = step.value)]!;
      else if (op === Op.Once) this.barred.add(file);
      else if (op === Op.Include) {
        if (!isLibrary) this.logNames(step.names!, log, file.starts[at]!, file, at);
        const target = this.fileFor(step, file);
        if (!target || (step.value && this.entered.has(target))) continue;
        this.enter(target, step.braces ?? braces, depth + 1);
        this.visit++;
      }
    }
  }

  private code(file: ReplayedFile, log: Log, at: number): void {
    const { values, times } = log;
    const { names, needs, declares, overloads } = file.script.steps[at]!;
    const { declaredAt } = this;
    const time = (times[at] = ++this.time);
    let next = this.logNames(names!, log, file.starts[at]!, file, at);
    for (let i = 0; needs && i < needs.length; i += 2)
      values[next++] ||= declaredAt[needs[i]!] ? Need.Declared : Need.Undeclared;
    if (declares) for (const entity of declares) declaredAt[entity] ||= time;
    if (overloads)
      for (const overload of overloads)
        this.overloads.set(overload[1], [...(this.overloads.get(overload[1]) ?? []), overload]);
  }

  /** Returns where the log goes on. */
  private logNames(names: number[], log: Log, next: number, file: ReplayedFile, at: number): number {
    const { targets } = log;
    for (let i = 0; i < names.length; i++, next++) {
      const slot = names[i]! >> 2;
      const lookup = names[i]! & 3;
      const macro = this.macros[slot];
      if (macro?.shape === 0) this.prepare(macro);
      if (macro && lookup === Lookup.Tested) log.tested.set(next, macro);
      // A header that is read again finds its own guards defined.
      const isGuard =
        lookup === Lookup.Tested && macro?.file === file && macro.step.offset > file.script.steps[at]!.offset;
      if (!macro || isGuard || (lookup === Lookup.Uncalled && macro.hasParameters)) {
        // The counter tells how much has been read before, which differs between any two orders.
        log.note(next, slot === this.counter && this.isParsed ? 4 : 2);
        continue;
      }
      log.note(next, lookup === Lookup.Tested ? 1 : (this.expansionOf(slot, false) << 1) | 1);
      const earlier = targets[next];
      targets[next] = earlier === undefined || earlier === macro ? macro : null;
      if (targets[next] !== null) continue;
      for (const one of earlier ? [earlier, macro] : [macro]) log.note(next, mix(one.step.offset, 1) | 1);
    }
    return next;
  }

  /** A hash of the macros that a name leads to, leaving out those met since the last include. */
  private expansionOf(slot: number, isCondition: boolean): number {
    const macro = this.macros[slot];
    if (!macro || this.visitedAt[slot] === this.visit) return 0;
    this.visitedAt[slot] = this.visit;
    if (macro.shape === 0) this.prepare(macro);
    // Library headers define the likes of `NULL` in several ways that come to the same.
    if (macro.file.script.isLibrary && !isCondition) return 1;
    let hash = macro.shape;
    for (const inner of macro.body) hash = mix(hash, this.expansionOf(inner, isCondition));
    return hash;
  }

  private prepare(macro: Macro): void {
    macro.prepare(this.slots);
    this.grow();
  }

  private test(file: ReplayedFile, log: Log, at: number, isFirst: boolean): boolean {
    const { values } = log;
    const { steps, isLibrary, isRepeated } = file.script;
    const step = steps[at]!;
    const names = step.names!;
    this.visit++;
    let key = 0;
    let projectKey = 0;
    for (const name of names) {
      const macro = this.macros[name >> 2];
      const value = !macro ? 0 : (name & 3) === Lookup.Tested ? 1 : this.expansionOf(name >> 2, true);
      key = mix(key + 1, value);
      projectKey = mix(projectKey + 1, macro?.file.script.isLibrary === false ? value : 0);
    }
    const truths = (file.truths[at] ??= new Map<number, boolean>());
    let truth = truths.get(key);
    if (truth === undefined) {
      const isKnown = this.isParsed && isFirst && !isRepeated;
      truths.set(key, (truth = (isKnown ? undefined : this.evaluate(step.text)) ?? step.isTaken!));
    }
    this.visit++;
    const start = file.starts[at]!;
    if (isLibrary) values[start] = (projectKey << 2) | (values[start]! & 3) | (truth ? 1 : 2);
    else {
      values[start + names.length]! |= Number(truth);
      this.logNames(names, log, start, file, at);
    }
    return truth;
  }

  private evaluate(condition: string): boolean | undefined {
    return evaluateCondition(condition, {
      macro: (name) => {
        const text = this.macros[this.slots.ofName(name)]?.step.text;
        if (text === undefined) return /^__(?:has|is)_/.test(name) ? undefined : false;
        return parseDefinition(text.replace(COMMENT_OR_SPLICE, " ").replace(/\s+/g, " "));
      },
      hasInclude: () => undefined,
    });
  }
}

function grown(array: Int32Array, length: number): Int32Array {
  if (array.length >= length) return array;
  const longer = new Int32Array(length + SLACK);
  longer.set(array);
  return longer;
}
