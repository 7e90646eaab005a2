import { LRUCache } from "lru-cache";
import { isFunction, isRecord, type Declaration, type EntityId, type EntityKind } from "../base/entity.js";
import { Role } from "../base/facts.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import type { FactsRow } from "../index/store.js";
import { ownRowOf } from "./own-facts.js";
import { aroundName } from "./signatures.js";

/** Bits that say more about a name than its kind. They have the names that editors' themes know. */
export const Trait = {
  declaration: 1 << 0,
  definition: 1 << 1,
  readonly: 1 << 2,
  static: 1 << 3,
  abstract: 1 << 4,
  virtual: 1 << 5,
  modification: 1 << 6,
  defaultLibrary: 1 << 7,
  deduced: 1 << 8,
  constructorOrDestructor: 1 << 9,
  functionScope: 1 << 10,
  classScope: 1 << 11,
  fileScope: 1 << 12,
  globalScope: 1 << 13,
  deprecated: 1 << 14,
} as const;

/** A member says `static` and `virtual` in its class and not at its definition. */
const DECLARATIONS_READ = 2;
const DECLARED_ONCE = new Set<EntityKind>(["field", "enumerator", "macro"]);

/** What was read from headers, which holds for as long as they are part of the asker's unit. It spares each edit most of the work. */
const remembered = new LRUCache<EntityId, { traits: number; rows: FactsRow[] }>({
  // `max` would allocate all the room while the server starts.
  maxSize: 50_000,
  sizeCalculation: () => 1,
});

/** Gives the traits that an entity has wherever `path` names it. */
export function traitReader(
  snapshot: Snapshot,
  path: string,
  entities: EntityId[],
): (id: EntityId, kind: EntityKind) => number {
  const own = ownRowOf(snapshot, path);
  const declared = own ? entities.flatMap((id) => own.store.details(own.id).of(id)) : [];
  // These have no declaration in another file that could add a trait.
  const onlyHere = new Map(
    declared
      .filter(({ local, kind }) => local || DECLARED_ONCE.has(kind))
      .map((one) => [one.id, Object.assign(one, { path, row: own! })]),
  );
  const known = new Map<EntityId, number>();
  snapshot.preloadDeclarations(entities.filter((id) => !onlyHere.has(id) && !isRemembered(snapshot, id)));
  const read = (id: EntityId, kind: EntityKind): number => {
    if (onlyHere.has(id)) return traitsOf(snapshot, onlyHere.get(id)!);
    if (kind === "parameter" || kind === "label") return Trait.functionScope;
    if (isRemembered(snapshot, id)) return remembered.get(id)!.traits;
    const declarations: Found<Declaration>[] = [];
    const wanted = kind === "method" || kind === "variable" ? DECLARATIONS_READ : 1;
    for (const found of snapshot.declarationsOf(id)) {
      if (declarations.length > 0 && !snapshot.viewpoint.owns(found.row)) break;
      if (declarations.push(found) === wanted) break;
    }
    if (declarations.length === 0) return 0;
    const traits = declarations.reduce((all, declaration) => all | traitsOf(snapshot, declaration), 0);
    remembered.set(id, { traits, rows: declarations.map(({ row }) => row) });
    return traits;
  };
  return (id, kind) => {
    if (!known.has(id)) known.set(id, read(id, kind));
    return known.get(id)!;
  };
}

function isRemembered({ viewpoint }: Snapshot, id: EntityId): boolean {
  return remembered.get(id)?.rows.every((row) => viewpoint.owns(row)) === true;
}

function traitsOf(snapshot: Snapshot, declaration: Found<Declaration>): number {
  const { id, kind, row, predefined, bases } = declaration;
  const hasType = isFunction(kind) || kind === "variable" || kind === "field" || kind === "parameter";
  const [before = "", after = ""] = (hasType ? aroundName(declaration) : undefined) ?? [];
  const behindParameters = after.slice(after.lastIndexOf(")"));
  let traits = scopeOf(snapshot, declaration);
  // A project may open `std` to specialise a template.
  const homes = kind === "namespace" ? snapshot.rowsOf(id, Role.Declaration) : [row];
  if (predefined || homes.some(({ declarationsOnly }) => declarationsOnly)) traits |= Trait.defaultLibrary;
  if (declaration.deprecated) traits |= Trait.deprecated;
  if (/\bstatic\b/.test(before)) traits |= Trait.static;
  if (kind === "constructor" || kind === "destructor") traits |= Trait.constructorOrDestructor;
  if (isFunction(kind) && (bases || /\bvirtual\b/.test(before))) traits |= Trait.virtual;
  if (isFunction(kind) && behindParameters.endsWith("= 0")) traits |= Trait.abstract;
  const isReadOnly = isFunction(kind)
    ? kind === "method" && /\) const\b(?! ?[*&]*\))/.test(after)
    : isConstant(before);
  return isReadOnly || kind === "enumerator" ? traits | Trait.readonly : traits;
}

/** A pointer to what is constant can itself be changed. */
function isConstant(type: string): boolean {
  const outer = type.replace(/<.*>/, "");
  return /\bconstexpr\b/.test(outer) || /\bconst\b/.test(outer.slice(outer.lastIndexOf("*") + 1));
}

function scopeOf(snapshot: Snapshot, { kind, local, internal, parent }: Declaration): number {
  if (kind === "macro" || kind === "template-parameter") return 0;
  if (kind === "field" || (isFunction(kind) && kind !== "function")) return Trait.classScope;
  if (local) return Trait.functionScope;
  const mayBeMember = parent !== undefined && kind !== "function" && kind !== "namespace";
  if (mayBeMember && isRecord(snapshot.describe(parent)?.kind)) return Trait.classScope;
  return internal ? Trait.fileScope : Trait.globalScope;
}
