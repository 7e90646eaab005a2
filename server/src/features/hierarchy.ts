import type { EntityId } from "../base/entity.js";
import type { Snapshot } from "../index/snapshot.js";

/** All the methods that a method overrides, or all the bases of a class, nearest first. */
export function basesOf(snapshot: Snapshot, entity: EntityId): EntityId[] {
  return reachable(entity, (id) => [...snapshot.declarationsOf(id)].flatMap(({ bases = [] }) => bases));
}

/** All the methods that override a method, or all the classes that derive from a class, nearest first. */
export function overridersOf(snapshot: Snapshot, entity: EntityId): EntityId[] {
  const overriders = reachable(entity, (id) => snapshot.extensionsOf(id));
  snapshot.preloadDeclarations(overriders);
  return overriders;
}

function reachable(start: EntityId, next: (id: EntityId) => EntityId[]): EntityId[] {
  const found = new Set([start]);
  for (const id of found) for (const other of next(id)) found.add(other);
  return [...found].slice(1);
}
