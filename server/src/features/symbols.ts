import { groupBy, preferring, uniqueBy } from "../base/collections.js";
import type { Declaration, EntityId } from "../base/entity.js";
import { Role, type Occurrence } from "../base/facts.js";
import { comparePositions, encloses, locationKey, type Location, type Range } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import type { FactsRow } from "../index/store.js";
import { meansSameType } from "./namesakes.js";
import { byRelevance } from "./order.js";

/** An entity at one of its declarations, as lists and trees show it. `extent` always holds `range`. */
export interface CodeSymbol
  extends Location, Pick<Declaration, "id" | "name" | "scope" | "kind" | "extent" | "signature" | "parent"> {
  isDefinition: boolean;
  isDeprecated: boolean;
  /** It is in a system header. */
  isLibrary: boolean;
  /** A macro made it, and `range` is that macro's name. */
  isExpanded: boolean;
}

/** One for each definition of an entity, best first. Without any, its best declaration. */
export function symbolsOf(snapshot: Snapshot, id: EntityId): CodeSymbol[] {
  const described = snapshot.describe(id);
  if (!described || described.predefined) return [];
  // A namespace can be declared in thousands of files.
  if (described.kind === "namespace") return [toSymbol(described)];
  const isOurs = meansSameType(snapshot, described);
  // What a macro declares is sought where the macro is used, since its body may stand for thousands.
  const placesWith = (role: number): Found<Occurrence>[] =>
    snapshot.occurrencesOf(id, role).filter(({ path, roles }) => !(roles & Role.MacroBody) && isOurs(path));
  const definitions = preferring(placesWith(Role.Definition), ({ roles }) => !(roles & Role.Inactive));
  const places =
    definitions.length > 0
      ? byRelevance(snapshot, definitions)
      : byRelevance(snapshot, placesWith(Role.Declaration)).slice(0, 1);
  // An unnamed type has no occurrence.
  if (places.length === 0) return [toSymbol(described)];
  return places.map((place) => {
    const isHere = (found: Location): boolean => locationKey(found) === locationKey(place);
    const own = isHere(described)
      ? described
      : place.row.store
          .details(place.row.id)
          .of(id)
          .find(({ range }) => isHere({ path: place.path, range }));
    return atOccurrence(own ?? described, place, own !== undefined);
  });
}

/** All but locals that a file declares in `row`, in active code. */
export function symbolsIn(snapshot: Snapshot, row: FactsRow): CodeSymbol[] {
  const { path } = row;
  const isWanted = (other: FactsRow): boolean => other === row;
  const declarations = groupBy(snapshot.declarationsIn(path, isWanted), ({ id }) => id);
  const unnamed = new Set([...declarations.values()].flat());
  const symbols: CodeSymbol[] = [];
  for (const place of snapshot.occurrencesIn(path, isWanted)) {
    const { entity, kind, roles, range } = place;
    if (!kind || !(roles & Role.Declaration) || kind === "parameter") continue;
    const own = declarations.get(entity)?.find((one) => comparePositions(one.range.start, range.start) === 0);
    if (own) unnamed.delete(own);
    if (roles & Role.Inactive || (roles & Role.MacroBody && kind !== "macro")) continue;
    const described = own ?? snapshot.describe(entity);
    if (described && !described.local) symbols.push(atOccurrence(described, place, own !== undefined));
  }
  for (const one of unnamed) if (!one.local && !one.predefined) symbols.push(toSymbol(one));
  return uniqueBy(symbols, (symbol) => `${symbol.id} ${locationKey(symbol)}`).sort((a, b) =>
    comparePositions(a.range.start, b.range.start),
  );
}

/** Tells the definitions of one entity apart, such as `main` in each program. */
export function symbolKey({ id, path }: CodeSymbol): string {
  return `${id} ${path}`;
}

export function spanning(a: Range, b: Range): Range {
  return {
    start: comparePositions(a.start, b.start) <= 0 ? a.start : b.start,
    end: comparePositions(a.end, b.end) >= 0 ? a.end : b.end,
  };
}

function atOccurrence(described: Declaration, place: Found<Occurrence>, isThere: boolean): CodeSymbol {
  const { path, row, range, roles } = place;
  return {
    ...toSymbol({ ...described, path, row, range, extent: isThere ? described.extent : range }),
    isDefinition: (roles & Role.Definition) !== 0,
    isExpanded: (roles & Role.Expanded) !== 0,
  };
}

function toSymbol(declaration: Found<Declaration>): CodeSymbol {
  const { id, name, scope, kind, signature, parent, isDefinition, path, range, extent, row } = declaration;
  return {
    id,
    name,
    scope,
    kind,
    signature,
    parent,
    path,
    range,
    // After an edit that could not be parsed, only the name has been followed.
    extent: encloses(extent, range) ? extent : range,
    isDefinition,
    isDeprecated: declaration.deprecated === true,
    isLibrary: row.declarationsOnly,
    isExpanded: false,
  };
}
