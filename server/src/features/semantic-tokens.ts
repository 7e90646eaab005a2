import { groupBy, memoize, sortedBy } from "../base/collections.js";
import type { EntityId, EntityKind } from "../base/entity.js";
import { Role, type Occurrence } from "../base/facts.js";
import { comparePositions, splitLines, type Range } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { isConfirmedName, UnresolvedReferences } from "../index/unresolved.js";
import { inactiveRegions } from "./inactive.js";
import { ownRowOf } from "./own-facts.js";
import { Trait, traitReader } from "./traits.js";

export interface SemanticToken {
  /** On one line. */
  range: Range;
  kind: EntityKind | "operator" | "inactive";
  /** `Trait` bits. */
  traits: number;
}

export interface TokenRequest {
  /** Only the lines that this touches. */
  range?: Range;
  /** Cover inactive lines with tokens. */
  withInactive: boolean;
}

const UNNAMED = Role.Implicit | Role.Expanded | Role.Inactive | Role.Pasted;

/** What each name in a file is, in order and without overlaps. */
export function semanticTokens(
  snapshot: Snapshot,
  path: string,
  { range, withInactive }: TokenRequest,
): SemanticToken[] {
  const own = ownRowOf(snapshot, path);
  if (!own) return [];
  const lines = splitLines(snapshot.textOf(path) ?? "");
  const isAsked = (line: number): boolean => !range || (range.start.line <= line && line <= range.end.line);
  const skipped = new Set(
    inactiveRegions(snapshot, path).flatMap(({ start, end }) =>
      Array.from({ length: end.line - start.line + 1 }, (_, at) => start.line + at),
    ),
  );
  // The unit's other files tell what this one's macros and templates name.
  const uses = snapshot
    .occurrencesIn(path, (row) => row === own || (row.variant.path !== path && snapshot.viewpoint.owns(row)))
    .filter(
      ({ range: { start, end }, roles }) =>
        start.line === end.line && isAsked(start.line) && !skipped.has(start.line) && !(roles & UNNAMED),
    );
  const entities = [...new Set(uses.filter(({ kind }) => kind).map(({ entity }) => entity))];
  const classify = classifierFor(snapshot, traitReader(snapshot, path, entities), lines);
  const names = [...groupBy(uses, ({ range: { start } }) => start.line * 2 ** 27 + start.character).values()];
  const dimmed = [...(withInactive ? skipped : [])].filter(isAsked).map((line): SemanticToken => ({
    range: { start: { line, character: 0 }, end: { line, character: lines[line]?.length ?? 0 } },
    kind: "inactive",
    traits: 0,
  }));
  const all = [...names.flatMap((same) => classify(likeliest(same)) ?? []), ...dimmed];
  const tokens: SemanticToken[] = [];
  for (const token of all.sort((a, b) => comparePositions(a.range.start, b.range.start))) {
    const { start, end } = token.range;
    const isFree = tokens.length === 0 || comparePositions(tokens.at(-1)!.range.end, start) <= 0;
    if (isFree && start.character < end.character) tokens.push(token);
  }
  return tokens;
}

/** Of all that one token names. `Shape(1)` is coloured as the class, and a constructor's declaration as that. */
function likeliest(same: Found<Occurrence>[]): Found<Occurrence> {
  if (same.length === 1) return same[0]!;
  return sortedBy(same, (use) => [
    !isConfirmedName(use),
    use.kind === undefined,
    use.kind !== "macro",
    !(use.roles & Role.Declaration),
    use.kind === "constructor",
    (use.roles & Role.Primary) !== 0,
  ])[0]!;
}

function classifierFor(
  snapshot: Snapshot,
  traitsOf: (id: EntityId, kind: EntityKind) => number,
  lines: string[],
): (use: Found<Occurrence>) => SemanticToken | undefined {
  const unresolved = new UnresolvedReferences(snapshot);
  const guesses = new Map<string, Meaning | undefined>();
  const deduced = memoize((variable: EntityId): Meaning => {
    const type = snapshot.describe(variable)?.typeEntity;
    return (type === undefined ? undefined : snapshot.describe(type)) ?? { kind: "typedef" };
  });
  const meaningOf = (use: Found<Occurrence>): Meaning | undefined => {
    const { entity, kind, roles } = use;
    if (roles & Role.TypeOf) return deduced(entity);
    if (roles & Role.Link) return undefined;
    if (kind) return { id: entity, kind };
    // A name means the same all through a file's macros, and finding out is dear.
    const key = `${entity} ${roles} ${roles & Role.Qualified ? use.range.start.line : ""}`;
    if (!guesses.has(key)) guesses.set(key, guess(snapshot, unresolved, use));
    return guesses.get(key);
  };
  return (use) => {
    const { range, roles } = use;
    const meaning = meaningOf(use);
    const written = lines[range.start.line]?.slice(range.start.character, range.end.character);
    // A literal with a suffix calls an operator too, and so does the colon of a range-based for.
    if (!meaning || !written || /^\.?\d|["']|^:$/.test(written)) return undefined;
    const { id, kind } = meaning;
    const isOperator = !/[\p{L}_$]/u.test(written);
    let traits = id === undefined ? 0 : traitsOf(id, kind);
    if (use.kind && roles & Role.Declaration) traits |= Trait.declaration;
    if (use.kind && roles & Role.Definition) traits |= Trait.definition;
    if (roles & Role.Write) traits |= Trait.modification;
    if (roles & Role.TypeOf) traits |= Trait.deduced;
    return { range, kind: isOperator ? "operator" : kind, traits };
  };
}

interface Meaning {
  id?: EntityId;
  kind: EntityKind;
}

function guess(
  snapshot: Snapshot,
  unresolved: UnresolvedReferences,
  mention: Found<Occurrence>,
): Meaning | undefined {
  const { roles, path } = mention;
  if (roles & Role.Directive) return { kind: "macro" };
  if (roles & Role.Member)
    return { kind: roles & Role.Call && snapshot.viewpoint.isCpp(path) ? "method" : "field" };
  const { entities, isLikely } = unresolved.resolve(mention);
  const [entity] = entities;
  // In plain code, a name that the compiler does not know is a mistake, and should not look right.
  const isPlausible = roles & (Role.MacroBody | Role.Qualified) || entity?.kind === "macro";
  return isLikely && isPlausible ? entity : undefined;
}
