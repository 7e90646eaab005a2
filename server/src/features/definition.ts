import { preferring, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, isType, type EntityId } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { locationKey, type Location } from "../base/position.js";
import { assemblyDefinitions } from "../index/assembly.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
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
export function definition(snapshot: Snapshot, subject: Subject): Location[] {
  return locate(snapshot, subject, (targets) => {
    const constructors = targets.filter(({ isIndirect, at }) => isIndirect && !(at!.roles & Role.Forwarded));
    // From a specialisation's own name, the way leads on to its template.
    const isDeclared = targets.some(({ at }) => at && at.roles & Role.Declaration);
    const offered = [
      ...constructors,
      ...(isDeclared ? targets : withoutTemplates(targets)),
      ...targets.flatMap((target) => wrappedFunctions(snapshot, target)),
    ];
    return offered.flatMap((target) => definitionOf(snapshot, target));
  });
}

export function declaration(snapshot: Snapshot, subject: Subject): Location[] {
  return locate(snapshot, subject, (targets) =>
    withoutTemplates(direct(targets)).flatMap((target) => {
      const { definitions, declarations } = declarationSitesOf(snapshot, target);
      // Nobody wants to see `struct node;`.
      const isOfUse = declarations.length > 0 && !(isType(target.kind) && definitions.length > 0);
      return isOfUse ? declarations : definitions;
    }),
  );
}

function locate(snapshot: Snapshot, subject: Subject, find: (targets: Target[]) => Location[]): Location[] {
  const targets = withAutoResolved(snapshot, targetsOf(snapshot, subject));
  const places =
    targets.length > 0
      ? find(targets)
      : includesAt(snapshot, subject).map(({ path }) => ({ path, range: FILE_START }));
  return uniqueBy(places, locationKey).map(({ path, range }) => ({ path, range }));
}

function definitionOf(snapshot: Snapshot, target: Target): Found<Occurrence>[] {
  const { definitions, declarations } = declarationSitesOf(snapshot, target);
  const { at, kind, id } = target;
  const isAtDefinition = at !== undefined && at.roles & Role.Definition && !(at.roles & Role.Expanded);
  const canBeDeclaredApart = isFunction(kind) || kind === "variable" || kind === undefined;
  if (isAtDefinition && canBeDeclaredApart && declarations.length > 0) return declarations;
  if (isAtDefinition && kind === "macro") return at.roles & Role.Inactive ? [...definitions, at] : [at];
  if (definitions.length > 0) return definitions;
  // A pure virtual method has its definitions in the overrides.
  const overrides =
    kind === "method"
      ? overridersOf(snapshot, id).flatMap(
          (other) => declarationSitesOf(snapshot, { id: other, kind }).definitions,
        )
      : [];
  return at && at.roles & Role.Declaration && overrides.length > 0
    ? byRelevance(snapshot, overrides)
    : declarations;
}

/** An entity's definitions and its mere declarations, each best first. */
export function declarationSitesOf(
  snapshot: Snapshot,
  target: Target,
): Record<"definitions" | "declarations", Found<Occurrence>[]> {
  const { viewpoint } = snapshot;
  const { id, kind, at } = target;
  const isOurs = meansSameType(snapshot, target);
  const found = snapshot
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
  if (kind === "function" || kind === "variable") definitions.push(...assemblyDefinitions(snapshot, id));
  const wantsMore = kind && kind !== "macro" && !(isType(kind) && definitions.length > 0);
  if (wantsMore && at && at.roles & Role.Inactive) definitions.push(...inactiveDefinitions(snapshot, id));
  // A type can be named by `struct node *` alone.
  if (found.length === 0 && isRecord(kind))
    homes.push(
      ...byRelevance(
        snapshot,
        snapshot.occurrencesOf(id).filter(({ roles }) => roles === 0),
      ).slice(0, 1),
    );
  const defined = new Set(homes.filter(({ roles }) => roles & Role.Definition).map(locationKey));
  const declarations = homes.filter((home) => !defined.has(locationKey(home)));
  return {
    definitions: byRelevance(snapshot, definitions),
    declarations: byRelevance(snapshot, declarations),
  };
}

function inactiveDefinitions(snapshot: Snapshot, id: EntityId): Found<Occurrence>[] {
  const unresolved = new UnresolvedReferences(snapshot);
  const name = snapshot.describe(id)?.name ?? "";
  return snapshot
    .occurrencesOf(nameId(name), Role.Definition)
    .filter(
      (mention) =>
        mention.roles & Role.Inactive &&
        !unresolved.isSuperseded(mention) &&
        unresolved.resolve(mention).entities.some((entity) => entity.id === id),
    );
}
