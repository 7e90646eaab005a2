import { uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, type EntityId } from "../base/entity.js";
import { locationKey } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { overridersOf } from "./hierarchy.js";
import { meansSameType } from "./namesakes.js";
import { Pointers } from "./pointers.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withAutoResolved, type Subject, type Target } from "./targets.js";

/**
 * The overrides of a method, the classes below a class, or the functions that are stored in a pointer.
 * For a function that nothing overrides, its definitions.
 */
export function implementations(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const targets = withAutoResolved(snapshot, direct(targetsOf(snapshot, subject)));
  return uniqueBy(
    targets.flatMap((target) => implementationsOf(snapshot, target)),
    locationKey,
  );
}

function implementationsOf(snapshot: Snapshot, target: Target): CodeSymbol[] {
  const { id, kind } = target;
  const place = (ids: EntityId[]): CodeSymbol[] => ids.flatMap((other) => symbolsOf(snapshot, other));
  if (kind === "field" || kind === "variable") {
    const stored = new Pointers(snapshot).functionsIn({ entity: id });
    return place(stored.flatMap(({ entity, part }) => (part === "address" ? entity : [])));
  }
  if (!isFunction(kind) && !isRecord(kind)) return [];
  const isOurs = meansSameType(snapshot, target);
  const overriders = place(overridersOf(snapshot, id)).filter(({ path }) => isOurs(path));
  if (overriders.length > 0 || isRecord(kind)) return overriders;
  return place([id]).filter(({ isDefinition }) => isDefinition);
}
