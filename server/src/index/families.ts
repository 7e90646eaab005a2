import { memoize } from "../base/collections.js";
import {
  isFunction,
  isRecord,
  isType,
  lastPart,
  type Declaration,
  type Entity,
  type EntityId,
} from "../base/entity.js";
import { Role } from "../base/facts.js";
import type { Snapshot } from "./snapshot.js";

const MAX_FAMILY = 32;

/** Follows entities to their types, what those are aliases of, and all their base classes, to find their members. */
export class Families {
  private readonly declarationsOf = memoize((entity: EntityId): Declaration[] => {
    const first = this.snapshot.describe(entity);
    // Only a class has more to say in its definition than in any declaration.
    if (first && isRecord(first.kind) && !first.isDefinition)
      return [...this.snapshot.declarationsOf(entity, Role.Definition), first];
    return first ? [first] : [];
  });

  constructor(private readonly snapshot: Snapshot) {}

  /** Those of `candidates` that can be taken from one of `owners`. */
  membersOf<Candidate extends Pick<Entity, "id" | "scope">>(
    owners: EntityId[],
    candidates: Candidate[],
  ): Candidate[] {
    const family = this.familyOf(owners);
    const types = family.filter(({ kind }) => isType(kind));
    // Comparing names first spares reading every candidate's declaration.
    const names = new Set(types.map(({ name, scope }) => name || lastPart(scope)));
    const ids = new Set(types.map(({ id }) => id));
    return candidates.filter(
      ({ id, scope }) =>
        (names.has(lastPart(scope)) || names.has("")) && ids.has(this.snapshot.describe(id)?.parent ?? 0),
    );
  }

  hasRecord(owners: EntityId[]): boolean {
    return this.familyOf(owners).some(({ kind }) => isRecord(kind));
  }

  private familyOf(entities: EntityId[]): Declaration[] {
    const family = new Set(entities);
    for (const id of family) {
      if (family.size > MAX_FAMILY) break;
      const declarations = this.declarationsOf(id);
      // What was only read from tokens is given by name.
      const named = declarations.length > 0 ? [] : this.snapshot.entitiesNamed(id);
      for (const { id: other, kind } of named)
        if (isType(kind) || (isFunction(kind) && named.length === 1)) family.add(other);
      for (const { typeEntity, bases = [], kind } of declarations) {
        for (const next of [typeEntity ?? [], isRecord(kind) ? bases : []].flat()) family.add(next);
      }
    }
    return [...family].flatMap(this.declarationsOf);
  }
}
