import { preferring } from "../base/collections.js";
import { isFunction, type Declaration, type EntityId } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import { isSource } from "../build/flags/language.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { splitSignature } from "../syntax/signature.js";
import type { Target } from "./targets.js";

/** These declarations want no definition. */
const IS_COMPLETE = /= (?:0|delete|default)$/;

/**
 * In C++, a function whose parameters were changed in one place is two entities: a definition that nothing declares,
 * and a declaration that nothing defines. Given one of them, this finds the other.
 */
export function otherHalvesOf(snapshot: Snapshot, target: Target): Target[] {
  if (!mayBeHalf(snapshot, target)) return [];
  const { id } = target;
  const own = snapshot.describe(id)!;
  const halves = snapshot
    .entitiesNamed(nameId(own.name))
    .filter((other) => other.id !== id && other.scope === own.scope && isFunction(other.kind))
    .flatMap((other) => snapshot.describe(other.id) ?? [])
    .filter(
      (other) =>
        other.isDefinition !== own.isDefinition &&
        other.internal === own.internal &&
        isHalf(snapshot, other) &&
        snapshot.viewpoint.meet(own.path, other.path),
    );
  const most = Math.max(...halves.map((other) => likeness(own, other)));
  return preferring(halves, (other) => likeness(own, other) === most).map(({ id, kind }) => ({ id, kind }));
}

/** Whether the question is asked at a function that is only defined, or only declared. */
export function mayBeHalf(snapshot: Snapshot, { id, kind, at }: Target): boolean {
  if (!at || !isFunction(kind) || (at.roles & (Role.Declaration | Role.Expanded)) !== Role.Declaration)
    return false;
  const own = snapshot.describe(id);
  return own !== undefined && snapshot.viewpoint.isCpp(at.path) && isHalf(snapshot, own);
}

function isHalf(snapshot: Snapshot, declaration: Found<Declaration>): boolean {
  const { id, isDefinition, kind, name, path, signature, row } = declaration;
  if (row.declarationsOnly || IS_COMPLETE.test(signature) || signature.startsWith("template<>")) return false;
  // A definition inside a class, or an inline one in a header, is meant as the declaration too.
  const isApart = signature.includes(`::${name}`) || (kind === "function" && isSource(path));
  if (isDefinition && !isApart) return false;
  return placesOf(snapshot, id).every((roles) => Boolean(roles & Role.Definition) === isDefinition);
}

function placesOf(snapshot: Snapshot, id: EntityId): number[] {
  return snapshot.occurrencesOf(id, Role.Declaration).map(({ roles }) => roles);
}

/** How many words of their parameters two signatures share. */
function likeness(a: Declaration, b: Declaration): number {
  const [ofA, ofB] = [a, b].map(
    ({ signature, name }): string[] => splitSignature(signature, name)?.parameters.join().match(/\w+/g) ?? [],
  );
  return ofA!.filter((word) => ofB!.includes(word)).length;
}
