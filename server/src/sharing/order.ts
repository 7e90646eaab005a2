import { basename } from "node:path";
import { append } from "../model/collections.js";
import type { EntityId } from "../model/entity.js";
import { AMBIENT, UNCALLED, type Declared, type Define, type Named, type Outline } from "./outline.js";
import { Timeline } from "./timeline.js";

export const DEFINED_EARLY = "is defined before the headers";
const OWN_DEFINES = "<command line>";

interface Spot {
  path: string;
  offset: number;
}

type DefineSpot = Spot & { effect: string | undefined };

/** A name that is met in the text, or only through a macro, so that no use of it is recorded. */
type Met = [name: string, offset: number, isIndirect: boolean];

/** Outlines, turned around for looking up by name. */
export class Tables {
  readonly outlines = new Map<string, Outline>();
  readonly defines = new Map<string, DefineSpot[]>();
  readonly systemDefines = new Map<string, DefineSpot[]>();
  readonly systemWords = new Map<string, Spot[]>();
  readonly bodies = new Map<string, string[]>();
  readonly declarations = new Map<EntityId, Spot[]>();
  readonly overloads = new Map<string, (Spot & { id: EntityId; scope: string })[]>();

  constructor(outlines: Outline[]) {
    for (const outline of outlines) {
      const { path, isSystem } = outline;
      this.outlines.set(path, outline);
      for (const [name, offset, effect] of outline.defines)
        append(isSystem ? this.systemDefines : this.defines, name, { path, offset, effect });
      for (const [name, words] of outline.bodies)
        this.bodies.set(name, [...(this.bodies.get(name) ?? []), ...words]);
      if (isSystem)
        for (const [name, offset] of outline.words) append(this.systemWords, name, { path, offset });
      for (const [id, offset, name, scope] of outline.declares) {
        append(this.declarations, id, { path, offset });
        if (name && !isSystem) append(this.overloads, name, { path, offset, id, scope });
      }
    }
  }
}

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
 * file the plain parse would have taken the same course. System headers are trusted to mean the same
 * in any order among themselves, as the language standards demand of them.
 */
export class OrderCheck {
  private readonly own: Tables;
  private readonly plain: Timeline;
  private readonly parsed: Timeline;

  constructor(private readonly unit: UnitOrder) {
    const { shared, root, forced, main, own, ownDefines } = unit;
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
    const { shared } = this.unit;
    for (const name of new Set([...shared.defines.keys(), ...this.own.defines.keys()])) {
      const reader = shared.systemWords
        .get(name)
        ?.find((spot) => this.plain.has(spot.path) && !this.meetsSameMacro(name, spot));
      if (reader) return `${name} would be defined otherwise in ${basename(reader.path)}`;
    }
    for (const path of this.plain.paths) {
      const [mine, theirs] = [this.own.outlines.get(path), shared.outlines.get(path)];
      const outline = mine ?? theirs;
      if (!outline || (outline.isSystem && !mine)) continue;
      const doubt = this.doubtAbout(outline, mine !== undefined && theirs !== undefined);
      if (doubt) return `${doubt} in ${basename(path)}`;
    }
    return undefined;
  }

  private doubtAbout(outline: Outline, isInBoth: boolean): string | undefined {
    const { path, isSystem, words, defines, uses } = outline;
    if (isSystem) {
      const name = words.find(
        ([word, offset]) => !isInBoth && !this.meetsSameMacro(word, { path, offset }),
      )?.[0];
      return name && `${name} would be defined otherwise`;
    }
    if (isInBoth && (words.some(([word]) => word === AMBIENT) || defines.length > 0))
      return "a second reading would add to the first";
    if (this.plain.bracesAround(path) !== this.parsed.bracesAround(path))
      return "other braces would be around the code";
    const redefined = defines.map(([name, offset]): Met => [name, offset, true]);
    for (const [name, offset, isIndirect] of [...this.expanded(words, outline), ...redefined]) {
      const spot = { path, offset };
      if (this.meetsSameMacro(name, spot, isIndirect) && this.meetsSystemMacro(name, spot)) continue;
      return name === AMBIENT
        ? "another pragma or using-directive would be in force"
        : `${name} would be defined otherwise`;
    }
    for (const use of uses) {
      const [id, offset, name] = use;
      if (!this.isDeclaredInTime(id, { path, offset })) return `${name || "a name"} would not be declared`;
      if (name && this.hasOtherOverloads(use, { path, offset })) return `${name} would have other overloads`;
    }
    return undefined;
  }

  /** Words together with all that their macros can expand to. */
  private *expanded(words: Named[], { includes }: Outline): Generator<Met> {
    const seen = new Set<string>();
    let passed = 0;
    for (const [written, offset] of words) {
      const word = written.trimEnd();
      if (written.endsWith(UNCALLED) && this.hasParameters(word)) continue;
      for (; passed < includes.length && includes[passed]!.offset < offset; passed++) seen.clear();
      yield [word, offset, false];
      for (const due = [word]; due.length > 0;) {
        const name = due.pop()!;
        if (seen.has(name)) continue;
        seen.add(name);
        if (name !== word) yield [name, offset, true];
        for (const { bodies } of [this.unit.shared, this.own])
          for (const inner of bodies.get(name) ?? []) due.push(inner);
      }
    }
  }

  private hasParameters(name: string): boolean {
    const defines = this.inBoth((tables) => tables.defines.get(name));
    const isSystems = this.inBoth((tables) => tables.systemDefines.get(name)).length > 0;
    return !isSystems && defines.every(({ effect }) => effect === undefined || effect.startsWith(`${name}(`));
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
  private isDeclaredInTime(id: EntityId, spot: Spot): boolean {
    const declarations = this.inBoth((tables) => tables.declarations.get(id));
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
