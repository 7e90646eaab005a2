import { Mentions } from "../index/unresolved.js";
import type { Found, Index } from "../index/snapshot.js";
import { groupBy } from "../base/collections.js";
import { isValue } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { comparePositions, positionKey, type FilePosition, type Range } from "../base/position.js";
import { direct, targetsOf, withAutoResolved, withoutTemplates, type Target } from "./targets.js";

export interface Highlight {
  range: Range;
  /** Undefined where no value is used, as in a declaration or the name of a type. */
  access: "read" | "write" | undefined;
}

/** The places in its own file that name what is at the position. */
export function highlights(index: Index, at: FilePosition, inactiveCode: boolean): Highlight[] {
  const targets = withAutoResolved(index, withoutTemplates(direct(targetsOf(index, at))));
  if (targets.length === 0) return [];
  const hidden = Role.Link | Role.Expanded | (inactiveCode ? 0 : Role.Inactive);
  const inFile = index.occurrencesIn(at.path).filter(({ roles }) => !(roles & hidden));
  const mentions = new Mentions(index);
  const uses = targets.flatMap((target) => inFile.filter(namesTarget(index, mentions, target)));
  const hasValue = targets.some(({ kind }) => isValue(kind));
  return [...groupBy(uses, ({ range }) => positionKey(range.start)).values()]
    .map((same): Highlight => {
      const roles = same.reduce((all, use) => all | use.roles, 0);
      const isUsed = hasValue && !(roles & Role.Declaration);
      return { range: same[0]!.range, access: isUsed ? (roles & Role.Write ? "write" : "read") : undefined };
    })
    .sort((a, b) => comparePositions(a.range.start, b.range.start));
}

function namesTarget(index: Index, mentions: Mentions, target: Target): (use: Found<Occurrence>) => boolean {
  const { id, kind, at } = target;
  if (!kind)
    return (use) =>
      use.entity === id &&
      (use.roles & Role.Member) === ((at?.roles ?? 0) & Role.Member) &&
      !mentions.isSuperseded(use);
  const declaration = index.describe(id);
  const spelling = declaration && !declaration.local ? nameId(declaration.name) : undefined;
  // Unnamed uses are shown only to one who points at such a use.
  const unnamed = at && at.roles & Role.Implicit ? 0 : Role.Implicit;
  return (use) => {
    if (use.entity === id) return !(use.roles & unnamed);
    if (use.entity !== spelling) return false;
    const { entities, isLikely } = mentions.resolve(use);
    const isAsked = at !== undefined && comparePositions(at.range.start, use.range.start) === 0;
    return (
      (isLikely || isAsked) &&
      entities.some((entity) => entity.id === id) &&
      (kind === "macro" || !mentions.isSuperseded(use))
    );
  };
}
