import type { Entity, EntityId } from "../base/entity.js";
import { assemblyId, nameId, Role, type Occurrence } from "../base/facts.js";
import type { Found, Snapshot } from "./snapshot.js";

/** What a global name in assembly means: what C declares with that name, or else the label itself. */
export function linkedEntities(snapshot: Snapshot, named: Entity[]): Entity[] {
  const declared = named.filter((entity) => hasCLinkage(snapshot, entity));
  return declared.length > 0 ? declared : named.filter(isLabel);
}

/** Leaves out a global label if its C declaration is among the entities too. */
export function withoutDeclaredLabels(snapshot: Snapshot, named: Entity[]): Entity[] {
  const isDeclared = named.some(isLabel) && named.some((entity) => hasCLinkage(snapshot, entity));
  return isDeclared ? named.filter((entity) => !isLabel(entity)) : named;
}

/** The function or variable that C declares for a global label. Undefined for any other entity. */
export function declarationOfLabel(snapshot: Snapshot, entity: Entity): Entity | undefined {
  if (!isLabel(entity)) return undefined;
  return snapshot.entitiesNamed(nameId(entity.name)).find((other) => hasCLinkage(snapshot, other));
}

/** The global labels that define a function or variable. */
export function assemblyDefinitions(snapshot: Snapshot, id: EntityId): Found<Occurrence>[] {
  const entity = snapshot.describe(id);
  if (!entity || !(isLabel(entity) || hasCLinkage(snapshot, entity))) return [];
  // The lookup of the entity's own declarations has the same text searched.
  return snapshot.lookups
    .unrecorded(() => snapshot.occurrencesOf(nameId(entity.name), Role.Definition))
    .filter(({ roles }) => roles & Role.Symbol);
}

function isLabel({ id, name }: Entity): boolean {
  return id === assemblyId(name);
}

/** The USR of a C++ function has its parameters, and that of a variable its namespace. */
function hasCLinkage(snapshot: Snapshot, { id, kind, internal }: Entity): boolean {
  if (internal || (kind !== "function" && kind !== "variable")) return false;
  return /^c:(?:(?:@N@\w+)*@F)?@[^@#]+$/.test(snapshot.describe(id)?.usr ?? "");
}
