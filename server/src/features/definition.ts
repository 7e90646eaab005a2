import { preferring, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, isType, type EntityId } from "../base/entity.js";
import type { AstDeclaration, Explain, Explanation } from "../base/explanation.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { locationKey, type Location } from "../base/position.js";
import { assemblyDefinitions } from "../index/assembly.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { TYPE_OPERATORS } from "../syntax/keywords.js";
import { candidatesAt, isCandidate } from "./candidates.js";
import { otherHalvesOf } from "./changed-signature.js";
import { targetsInComment } from "./comment-names.js";
import { explainOverName, explainToken, isTemplated } from "./explained.js";
import { overridersOf } from "./hierarchy.js";
import { inForce } from "./macros.js";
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
const STANDS_FOR_TYPE = /^(?:this|auto|__auto_type|sizeof|_*[aA]lignof_*)$/;

/** `roles` is set only for a place that is no more than a candidate. */
export type Destination = Location & { roles?: number };

/** Where the subject is defined, best first. From a definition it leads to the declaration. */
export function definition(snapshot: Snapshot, subject: Subject, explain: Explain): Destination[] {
  return locate(snapshot, subject, explain, (targets) => {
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

export function declaration(snapshot: Snapshot, subject: Subject, explain: Explain): Destination[] {
  return locate(snapshot, subject, explain, (targets) =>
    withoutTemplates(direct(targets)).flatMap((target) => {
      const { definitions, declarations } = declarationSitesOf(snapshot, target);
      if (declarations.length === 0) declarations.push(...otherHalfOf(snapshot, target));
      // Nobody wants to see `struct node;`.
      const isOfUse =
        declarations.length > 0 &&
        !(isType(target.kind) && target.kind !== "interface" && definitions.length > 0);
      return isOfUse ? declarations : definitions;
    }),
  );
}

function locate(
  snapshot: Snapshot,
  subject: Subject,
  explain: Explain,
  find: (targets: Target[]) => Found<Occurrence>[],
): Destination[] {
  const named = targetsOf(snapshot, subject);
  const unnamed = unnamedAt(snapshot, subject, named, explain);
  if (unnamed) {
    // The index may not know the header yet.
    const [{ path, range } = unnamed, ...more] = find([{ id: unnamed.id, kind: unnamed.kind }]);
    return [{ path, range }, ...more.map((place) => ({ path: place.path, range: place.range }))];
  }
  const targets =
    named.length > 0
      ? withAutoResolved(snapshot, named)
      : [...candidatesAt(snapshot, subject), ...targetsInComment(snapshot, subject)];
  if (targets.length === 0)
    return includesAt(snapshot, subject).map(({ path }) => ({ path, range: FILE_START }));
  const isUnconfirmed = targets.every((target) => isCandidate(snapshot, target));
  return uniqueBy(find(targets), locationKey).map(({ path, range, roles }) =>
    isUnconfirmed ? { path, range, roles: roles | Role.Unconfirmed } : { path, range },
  );
}

/** The constructor that a bracket calls, or the type that a keyword stands for. */
function unnamedAt(
  snapshot: Snapshot,
  subject: Subject,
  named: Target[],
  explain: Explain,
): AstDeclaration | undefined {
  const isAuto = named.length > 0 && named.every(({ at }) => at && at.roles & Role.TypeOf);
  const [type] = isAuto ? withAutoResolved(snapshot, named) : [];
  // The index knows the type of `auto` only as far as a template's `value_type`.
  const isVague = type
    ? type.kind === "typedef" && isTemplated(snapshot, snapshot.describe(type.id))
    : isAuto;
  const destinationOf = ({ entity, standsForType, types }: Explanation): AstDeclaration | undefined =>
    standsForType ? types[0] : entity?.kind === "constructor" || isRecord(entity?.kind) ? entity : undefined;
  const mayLead = (word: string, isCpp: boolean): boolean =>
    STANDS_FOR_TYPE.test(word) || TYPE_OPERATORS.has(word) || (isCpp && /^(?:[(){}]|new)$/.test(word));
  const found =
    named.length > 0 && !isVague
      ? explainOverName(snapshot, subject, named, explain)
      : explainToken(snapshot, subject, explain, mayLead, destinationOf);
  return found && destinationOf(found);
}

/** Where the function is declared or defined with other parameters, if it is asked for at the place that lacks that. */
function otherHalfOf(snapshot: Snapshot, target: Target): Found<Occurrence>[] {
  return otherHalvesOf(snapshot, target).flatMap((other) =>
    Object.values(declarationSitesOf(snapshot, other)).flat(),
  );
}

function definitionOf(snapshot: Snapshot, target: Target): Found<Occurrence>[] {
  const { definitions, declarations } = declarationSitesOf(snapshot, target);
  const { at, kind, id } = target;
  const isAtDefinition = at !== undefined && at.roles & Role.Definition && !(at.roles & Role.Expanded);
  const canBeDeclaredApart =
    isFunction(kind) || kind === "variable" || kind === "interface" || kind === undefined;
  if (isAtDefinition && canBeDeclaredApart && declarations.length > 0) return declarations;
  if (isAtDefinition && kind === "macro") return at.roles & Role.Inactive ? [...definitions, at] : [at];
  const changed = otherHalfOf(snapshot, target);
  if (changed.length > 0) return changed;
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
  if (kind === "macro" || (isType(kind) && kind !== "interface")) {
    definitions = preferring(definitions, ({ roles }) => !(roles & Role.Inactive));
    if (!(at && at.roles & (Role.MacroBody | Role.Inactive)))
      definitions = preferring(definitions, ({ row }) => viewpoint.owns(row));
  }
  if (kind === "function" || kind === "variable") definitions.push(...assemblyDefinitions(snapshot, id));
  if (kind === "macro" && at && !(at.roles & (Role.MacroBody | Role.Inactive | Role.Declaration)))
    definitions = inForce(snapshot, definitions, at);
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
