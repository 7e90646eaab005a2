import { groupBy, lowerBound, preferring } from "../base/collections.js";
import type { Declaration, EntityId } from "../base/entity.js";
import { assemblyId, Role, type Occurrence } from "../base/facts.js";
import { comparePositions, encloses, locationKey, type Location, type Range } from "../base/position.js";
import { assemblyDefinitions } from "../index/assembly.js";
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
  if (described.kind === "namespace") return [toSymbol(described, described)];
  const isOurs = meansSameType(snapshot, described);
  // What a macro declares is sought where the macro is used, since its body may stand for thousands.
  const placesWith = (role: number): Found<Occurrence>[] =>
    snapshot.occurrencesOf(id, role).filter(({ path, roles }) => !(roles & Role.MacroBody) && isOurs(path));
  const definitions = preferring(placesWith(Role.Definition), ({ roles }) => !(roles & Role.Inactive));
  const labels = definitions.length > 0 ? [] : assemblyDefinitions(snapshot, id);
  if (labels.length > 0) return byRelevance(snapshot, labels).map((label) => atLabel(described, label));
  const places =
    definitions.length > 0
      ? byRelevance(snapshot, definitions)
      : byRelevance(snapshot, placesWith(Role.Declaration)).slice(0, 1);
  // An unnamed type has no occurrence.
  if (places.length === 0) return [toSymbol(described, described)];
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
  // They are stored by position and id. One macro call, or a file that is included twice, can repeat one.
  const declared = snapshot
    .declarationsIn(path, isWanted)
    .filter(
      (one, at, all) =>
        one.id !== all[at - 1]?.id || comparePositions(one.range.start, all[at - 1]!.range.start) !== 0,
    );
  const byEntity = groupBy(declared, ({ id }) => id);
  const unnamed = new Set(declared.filter(({ local, predefined }) => !local && !predefined));
  const places = snapshot
    .occurrencesIn(path, isWanted)
    .filter(({ kind, roles }) => kind && kind !== "parameter" && roles & Role.Declaration);
  snapshot.preloadDeclarations(
    places.filter(({ roles }) => roles & Role.Expanded).map(({ entity }) => entity),
  );
  const symbols: CodeSymbol[] = [];
  for (const place of places) {
    const { entity, kind, roles, range } = place;
    const all = byEntity.get(entity) ?? [];
    const next = all[lowerBound(all.length, (at) => comparePositions(all[at]!.range.start, range.start) < 0)];
    const own = next && comparePositions(next.range.start, range.start) === 0 ? next : undefined;
    if (own) unnamed.delete(own);
    if (roles & Role.Inactive || (roles & Role.MacroBody && kind !== "macro")) continue;
    const described = own ?? snapshot.describe(entity);
    if (described && !described.local) symbols.push(atOccurrence(described, place, own !== undefined));
  }
  for (const one of unnamed) symbols.push(toSymbol(one, one));
  return symbols.sort((a, b) => comparePositions(a.range.start, b.range.start));
}

/** Tells the definitions of one entity apart, such as `main` in each program. */
export function symbolKey({ id, path }: CodeSymbol): string {
  return `${id} ${path}`;
}

/** What C declares, with the extent of the assembly that defines it. */
function atLabel(described: Declaration, label: Found<Occurrence>): CodeSymbol {
  const { extent = label.range } =
    label.row.store
      .details(label.row.id)
      .of(assemblyId(described.name))
      .find(({ range }) => comparePositions(range.start, label.range.start) === 0) ?? {};
  return atOccurrence({ ...described, extent }, label, true);
}

function atOccurrence(described: Declaration, place: Found<Occurrence>, isThere: boolean): CodeSymbol {
  const symbol = toSymbol(described, place, isThere ? described.extent : place.range);
  symbol.isDefinition = (place.roles & Role.Definition) !== 0;
  symbol.isExpanded = (place.roles & Role.Expanded) !== 0;
  return symbol;
}

function toSymbol(
  declaration: Declaration,
  { path, range, row }: Found<{ range: Range }>,
  extent = declaration.extent,
): CodeSymbol {
  const { id, name, scope, kind, signature, parent, isDefinition } = declaration;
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
