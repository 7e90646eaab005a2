import { isRecord, type Declaration, type EntityId } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import type { Found, Snapshot } from "../index/snapshot.js";

/** All the methods that a method overrides, or all the bases of a class, nearest first. */
export function basesOf(snapshot: Snapshot, entity: EntityId): EntityId[] {
  return reachable(entity, (id) => {
    // An open header's own parse does not know what its includers have instantiated.
    const instantiated = snapshot
      .rowsOf(id, Role.Declaration)
      .flatMap((row) => (row.variant.path === row.path ? [] : row.store.details(row.id).of(id)));
    return [...snapshot.declarationsOf(id), ...instantiated].flatMap(({ bases = [] }) => bases);
  });
}

/** All the methods that override a method, or all the classes that derive from a class, nearest first. */
export function overridersOf(snapshot: Snapshot, entity: EntityId): EntityId[] {
  const overriders = reachable(entity, (id) => snapshot.extensionsOf(id));
  snapshot.preloadDeclarations(overriders);
  return overriders;
}

/**
 * Whether a template's method overrides another can rest on the template's arguments. This gives the pairs of files in
 * whose common readers an instantiation may yet join `method` to a namesake.
 */
export function undecidedOverrides(snapshot: Snapshot, method: Found<Declaration>): [string, string][] {
  if (method.kind !== "method") return [];
  const isVirtual = ({ bases, signature }: Declaration): boolean => !!bases || /\bvirtual\b/.test(signature);
  const isOpen = ({ usr = "@ST>", parent = 0, row }: Found<Declaration>): boolean =>
    /@S[TP]>/.test(usr) &&
    !row.declarationsOnly &&
    [...snapshot.declarationsOf(parent)].some(
      ({ kind, signature }) => isRecord(kind) && signature.includes(" : "),
    );
  const [mayBeOverridden, mayOverride] = [isVirtual(method), isOpen(method)];
  if (!mayBeOverridden && !mayOverride) return [];
  const known = new Set([method.id, ...basesOf(snapshot, method.id), ...overridersOf(snapshot, method.id)]);
  return snapshot.entitiesNamed(nameId(method.name)).flatMap(({ id, kind }): [string, string][] => {
    const other = kind === "method" && !known.has(id) ? snapshot.describe(id) : undefined;
    const isUndecided = other && ((mayBeOverridden && isOpen(other)) || (mayOverride && isVirtual(other)));
    return isUndecided ? [[method.path, other.path]] : [];
  });
}

function reachable(start: EntityId, next: (id: EntityId) => EntityId[]): EntityId[] {
  const found = new Set([start]);
  for (const id of found) for (const other of next(id)) found.add(other);
  return [...found].slice(1);
}
