import fuzzysort from "fuzzysort";
import { memoize, sortedBy, uniqueBy } from "../base/collections.js";
import { qualifiedName, type Entity, type EntityId, type EntityKind } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { isInside } from "../base/files/paths.js";
import { declarationOfLabel } from "../index/assembly.js";
import type { Snapshot } from "../index/snapshot.js";
import type { SymbolTable } from "../index/symbols.js";
import { ownRowOf } from "./own-facts.js";
import { MAX_QUERY, parseQuery, type SymbolQuery } from "./symbol-query.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";

export interface RankedSymbol extends CodeSymbol {
  /** Higher is better. */
  score: number;
}

export const MAX_RESULTS = 100;
/** These bound the work for one keystroke, however large the index. */
const MAX_CANDIDATES = 4000;
const MAX_LOOKUPS = 600;
const MAX_DECLARATIONS_READ = 5000;

const LIBRARY_WEIGHT = 0.3;
const KIND_WEIGHTS = new Map<EntityKind, number>([
  ["macro", 0.95],
  ["enumerator", 0.95],
  ["field", 0.92],
  ["constructor", 0.9],
  ["destructor", 0.8],
]);

/** The symbols whose names have the query's letters in order, best first. */
export function searchSymbols(
  snapshot: Snapshot,
  table: SymbolTable,
  root: string,
  written: string,
): RankedSymbol[] {
  if (written.length > MAX_QUERY) return [];
  const query = parseQuery(written);
  const scoreOf = scorerFor(query);
  const ranked = (entities: Entity[]): { entity: Entity; score: number }[] =>
    sortedBy(
      entities.map((entity) => ({ entity, score: scoreOf(entity) })).filter(({ score }) => score > 0),
      ({ entity, score }) => [-score, qualifiedName(entity)],
    );
  const isEmpty = query.name === "" && query.scopes.length === 0;
  const candidates = isEmpty
    ? []
    : table.matching([...query.name], [...query.scopes.join("")], MAX_CANDIDATES);
  const matches = ranked(candidates);
  const own: typeof matches = [];
  const foreign: typeof matches = [];
  for (const { entity, score } of matches.slice(0, MAX_LOOKUPS)) {
    const rows = snapshot.rowsOf(entity.id, Role.Declaration);
    if (rows.some((row) => !row.declarationsOnly)) own.push({ entity, score });
    else if (rows.length > 0) foreign.push({ entity, score: score * LIBRARY_WEIGHT });
    if (own.length === MAX_RESULTS) break;
  }
  // In a small project the libraries have far more names, and can crowd the project's own out of the candidates.
  const isCrowded = isEmpty || matches.length > MAX_LOOKUPS || candidates.length >= MAX_CANDIDATES;
  if (isCrowded && own.length < MAX_RESULTS)
    own.push(...ranked(someOwnSymbols(snapshot, table, root)).slice(0, MAX_RESULTS));
  const best = sortedBy(
    uniqueBy([...own, ...foreign], ({ entity }) => entity.id),
    ({ score }) => [-score],
  );
  return best
    .filter(({ entity }) => !declarationOfLabel(snapshot, entity))
    .slice(0, MAX_RESULTS)
    .flatMap(({ entity, score }) => symbolsOf(snapshot, entity.id).map((symbol) => ({ ...symbol, score })))
    .slice(0, MAX_RESULTS);
}

/** From 0 for no match to about 2 for the very name. */
function scorerFor({ name, scopes, isAbsolute }: SymbolQuery): (entity: Entity) => number {
  const nameScore = memoize((other: string): number => {
    if (name === "") return 1;
    if (other.toLowerCase() === name.toLowerCase()) return other === name ? 2 : 1.8;
    return fuzzyScore(name, other);
  });
  const scopeScore = memoize((scope: string): number => {
    const parts = scope ? scope.split("::") : [];
    if (isAbsolute && parts.length !== scopes.length) return 0;
    // Each qualifier must fit one of the scopes, in order. Those that are left out cost a little.
    let score = 0.99 ** parts.length;
    for (const wanted of scopes.toReversed()) {
      const at = parts.findLastIndex((part) => part.toLowerCase().includes(wanted.toLowerCase()));
      if (at < 0) return 0;
      score *= fuzzyScore(wanted, parts[at]!) * 0.9 ** (parts.length - 1 - at);
      parts.length = at;
    }
    return score;
  });
  return (entity) => {
    const isReserved = /^_[_A-Z]/.test(entity.name) && !name.startsWith("_");
    const weight = (KIND_WEIGHTS.get(entity.kind) ?? 1) * (isReserved ? 0.8 : 1);
    return entity.name ? nameScore(entity.name) * scopeScore(entity.scope) * weight : 0;
  };
}

function fuzzyScore(query: string, name: string): number {
  // Given a string, fuzzysort would keep what it derives from it for ever.
  const match = fuzzysort.single(query, fuzzysort.prepare(name));
  // It goes by the starts of words, and by that alone `bfdopn` would find `bfd_open_next_file` before `bfd_open`.
  return match ? (match.score + query.length / name.length) / 2 : 0;
}

function someOwnSymbols(snapshot: Snapshot, table: SymbolTable, root: string): Entity[] {
  const symbols = new Map<EntityId, Entity>();
  let read = 0;
  for (const path of table.paths.filter((one) => isInside(root, one)).sort()) {
    const own = ownRowOf(snapshot, path);
    if (!own) continue;
    const declarations = snapshot.declarationsIn(path, (row) => row === own);
    for (const one of declarations) if (!one.local) symbols.set(one.id, one);
    if ((read += declarations.length + 1) > MAX_DECLARATIONS_READ) break;
  }
  return [...symbols.values()];
}
