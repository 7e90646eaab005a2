import { append, uniqueBy } from "../../base/collections.js";
import { expandedWords, type Met, type Spot, type Tables } from "./tables.js";
import type { Declared, Outline } from "./outline.js";

export interface FileWitnesses {
  words: Met[];
  uses: Declared[];
}

/**
 * Every unit checks the same precompiled files, whose names mostly stand or fall together: those that one
 * stretch between includes takes from another. This keeps one name for each such pair.
 */
export class Witnesses {
  readonly byFile = new Map<string, FileWitnesses>();
  /** The files that meet a name. A unit that defines the name itself must check all of theirs. */
  readonly filesMeeting = new Map<string, string[]>();
  /** The project's macros that a system header names. */
  readonly readBySystem: string[];

  constructor(private readonly shared: Tables) {
    this.readBySystem = [...shared.defines.keys()].filter((name) => shared.systemWords.has(name));
    for (const outline of shared.outlines.values()) if (!outline.isSystem) this.add(outline);
  }

  private add(outline: Outline): void {
    const { path, words, defines, uses } = outline;
    const met = [...expandedWords(outline, [this.shared], () => false)];
    for (const [name, offset] of defines) met.push([name, offset, true]);
    const names = new Set(met.map(([name]) => name));
    for (const [word] of words) names.add(word.trimEnd());
    for (const [, , name] of uses) names.add(name);
    for (const name of names) append(this.filesMeeting, name, path);
    if (words.some(([word]) => word.trimEnd() === "__COUNTER__")) return;
    this.byFile.set(path, {
      words: onePerKind(met, (word) => this.kindOfWord(path, word)),
      uses: onePerKind(uses, (use) => this.kindOfUse(path, use)),
    });
  }

  private kindOfWord(path: string, [name, offset, isIndirect]: Met): string | undefined {
    const defines = this.shared.defines.get(name) ?? [];
    const isSystems = this.shared.systemDefines.has(name);
    if (!isSystems && defines.every((define) => define.path === path)) return undefined;
    const here = this.stretchOf({ path, offset });
    if (!isSystems && defines.length === 1 && defines[0]!.effect !== undefined)
      return here + this.stretchOf(defines[0]!);
    const passed = defines.filter((define) => define.path === path && define.offset < offset);
    return `${here}${name} ${isIndirect} ${passed.length}`;
  }

  private kindOfUse(path: string, [id, offset, name]: Declared): string | undefined {
    if (this.shared.overloads.get(name)?.some((other) => other.id !== id)) return `${id} ${offset}`;
    const declarations = this.shared.declarations.get(id);
    if (!declarations || declarations.some((spot) => spot.path === path && spot.offset < offset))
      return undefined;
    return [{ path, offset }, ...declarations].map((spot) => this.stretchOf(spot)).join("");
  }

  private stretchOf({ path, offset }: Spot): string {
    const { includes } = this.shared.outlines.get(path)!;
    return `${includes.findLastIndex((include) => include.offset < offset)} ${path}\0`;
  }
}

/** What has no kind means the same in any order. */
function onePerKind<Item>(items: Item[], kindOf: (item: Item) => string | undefined): Item[] {
  const kinds = items.map((item) => ({ item, kind: kindOf(item) }));
  return uniqueBy(kinds, ({ kind }) => kind).flatMap(({ item, kind }) => (kind === undefined ? [] : [item]));
}
