import { groupBy, memoize, preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isType, type Entity } from "../base/entity.js";
import { Role, type Include, type Occurrence } from "../base/facts.js";
import { comparePositions, positionKey, type FilePosition, type Location } from "../base/position.js";
import { isSource } from "../build/flags/language.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { links } from "./links.js";
import { ownRowOf } from "./own-facts.js";

export interface UsedInclude extends Include {
  /** In order. With the implicit uses, those of macro expansions, and likely ones in inactive code. */
  uses: Found<Occurrence>[];
}

/** An `#include` line, by the header's name in it. */
export interface Includer extends Location {
  /** The file that it includes. */
  header: string;
  /** 1 if that is the header in question, 2 if that includes it, and so on. */
  depth: number;
}

/**
 * Each `#include` of a file, with the file's uses of what it provides. A symbol is provided by the includes that reach
 * its declaration in the fewest steps, so `std::vector` by `<vector>` and not by another header that includes that.
 */
export function usedIncludes(snapshot: Snapshot, path: string): UsedInclude[] {
  // The file's own unit knows all that it includes, so no other unit is waited for.
  return snapshot.lookups.unrecorded(() => {
    const includes = links(snapshot, path).map((include): UsedInclude => ({ ...include, uses: [] }));
    const headersIn = memoize((file: string) => {
      const row = file === path ? undefined : ownRowOf(snapshot, file);
      return row?.store.details(row.id).outline.includes.map((include) => include.path) ?? [];
    });
    const depths = includes.map((include) => depthsFrom(include.path, headersIn));
    const byEntity = groupBy(usesIn(snapshot, path), ({ entity }) => entity);
    snapshot.preloadDeclarations([...byEntity.keys()]);
    for (const [id, uses] of byEntity) {
      const homes = homesOf(snapshot, { id, kind: uses[0]!.kind! }, (file) =>
        file === path ? true : depths.some((reached) => reached.has(file)),
      ).filter((home) => home !== path);
      const steps = depths.map((reached) => Math.min(...homes.map((home) => reached.get(home) ?? Infinity)));
      const fewest = Math.min(...steps);
      for (const [at, include] of includes.entries())
        if (steps[at] === fewest && fewest < Infinity) include.uses = include.uses.concat(uses);
    }
    for (const { uses } of includes) uses.sort((a, b) => comparePositions(a.range.start, b.range.start));
    return includes;
  });
}

/** The lines that include a header in any configuration, and up to `maxDepth` those that include their files. Nearest first. */
export function includersOf(snapshot: Snapshot, header: string, maxDepth = 1): Includer[] {
  snapshot.lookups.addReaders(header);
  const lines = snapshot.project
    .files()
    .flatMap((path) =>
      uniqueBy(snapshot.includesIn(path), (include) => `${include.range.start.line} ${include.path}`).map(
        (include) => ({ path, range: include.range, header: include.path }),
      ),
    );
  const byHeader = groupBy(lines, (line) => line.header);
  const includersIn = (file: string): string[] => byHeader.get(file)?.map(({ path }) => path) ?? [];
  const found = [...depthsFrom(header, includersIn)].flatMap(([file, depth]) =>
    depth < maxDepth ? (byHeader.get(file) ?? []).map((line) => ({ ...line, depth: depth + 1 })) : [],
  );
  return sortedBy(found, ({ depth, path, range }) => [depth, path, range.start.line]);
}

/** Whether a place that names nothing stands for its header: the start, where an `#include` leads, or `#pragma once`. */
export function standsForHeader(snapshot: Snapshot, { path, position }: FilePosition): boolean {
  if (position.line === 0 && position.character === 0) return !isSource(path);
  const source = snapshot.sourceOf(path);
  const directive = source.brackets.directiveAt(source.tokenAt({ ...position, character: 0 }));
  return (
    directive?.name === "pragma" &&
    source.firstLineOf(directive.first) === position.line &&
    source.wordAfter(source.tokens.next(directive.first)) === "once"
  );
}

/** Of every configuration of the file itself. A namespace is declared all over, and so tells nothing. */
function usesIn(snapshot: Snapshot, path: string): Found<Occurrence>[] {
  const unresolved = new UnresolvedReferences(snapshot);
  const all = snapshot.occurrencesIn(path, ({ variant }) => variant.path === path);
  const resolved = all.flatMap((use) => {
    if (use.kind) return use;
    const { entities, isLikely } = unresolved.resolve(use);
    return isLikely ? entities.map(({ id, kind }) => ({ ...use, entity: id, kind })) : [];
  });
  return uniqueBy(
    resolved.filter(
      ({ kind, roles }) => kind !== "namespace" && kind !== "parameter" && !(roles & Role.Link),
    ),
    ({ entity, range }) => `${entity} ${positionKey(range.start)}`,
  );
}

/** The files in reach that declare an entity. A type's definition beats `struct node;`. */
function homesOf(
  snapshot: Snapshot,
  { id, kind }: Pick<Entity, "id" | "kind">,
  isInReach: (path: string) => boolean,
): string[] {
  const filesWith = (role: number): string[] =>
    [...new Set(snapshot.rowsOf(id, role).map(({ path }) => path))].filter(isInReach);
  const defining = isType(kind) || kind === "macro" ? filesWith(Role.Definition) : [];
  // The compiler's own names are declared wherever they are used.
  const declaring = snapshot.describe(id)?.predefined ? [] : filesWith(Role.Declaration);
  return preferring(declaring, (path) => defining.includes(path));
}

function depthsFrom(start: string, next: (path: string) => string[]): Map<string, number> {
  const depths = new Map([[start, 0]]);
  for (const [path, depth] of depths)
    for (const other of next(path)) if (!depths.has(other)) depths.set(other, depth + 1);
  return depths;
}
