import { Mentions } from "../index/unresolved.js";
import type { Found, Index } from "../index/snapshot.js";
import { preferring, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, isType, type EntityId } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { locationKey, type Location } from "../base/position.js";
import { overridersOf } from "./hierarchy.js";
import { meansSameType } from "./namesakes.js";
import { byRelevance } from "./order.js";
import {
  direct,
  includesAt,
  targetsOf,
  withAutoResolved,
  withoutTemplates,
  type Subject,
  type Target,
} from "./targets.js";
import { wrappedFunctions } from "./wrappers.js";

const FILE_START = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** Where the subject is defined, best first. From a definition it leads to the declaration. */
export function definition(index: Index, subject: Subject): Location[] {
  return locate(index, subject, (targets) => {
    const constructors = targets.filter(({ isIndirect, at }) => isIndirect && !(at!.roles & Role.Forwarded));
    // From a specialisation's own name, the way leads on to its template.
    const isDeclared = targets.some(({ at }) => at && at.roles & Role.Declaration);
    const offered = [
      ...constructors,
      ...(isDeclared ? targets : withoutTemplates(targets)),
      ...targets.flatMap((target) => wrappedFunctions(index, target)),
    ];
    return offered.flatMap((target) => definitionOf(index, target));
  });
}

export function declaration(index: Index, subject: Subject): Location[] {
  return locate(index, subject, (targets) =>
    withoutTemplates(direct(targets)).flatMap((target) => {
      const { definitions, declarations } = homesOf(index, target);
      // Nobody wants to see `struct node;`.
      const isOfUse = declarations.length > 0 && !(isType(target.kind) && definitions.length > 0);
      return isOfUse ? declarations : definitions;
    }),
  );
}

function locate(index: Index, subject: Subject, find: (targets: Target[]) => Location[]): Location[] {
  const targets = withAutoResolved(index, targetsOf(index, subject));
  const places =
    targets.length > 0
      ? find(targets)
      : includesAt(index, subject).map(({ path }) => ({ path, range: FILE_START }));
  return uniqueBy(places, locationKey).map(({ path, range }) => ({ path, range }));
}

function definitionOf(index: Index, target: Target): Found<Occurrence>[] {
  const { definitions, declarations } = homesOf(index, target);
  const { at, kind, id } = target;
  const isAtDefinition = at !== undefined && at.roles & Role.Definition && !(at.roles & Role.Expanded);
  const canBeDeclaredApart = isFunction(kind) || kind === "variable" || kind === undefined;
  if (isAtDefinition && canBeDeclaredApart && declarations.length > 0) return declarations;
  if (isAtDefinition && kind === "macro") return at.roles & Role.Inactive ? [...definitions, at] : [at];
  if (definitions.length > 0) return definitions;
  // A pure virtual method has its definitions in the overrides.
  const overrides =
    kind === "method"
      ? overridersOf(index, id).flatMap((other) => homesOf(index, { id: other, kind }).definitions)
      : [];
  return at && at.roles & Role.Declaration && overrides.length > 0
    ? byRelevance(index, overrides)
    : declarations;
}

/** An entity's definitions and its mere declarations, each best first. */
export function homesOf(
  index: Index,
  target: Target,
): Record<"definitions" | "declarations", Found<Occurrence>[]> {
  const { viewpoint } = index;
  const { id, kind, at } = target;
  const isOurs = meansSameType(index, target);
  const found = index
    .occurrencesOf(id, Role.Declaration)
    .filter(
      ({ path, roles }) =>
        isOurs(path) && (kind || (roles & Role.Member) === ((at?.roles ?? 0) & Role.Member)),
    );
  // A name that a macro spells out is found there, and not at the macro's use.
  const spelledIn = new Set(
    found.filter(({ roles }) => roles & Role.MacroBody).map(({ row }) => row.variant.fingerprint),
  );
  const homes = found.filter(
    ({ roles, row }) => !(roles & Role.Expanded && spelledIn.has(row.variant.fingerprint)),
  );

  let definitions = homes.filter(({ roles }) => roles & Role.Definition);
  if (kind === "macro" || isType(kind)) {
    definitions = preferring(definitions, ({ roles }) => !(roles & Role.Inactive));
    if (!(at && at.roles & (Role.MacroBody | Role.Inactive)))
      definitions = preferring(definitions, ({ row }) => viewpoint.owns(row));
  }
  const wantsMore = kind && kind !== "macro" && !(isType(kind) && definitions.length > 0);
  if (wantsMore && at && at.roles & Role.Inactive) definitions.push(...inactiveDefinitions(index, id));
  // A type can be named by `struct node *` alone.
  if (found.length === 0 && isRecord(kind))
    homes.push(
      ...byRelevance(
        index,
        index.occurrencesOf(id).filter(({ roles }) => roles === 0),
      ).slice(0, 1),
    );
  const defined = new Set(homes.filter(({ roles }) => roles & Role.Definition).map(locationKey));
  const declarations = homes.filter((home) => !defined.has(locationKey(home)));
  return { definitions: byRelevance(index, definitions), declarations: byRelevance(index, declarations) };
}

function inactiveDefinitions(index: Index, id: EntityId): Found<Occurrence>[] {
  const mentions = new Mentions(index);
  const name = index.describe(id)?.name ?? "";
  return index
    .occurrencesOf(nameId(name), Role.Definition)
    .filter(
      (mention) =>
        mention.roles & Role.Inactive &&
        !mentions.isSuperseded(mention) &&
        mentions.resolve(mention).entities.some((entity) => entity.id === id),
    );
}
