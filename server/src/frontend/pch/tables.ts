import { append } from "../../base/collections.js";
import type { EntityId } from "../../base/entity.js";
import { UNCALLED, type Outline } from "./outline.js";

export interface Spot {
  path: string;
  offset: number;
}

export type DefineSpot = Spot & { effect: string | undefined };

/** A name that is met in the text, or only through a macro, so that no use of it is recorded. */
export type Met = [name: string, offset: number, isIndirect: boolean];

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
        this.bodies.set(name, this.bodies.get(name)?.concat(words) ?? words);
      if (isSystem)
        for (const [name, offset] of outline.words) append(this.systemWords, name, { path, offset });
      for (const [id, offset, name, scope] of outline.declares) {
        append(this.declarations, id, { path, offset });
        if (name && !isSystem) append(this.overloads, name, { path, offset, id, scope });
      }
    }
  }
}

/** An outline's words together with all that their macros can expand to, leaving out what `isSettled` there. */
export function* expandedWords(
  { words, includes }: Outline,
  all: Tables[],
  isSettled: (name: string, offset: number) => boolean,
): Generator<Met> {
  const seen = new Set<string>();
  let passed = 0;
  for (const [written, offset] of words) {
    const word = written.trimEnd();
    if (isSettled(word, offset) || (written.endsWith(UNCALLED) && hasParameters(word, all))) continue;
    for (; passed < includes.length && includes[passed]!.offset < offset; passed++) seen.clear();
    yield [word, offset, false];
    for (const due = [word]; due.length > 0;) {
      const name = due.pop()!;
      if (seen.has(name) || isSettled(name, offset)) continue;
      seen.add(name);
      if (name !== word) yield [name, offset, true];
      for (const { bodies } of all) for (const inner of bodies.get(name) ?? []) due.push(inner);
    }
  }
}

function hasParameters(name: string, all: Tables[]): boolean {
  return all.every(
    ({ defines, systemDefines }) =>
      !systemDefines.has(name) &&
      (defines.get(name) ?? []).every(({ effect }) => effect === undefined || effect.startsWith(`${name}(`)),
  );
}
