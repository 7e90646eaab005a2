import { groupBy, memoize } from "../../base/collections.js";
import { isRecord, type Declaration, type EntityId } from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import type { Found, Snapshot } from "../../index/snapshot.js";

/**
 * For a class or variable template called `name`, finds all its specialisations, which have the same qualified name.
 * For a member of one, finds the members of that name in all of them.
 */
export function specialisationFinder(
  snapshot: Snapshot,
  name: string,
): (own: Found<Declaration>) => EntityId[] {
  const entities = snapshot
    .entitiesNamed(nameId(name))
    .filter(({ kind }) => kind !== "constructor" && kind !== "macro");
  const byScope = groupBy(entities, ({ scope }) => scope);
  const isMember = ({ parent }: Declaration): boolean => {
    const owner = parent === undefined ? undefined : snapshot.describe(parent);
    return isRecord(owner?.kind) && owner?.name !== "";
  };
  const finderFor = memoize((scope: string) =>
    memoize((path: string) => {
      const visible = (byScope.get(scope) ?? [])
        .flatMap(({ id }) => snapshot.describe(id) ?? [])
        .filter((other) => snapshot.viewpoint.meet(other.path, path));
      const siblings = groupBy(visible, ({ parent }) => parent);
      // Overloads cannot be matched across specialisations, so only a member that is not overloaded counts.
      const isOnlyMember = (one: Declaration): boolean =>
        isMember(one) && siblings.get(one.parent)?.length === 1;
      const members = visible.filter(isOnlyMember).map(({ id }) => id);
      const idsIn = memoize((parent: EntityId | undefined) => {
        const byKind = groupBy(siblings.get(parent) ?? [], ({ kind }) => (isRecord(kind) ? "class" : kind));
        return memoize((kind: "class" | "variable") => byKind.get(kind)?.map(({ id }) => id) ?? []);
      });
      return (own: Declaration): EntityId[] => {
        if (isOnlyMember(own)) return members;
        if (isRecord(own.kind)) return idsIn(own.parent)("class");
        return own.kind === "variable" ? idsIn(own.parent)("variable") : [];
      };
    }),
  );
  return (own) => finderFor(own.scope)(own.path)(own);
}
