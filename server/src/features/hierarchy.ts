import type { Index } from "../index/snapshot.js";
import type { EntityId } from "../base/entity.js";

/** All the methods that a method overrides, or all the bases of a class, nearest first. */
export function basesOf(index: Index, entity: EntityId): EntityId[] {
  return reachable(entity, (id) => [...index.declarationsOf(id)].flatMap(({ bases = [] }) => bases));
}

/** All the methods that override a method, or all the classes that derive from a class, nearest first. */
export function overridersOf(index: Index, entity: EntityId): EntityId[] {
  return reachable(entity, (id) => index.extensionsOf(id));
}

function reachable(start: EntityId, next: (id: EntityId) => EntityId[]): EntityId[] {
  const found = new Set([start]);
  for (const id of found) for (const other of next(id)) found.add(other);
  return [...found].slice(1);
}
