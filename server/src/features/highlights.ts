import { groupBy } from "../base/collections.js";
import { isValue, type EntityId } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { comparePositions, positionKey, touches, type FilePosition, type Range } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { isFlowKeyword, relatedKeywords } from "../syntax/control-flow.js";
import { inactiveRegions } from "./inactive.js";
import { expansionAt } from "./macros.js";
import { direct, targetsOf, withAutoResolved, withoutTemplates, type Target } from "./targets.js";

export interface Highlight {
  range: Range;
  /** Undefined where no value is used, as in a declaration or the name of a type. */
  access: "read" | "write" | undefined;
}

/** The places in its own file that name what is at the position, or the keywords that belong with the one there. */
export function highlights(snapshot: Snapshot, at: FilePosition, inactiveCode: boolean): Highlight[] {
  const targets = withAutoResolved(snapshot, withoutTemplates(direct(targetsOf(snapshot, at))));
  if (targets.every((target) => target.at!.roles & Role.Implicit)) {
    const keywords = keywordHighlights(snapshot, at);
    if (keywords.length > 0 || targets.length === 0) return keywords;
  }
  const hidden = Role.Link | Role.Expanded | (inactiveCode ? 0 : Role.Inactive);
  const inFile = groupBy(
    snapshot.occurrencesIn(at.path).filter(({ roles }) => !(roles & hidden)),
    ({ entity }) => entity,
  );
  const unresolved = new UnresolvedReferences(snapshot);
  const uses = targets.flatMap((target) => usesOf(snapshot, unresolved, target, inFile));
  const hasValue = targets.some(({ kind }) => isValue(kind));
  return [...groupBy(uses, ({ range }) => positionKey(range.start)).values()]
    .map((same): Highlight => {
      const roles = same.reduce((all, use) => all | use.roles, 0);
      const isUsed = hasValue && !(roles & Role.Declaration);
      return { range: same[0]!.range, access: isUsed ? (roles & Role.Write ? "write" : "read") : undefined };
    })
    .sort((a, b) => comparePositions(a.range.start, b.range.start));
}

function keywordHighlights(snapshot: Snapshot, { path, position }: FilePosition): Highlight[] {
  const source = snapshot.sourceOf(path);
  const next = source.tokenAt(position);
  const token = [next, next - 1].find(
    (one) => isFlowKeyword(source.word(one)) && touches(source.rangeOf(one), position),
  );
  if (token === undefined) return [];
  const skipped = inactiveRegions(snapshot, path)
    .filter((region) => !touches(region, position))
    .map(({ start, end }) => [source.lines.offset(start), source.lines.offset(end)] as const);
  const related = relatedKeywords(source, token, {
    isSkipped: (one) =>
      skipped.some(([start, end]) => start <= source.tokens.start(one) && source.tokens.start(one) < end),
    isLoopMacro: (one) =>
      /\b(?:for|while)\b/.test(expansionAt(snapshot, { path, range: source.rangeOf(one) }) ?? "for"),
  });
  return related.map((one) => ({ range: source.rangeOf(one), access: undefined }));
}

function usesOf(
  snapshot: Snapshot,
  unresolved: UnresolvedReferences,
  { id, kind, at }: Target,
  inFile: Map<EntityId, Found<Occurrence>[]>,
): Found<Occurrence>[] {
  const own = inFile.get(id) ?? [];
  const roles = at?.roles ?? 0;
  if (!kind)
    return own.filter((use) => !((use.roles ^ roles) & Role.Member) && !unresolved.isSuperseded(use));
  const declaration = snapshot.describe(id);
  const spelled = declaration && !declaration.local ? (inFile.get(nameId(declaration.name)) ?? []) : [];
  const guessed = spelled.filter((use) => {
    const { entities, isLikely } = unresolved.resolve(use);
    const isAtCursor = at !== undefined && comparePositions(at.range.start, use.range.start) === 0;
    return (
      (isLikely || isAtCursor) &&
      entities.some((entity) => entity.id === id) &&
      (kind === "macro" || !unresolved.isSuperseded(use))
    );
  });
  // Implicit uses are highlighted only if the cursor is on one.
  return [...own.filter((use) => !(use.roles & ~roles & Role.Implicit)), ...guessed];
}
