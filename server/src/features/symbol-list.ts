import { groupBy, preferring, sortedBy, uniqueBy } from "../base/collections.js";
import type { Entity, EntityKind } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { globFor, hasWildcards } from "../base/patterns.js";
import { locationKey } from "../base/position.js";
import { declarationOfLabel } from "../index/assembly.js";
import type { Snapshot } from "../index/snapshot.js";
import type { SymbolTable } from "../index/symbols.js";
import { parseQuery } from "./symbol-query.js";
import { symbolsIn, symbolsOf, type CodeSymbol } from "./symbols.js";

export interface SymbolFilter {
  /** A part of the name in any case, or with `*` and `?` the whole of it. It may be qualified. */
  name?: string;
  kinds?: EntityKind[];
  /** Only what these declare. */
  paths?: string[];
  /** Also what system headers declare. */
  library?: boolean;
}

/** Every symbol that passes the filter, by file and line: at its definitions, or else at one declaration. */
export function listSymbols(snapshot: Snapshot, table: SymbolTable, filter: SymbolFilter): CodeSymbol[] {
  const { kinds, paths, library = paths !== undefined } = filter;
  const { pieces, isMatch } = matcherFor(filter.name ?? "");
  const isWanted = (entity: Entity): boolean => (!kinds || kinds.includes(entity.kind)) && isMatch(entity);
  const found =
    paths || pieces.length === 0
      ? declaredIn(snapshot, paths ?? table.paths, library).filter(isWanted)
      : table
          .matching(pieces, [])
          .filter((entity) => isWanted(entity) && !declarationOfLabel(snapshot, entity))
          .filter(
            ({ id }) => library || snapshot.rowsOf(id, Role.Declaration).some((row) => !row.declarationsOnly),
          )
          .flatMap(({ id }) => symbolsOf(snapshot, id));
  return sortedBy(found, ({ path, range: { start }, name }) => [path, start.line, start.character, name]);
}

function declaredIn(snapshot: Snapshot, paths: string[], library: boolean): CodeSymbol[] {
  const all = paths
    .toSorted()
    .flatMap((path) => snapshot.rowsOfFile(path))
    .filter((row) => row.variant.path === row.path && (library || !row.declarationsOnly))
    .flatMap((row) => symbolsIn(snapshot, row));
  return [...groupBy(all, ({ id }) => id).values()].flatMap((same) => {
    const places = uniqueBy(
      preferring(same, ({ isDefinition }) => isDefinition),
      locationKey,
    );
    return places[0]!.isDefinition && places[0]!.kind !== "namespace" ? places : places.slice(0, 1);
  });
}

function matcherFor(written: string): { pieces: string[]; isMatch: (entity: Entity) => boolean } {
  const { name, scopes, isAbsolute } = parseQuery(written);
  const isGlob = hasWildcards(name);
  const matchesName = isGlob
    ? globFor(name, "i")
    : (other: string) => other.toLowerCase().includes(name.toLowerCase());
  const qualifiers = scopes.map((scope) => globFor(scope, "i"));
  const matchesScope = (scope: string): boolean => {
    const parts = scope ? scope.split("::") : [];
    const skipped = parts.length - qualifiers.length;
    return (
      (isAbsolute ? skipped === 0 : skipped >= 0) &&
      qualifiers.every((fits, at) => fits(parts[skipped + at]!))
    );
  };
  return {
    pieces: (isGlob ? name.split(/[*?]/) : [name]).filter(Boolean),
    isMatch: (entity) => entity.name !== "" && matchesName(entity.name) && matchesScope(entity.scope),
  };
}
