import { groupBy } from "../base/collections.js";
import { isValue } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { comparePositions, positionKey, type FilePosition, type Range } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { direct, targetsOf, withAutoResolved, withoutTemplates, type Target } from "./targets.js";

export interface Highlight {
  range: Range;
  /** Undefined where no value is used, as in a declaration or the name of a type. */
  access: "read" | "write" | undefined;
}

/** The places in its own file that name what is at the position. */
export function highlights(snapshot: Snapshot, at: FilePosition, inactiveCode: boolean): Highlight[] {
  const targets = withAutoResolved(snapshot, withoutTemplates(direct(targetsOf(snapshot, at))));
  if (targets.length === 0) return [];
  const hidden = Role.Link | Role.Expanded | (inactiveCode ? 0 : Role.Inactive);
  const inFile = snapshot.occurrencesIn(at.path).filter(({ roles }) => !(roles & hidden));
  const unresolved = new UnresolvedReferences(snapshot);
  const uses = targets.flatMap((target) => inFile.filter(namesTarget(snapshot, unresolved, target)));
  const hasValue = targets.some(({ kind }) => isValue(kind));
  return [...groupBy(uses, ({ range }) => positionKey(range.start)).values()]
    .map((same): Highlight => {
      const roles = same.reduce((all, use) => all | use.roles, 0);
      const isUsed = hasValue && !(roles & Role.Declaration);
      return { range: same[0]!.range, access: isUsed ? (roles & Role.Write ? "write" : "read") : undefined };
    })
    .sort((a, b) => comparePositions(a.range.start, b.range.start));
}

function namesTarget(
  snapshot: Snapshot,
  unresolved: UnresolvedReferences,
  target: Target,
): (use: Found<Occurrence>) => boolean {
  const { id, kind, at } = target;
  if (!kind)
    return (use) =>
      use.entity === id &&
      (use.roles & Role.Member) === ((at?.roles ?? 0) & Role.Member) &&
      !unresolved.isSuperseded(use);
  const declaration = snapshot.describe(id);
  const spelling = declaration && !declaration.local ? nameId(declaration.name) : undefined;
  // Unnamed uses are shown only to one who points at such a use.
  const unnamed = at && at.roles & Role.Implicit ? 0 : Role.Implicit;
  return (use) => {
    if (use.entity === id) return !(use.roles & unnamed);
    if (use.entity !== spelling) return false;
    const { entities, isLikely } = unresolved.resolve(use);
    const isAsked = at !== undefined && comparePositions(at.range.start, use.range.start) === 0;
    return (
      (isLikely || isAsked) &&
      entities.some((entity) => entity.id === id) &&
      (kind === "macro" || !unresolved.isSuperseded(use))
    );
  };
}
