import { sortedBy, uniqueBy } from "../base/collections.js";
import { isRecord, isType, qualifiedName, type EntityId } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import type { FilePosition } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { declarationSitesOf } from "./definition.js";
import { meansSameType } from "./namesakes.js";
import { symbolKey, symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withAutoResolved, withoutTemplates, type Subject } from "./targets.js";

/** The subject's symbols, at each of their definitions or else at a declaration. */
export function symbolsAt(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  return withoutTemplates(direct(withAutoResolved(snapshot, targetsOf(snapshot, subject)))).flatMap(
    ({ id }) => symbolsOf(snapshot, id),
  );
}

/** The different things that a name can mean. Unrelated types of one name are one entity, and count by their files. */
export function candidatesFor(snapshot: Snapshot, name: string): CodeSymbol[] {
  const distinct = uniqueBy(symbolsAt(snapshot, { name }), (one) =>
    isType(one.kind) ? symbolKey(one) : one.id,
  );
  return sortedBy(distinct, (one) => [qualifiedName(one), one.path, one.range.start.line]);
}

/** After `typedef struct node node;` each is the other's twin, since a reader takes them for one thing. */
export function twinOf(snapshot: Snapshot, id: EntityId): EntityId | undefined {
  const own = snapshot.describe(id);
  if (!own || !isType(own.kind)) return undefined;
  return snapshot.entitiesNamed(nameId(own.name)).find((other) => {
    const [alias, type] = own.kind === "typedef" ? [own, other] : [other, own];
    const isTag = isRecord(type.kind) || type.kind === "enum";
    return (
      isTag &&
      alias.kind === "typedef" &&
      other.scope === own.scope &&
      snapshot.describe(alias.id)?.typeEntity === type.id
    );
  })?.id;
}

export function withoutTwinAliases(snapshot: Snapshot, symbols: CodeSymbol[]): CodeSymbol[] {
  const twins = ({ id, kind }: CodeSymbol): EntityId | undefined =>
    kind === "typedef" ? twinOf(snapshot, id) : undefined;
  return symbols.filter((one) => !symbols.some(({ id }) => id === twins(one)));
}

/** A place at which the symbol's name is written. Undefined if only macros make it. */
export function spellingOf(snapshot: Snapshot, symbol: CodeSymbol): FilePosition | undefined {
  const { definitions, declarations } = declarationSitesOf(snapshot, symbol);
  const isOurs = meansSameType(snapshot, symbol);
  const sites = sortedBy([...definitions, ...declarations], ({ path }) => [path !== symbol.path]);
  const site = sites.find(({ path, roles }) => isOurs(path) && !(roles & (Role.Expanded | Role.Implicit)));
  return site && { path: site.path, position: site.range.start };
}
