import { basename } from "node:path";
import { MAX_SOURCE_BYTES } from "../../base/limits.js";
import { AMBIENT, type Declared, type Define, type Outline } from "./outline.js";
import { expandedWords, Tables, type Met, type Spot } from "./tables.js";
import { Timeline } from "./timeline.js";
import type { Witnesses } from "./witnesses.js";

const OWN_DEFINES = "<command line>";

/** A time in the plain order, and one in the order that was parsed. */
type Times = readonly [plain: number, parsed: number];
const ALWAYS: Times = [-1, -1];
const NEVER: Times = [Infinity, Infinity];

/** A macro that `text` defines before its first include and that the shared headers define too. It spares a parse. */
export function earlyClash({ defines }: Tables, text: string): string | undefined {
  const [head = ""] = text.split(/^#\s*(?:include|if)/m, 1);
  return [...head.matchAll(/^#\s*define\s+(\w+)/gm)]
    .map(([, name]) => name!)
    .find((name) => defines.has(name));
}

export interface UnitOrder {
  /** Of the precompiled header, which `root` is the text of. */
  shared: Tables;
  witnesses: Witnesses;
  root: string;
  /** Headers that the command line includes first. */
  forced: string[];
  /** Of the files that the unit read itself. */
  own: Outline[];
  main: string;
  /** Macros from the command line that the precompiled header was built without. */
  ownDefines: string[];
}

/**
 * Compares a unit that was parsed behind a precompiled header with what a plain parse would have read,
 * which follows from the includes. If every name meets the same definition in both orders, then file by
 * file the plain parse would have taken the same course. Among themselves, system headers are trusted
 * to declare the same in any order, as the language standards demand of them.
 */
export class OrderCheck {
  private readonly own: Tables;
  private readonly plain: Timeline;
  private readonly parsed: Timeline;
  private readonly settled = new Map<string, Times>();
  private readonly end: Spot;

  constructor(private readonly unit: UnitOrder) {
    const { shared, root, forced, main, own, ownDefines } = unit;
    this.end = { path: main, offset: MAX_SOURCE_BYTES };
    const defines = ownDefines.map((name): Define => [name, 0, OWN_DEFINES]);
    this.own = new Tables([
      ...own,
      {
        path: OWN_DEFINES,
        isSystem: false,
        defines,
        includes: [],
        bodies: [],
        words: [],
        declares: [],
        uses: [],
        switches: [],
      },
    ]);
    const outlineOf = (path: string): Outline | undefined => {
      const [mine, theirs] = [this.own.outlines.get(path), shared.outlines.get(path)];
      return mine && theirs
        ? { ...mine, includes: [...theirs.includes, ...mine.includes].sort((a, b) => a.offset - b.offset) }
        : (mine ?? theirs);
    };
    this.plain = new Timeline(outlineOf, [OWN_DEFINES, ...forced, main]);
    this.parsed = new Timeline(outlineOf, [...forced, root, OWN_DEFINES, main]);
  }

  /** The files that a plain parse would read. */
  get reached(): string[] {
    return this.plain.paths.filter((path) => path !== OWN_DEFINES);
  }

  /** Why the two may differ; undefined if they cannot. */
  get doubt(): string | undefined {
    const { shared, witnesses } = this.unit;
    for (const name of [...witnesses.readBySystem, ...this.own.defines.keys()]) {
      const reader = shared.systemWords
        .get(name)
        ?.find((spot) => this.plain.has(spot.path) && !this.meetsSameMacro(name, spot));
      if (reader) return `${name} would be defined otherwise in ${basename(reader.path)}`;
    }
    const { defines, systemDefines, overloads } = this.own;
    const touched = new Set<string>();
    for (const names of [defines, systemDefines, overloads])
      for (const name of names.keys())
        for (const path of witnesses.filesMeeting.get(name) ?? []) touched.add(path);
    for (const path of this.plain.paths) {
      const [mine, theirs] = [this.own.outlines.get(path), shared.outlines.get(path)];
      const outline = mine ?? theirs;
      const switched = outline && this.switchedMacro(outline);
      if (switched) return `${switched} would be defined otherwise in ${basename(path)}`;
      if (!outline || (outline.isSystem && !mine)) continue;
      if (!mine && !touched.has(path) && this.witnessesAgree(path)) continue;
      const doubt = this.doubtAbout(outline, mine !== undefined && theirs !== undefined);
      if (doubt) return `${doubt} in ${basename(path)}`;
    }
    return undefined;
  }

  /** A macro for users that a system header defines or not, depending on which other one came before it. */
  private switchedMacro({ path, switches }: Outline): string | undefined {
    const isDefinedElsewhere = (name: string): boolean =>
      this.inBoth((tables) => tables.systemDefines.get(name)).some(
        (define) => define.path !== path && this.plain.has(define.path),
      );
    for (const [condition, offset, macros] of switches) {
      const found =
        !this.meetsSystemMacro(condition, { path, offset }) &&
        macros.find((name) => !isDefinedElsewhere(name));
      if (found) return found;
    }
    return undefined;
  }

  private witnessesAgree(path: string): boolean {
    const witnesses = this.unit.witnesses.byFile.get(path);
    if (!witnesses) return false;
    const { words, uses } = witnesses;
    return (
      this.plain.bracesAround(path) === this.parsed.bracesAround(path) &&
      words.every(([name, offset, isIndirect]) => this.meetsAlike(name, { path, offset }, isIndirect)) &&
      uses.every((use) => {
        const [id, offset, name] = use;
        const spot = { path, offset };
        const isDeclared = this.isDeclaredInTime(this.unit.shared.declarations.get(id) ?? [], spot);
        return isDeclared && !(name && this.hasOtherOverloads(use, spot));
      })
    );
  }

  /** From when on a name, and all that it can expand to, means the same in both orders for good. */
  private settledFrom(name: string): Times {
    const known = this.settled.get(name);
    if (known) return known;
    const defines = [
      ...this.inBoth((tables) => tables.defines.get(name)),
      ...this.inBoth((tables) => tables.systemDefines.get(name)),
    ];
    this.settled.set(name, defines.length === 0 ? ALWAYS : NEVER);
    if (defines.length === 0 || !this.meetsAlike(name, this.end, false)) return this.settled.get(name)!;
    let [plain, parsed] = ALWAYS;
    for (const { path, offset } of defines) {
      if (this.plain.has(path)) plain = Math.max(plain, this.plain.timeOf(path, offset));
      if (this.parsed.has(path)) parsed = Math.max(parsed, this.parsed.timeOf(path, offset));
    }
    for (const inner of this.inBoth((tables) => tables.bodies.get(name))) {
      const times = inner === name ? ALWAYS : this.settledFrom(inner);
      [plain, parsed] = [Math.max(plain, times[0]), Math.max(parsed, times[1])];
    }
    const times = [plain, parsed] as const;
    this.settled.set(name, times);
    return times;
  }

  private meetsAlike(name: string, spot: Spot, isIndirect: boolean): boolean {
    return this.meetsSameMacro(name, spot, isIndirect) && this.meetsSystemMacro(name, spot);
  }

  private doubtAbout(outline: Outline, isInBoth: boolean): string | undefined {
    const { path, isSystem, words, defines, uses } = outline;
    if (isSystem) {
      const name = words.find(
        ([word, offset]) => !isInBoth && !this.meetsSameMacro(word, { path, offset }),
      )?.[0];
      return name && `${name} would be defined otherwise`;
    }
    // Every header that the plain parse would not read may have counted it up.
    if (words.some(([word]) => word.trimEnd() === "__COUNTER__")) return "__COUNTER__ may have another value";
    if (isInBoth && (words.some(([word]) => word === AMBIENT) || defines.length > 0))
      return "a second reading would add to the first";
    if (this.plain.bracesAround(path) !== this.parsed.bracesAround(path))
      return "other braces would be around the code";
    const redefined = defines.map(([name, offset]): Met => [name, offset, true]);
    const isSettled = (name: string, offset: number): boolean => {
      const times = this.settledFrom(name);
      return (
        times === ALWAYS ||
        (times[0] < this.plain.timeOf(path, offset) && times[1] < this.parsed.timeOf(path, offset))
      );
    };
    const met = expandedWords(outline, [this.unit.shared, this.own], isSettled);
    for (const [name, offset, isIndirect] of [...met, ...redefined]) {
      if (this.meetsAlike(name, { path, offset }, isIndirect)) continue;
      return name === AMBIENT
        ? "another pragma or using-directive would be in force"
        : `${name} would be defined otherwise`;
    }
    for (const use of uses) {
      const [id, offset, name] = use;
      const declarations = this.inBoth((tables) => tables.declarations.get(id));
      if (!this.isDeclaredInTime(declarations, { path, offset }))
        return `${name || "a name"} would not be declared`;
      if (name && this.hasOtherOverloads(use, { path, offset })) return `${name} would have other overloads`;
    }
    return undefined;
  }

  private meetsSameMacro(name: string, spot: Spot, isIndirect = false): boolean {
    const defines = this.inBoth((tables) => tables.defines.get(name));
    if (defines.length === 0) return true;
    const [plain, parsed] = [lastBefore(this.plain, defines, spot), lastBefore(this.parsed, defines, spot)];
    return (
      plain === parsed || (plain?.effect === parsed?.effect && (isIndirect || plain?.effect === undefined))
    );
  }

  private meetsSystemMacro(name: string, spot: Spot): boolean {
    const defines = this.inBoth((tables) => tables.systemDefines.get(name));
    return (
      defines.length === 0 ||
      !lastBefore(this.plain, defines, spot) === !lastBefore(this.parsed, defines, spot)
    );
  }

  /** What is declared only after its use in both orders, as a member can be, must at least be declared. */
  private isDeclaredInTime(declarations: Spot[], spot: Spot): boolean {
    if (declarations.length === 0 || lastBefore(this.plain, declarations, spot)) return true;
    return (
      !lastBefore(this.parsed, declarations, spot) && declarations.some(({ path }) => this.plain.has(path))
    );
  }

  private hasOtherOverloads([id, , name, scope, isQualified]: Declared, spot: Spot): boolean {
    // The function that was chosen hides those of the namespaces around its own, and a qualifier shuts out the rest.
    const isHidden = (other: string): boolean =>
      isQualified ? other !== scope : scope.startsWith(`${other}@`) && !name.startsWith("operator");
    const others = this.inBoth((tables) => tables.overloads.get(name)).filter(
      (other) => other.id !== id && !isHidden(other.scope),
    );
    const wereSeen = new Set(
      others.filter((other) => lastBefore(this.parsed, [other], spot)).map((other) => other.id),
    );
    return others.some((other) => !wereSeen.has(other.id) && lastBefore(this.plain, [other], spot));
  }

  private inBoth<Value>(lookUp: (tables: Tables) => Value[] | undefined): Value[] {
    const [theirs, mine] = [lookUp(this.unit.shared), lookUp(this.own)];
    return theirs && mine ? [...theirs, ...mine] : (theirs ?? mine ?? []);
  }
}

function lastBefore<Found extends Spot>(
  timeline: Timeline,
  spots: Found[],
  { path, offset }: Spot,
): Found | undefined {
  const limit = timeline.timeOf(path, offset);
  let [last, latest]: [Found | undefined, number] = [undefined, -1];
  for (const spot of spots) {
    const time = timeline.timeOf(spot.path, spot.offset);
    if (time < limit && time > latest) [last, latest] = [spot, time];
  }
  return last;
}
