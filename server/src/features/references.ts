import { groupBy, sortedBy } from "../base/collections.js";
import { isFunction, isValue, type EntityId } from "../base/entity.js";
import { ACCESS, nameId, Role, type Occurrence } from "../base/facts.js";
import { comparePositions, encloses } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { UnresolvedReferences } from "../index/unresolved.js";
import { basesOf, overridersOf } from "./hierarchy.js";
import { meansSameType } from "./namesakes.js";
import { direct, targetsOf, withAutoResolved, type Subject, type Target } from "./targets.js";

export interface ReferenceOptions {
  includeDeclaration: boolean;
  inactiveCode: boolean;
}

const DOUBTFUL = Role.Inactive | Role.Unconfirmed;

/** Every place that uses the subject, once: the asker's own program first, and guesses after all that is confirmed. */
export function references(
  snapshot: Snapshot,
  subject: Subject,
  options: ReferenceOptions,
): Found<Occurrence>[] {
  const targets = withAutoResolved(snapshot, direct(targetsOf(snapshot, subject)));
  const unresolved = new UnresolvedReferences(snapshot);
  const found = targets.flatMap((target) => usesOf(snapshot, unresolved, target));
  const wanted = found.filter(({ roles }) => options.inactiveCode || !(roles & Role.Inactive));
  const places = ordered(snapshot, wanted);
  return options.includeDeclaration ? places : places.filter(({ roles }) => !(roles & Role.Declaration));
}

function usesOf(snapshot: Snapshot, unresolved: UnresolvedReferences, target: Target): Found<Occurrence>[] {
  const { id, kind } = target;
  if (!kind) {
    const isUnresolved = (mention: Found<Occurrence>): boolean =>
      !unresolved.isSuperseded(mention) && unresolved.resolve(mention).entities.length === 0;
    const isMember = (mention: Occurrence | undefined): number => (mention?.roles ?? 0) & Role.Member;
    return snapshot
      .occurrencesOf(id)
      .filter(
        (mention) =>
          isMember(mention) === isMember(target.at) && !(mention.roles & Role.Link) && isUnresolved(mention),
      );
  }
  const isOurs = meansSameType(snapshot, target);
  const confirmed = snapshot.occurrencesOf(id);
  const mentioned = mentionsOf(snapshot, unresolved, target, confirmed);
  const expansions = isFunction(kind) ? expansionsOf(snapshot, unresolved, mentioned) : [];
  const uses = [
    ...confirmed,
    ...mentioned,
    ...expansions,
    ...throughHierarchy(snapshot, target),
    ...throughAccessors(snapshot, target),
  ];
  return uses.filter(({ roles, path }) => !(roles & Role.Link) && isOurs(path));
}

/** `confirmed` are the target's own occurrences. */
function mentionsOf(
  snapshot: Snapshot,
  unresolved: UnresolvedReferences,
  { id, kind }: Target,
  confirmed: Found<Occurrence>[],
): Found<Occurrence>[] {
  const declaration = snapshot.describe(id);
  if (!declaration || declaration.local) return [];
  const isSuperseded =
    (kind === "macro" && unresolved.supersessionOfMacro(id, declaration.name, confirmed)) ||
    ((mention: Found<Occurrence>) => unresolved.isSuperseded(mention));
  return snapshot.occurrencesOf(nameId(declaration.name)).flatMap((mention) => {
    const { entities, isLikely } = unresolved.resolve(mention);
    if (!isLikely || !entities.some((entity) => entity.id === id)) return [];
    // No expansion reports the macros in a body, so there is nothing to ask about those.
    if (!(kind === "macro" && mention.roles & Role.MacroBody) && isSuperseded(mention)) return [];
    // Another unit may yet show that it means something else.
    if (!(kind === "macro" && mention.roles & Role.MacroBody)) snapshot.lookups.addPlace(mention);
    let { roles } = mention;
    if (kind === "macro")
      roles &= ~(
        ACCESS |
        Role.Declaration |
        Role.Definition |
        (roles & Role.Inactive ? 0 : Role.Unconfirmed)
      );
    else if (isValue(kind) && !(roles & (ACCESS | Role.Declaration))) roles |= Role.Read;
    return { ...mention, entity: id, kind, roles };
  });
}

/** The uses of the macros whose bodies name a function, where no parse has confirmed that, as for `__builtin_expect`. */
function expansionsOf(
  snapshot: Snapshot,
  unresolved: UnresolvedReferences,
  uses: Found<Occurrence>[],
  passed = new Set<EntityId>(),
): Found<Occurrence>[] {
  return uses.flatMap(({ roles, container, entity, kind }) => {
    if (
      container === undefined ||
      passed.has(container) ||
      (roles & (Role.MacroBody | Role.Inactive)) !== Role.MacroBody
    )
      return [];
    passed.add(container);
    const confirmed = snapshot.occurrencesOf(container);
    const all = [
      ...confirmed,
      ...mentionsOf(snapshot, unresolved, { id: container, kind: "macro" }, confirmed),
    ];
    const sites = all
      .filter((site) => !(site.roles & (Role.Declaration | Role.Directive | Role.Inactive)))
      .map((site) => ({ ...site, entity, kind, roles: site.roles | (roles & ACCESS) }));
    const inCode = sites.filter((site) => !(site.roles & Role.MacroBody));
    return [
      ...inCode.map((site) => ({ ...site, roles: site.roles | Role.Expanded | Role.Unconfirmed })),
      ...expansionsOf(snapshot, unresolved, sites, passed),
    ];
  });
}

/** A call through a base may run an override, and an override is one more declaration of the method. */
function throughHierarchy(snapshot: Snapshot, { id, kind }: Target): Found<Occurrence>[] {
  if (kind !== "method" && kind !== "destructor") return [];
  const isDirectCall = ({ roles }: Occurrence): boolean =>
    (roles & (Role.Call | Role.Virtual | Role.Implicit | Role.Candidate)) === Role.Call;
  const throughBases = basesOf(snapshot, id).flatMap((base) => snapshot.occurrencesOf(base));
  const overrides = overridersOf(snapshot, id).flatMap((override) =>
    snapshot.occurrencesOf(override, Role.Declaration),
  );
  return [...throughBases.filter((use) => !isDirectCall(use)), ...overrides];
}

/** `[shape setWidth:1]` uses the property `width`, whose declaration implies that method. */
function throughAccessors(snapshot: Snapshot, { id, kind }: Target): Found<Occurrence>[] {
  if (kind !== "property") return [];
  const accessors = [...snapshot.declarationsOf(id)].flatMap(({ path, extent }) =>
    snapshot.declarationsIn(path).filter((one) => one.kind === "method" && encloses(extent, one.range)),
  );
  return accessors.flatMap((accessor) =>
    snapshot.occurrencesOf(accessor.id, Role.Call).filter(({ roles }) => !(roles & Role.Implicit)),
  );
}

function ordered({ viewpoint }: Snapshot, uses: Found<Occurrence>[]): Found<Occurrence>[] {
  const files = [...groupBy(uses, ({ path }) => path)].map(([path, inFile]) => {
    const isOtherProgram = [...new Set(inFile.map(({ row }) => row))].every((row) =>
      viewpoint.isOtherProgram(row),
    );
    return { path, isOtherProgram, places: merged(inFile) };
  });
  const places = sortedBy(files, ({ path, isOtherProgram }) => [
    isOtherProgram,
    viewpoint.distanceTo(path),
    path,
  ]).flatMap((file) => file.places);
  return [
    ...places.filter(({ roles }) => !(roles & DOUBTFUL)),
    ...places.filter(({ roles }) => roles & DOUBTFUL),
  ];
}

/** One occurrence for each place in a file, with what any variant does there, and in doubt only if all are. */
function merged(inFile: Found<Occurrence>[]): Found<Occurrence>[] {
  const places: Found<Occurrence>[] = [];
  inFile.sort(
    (a, b) => comparePositions(a.range.start, b.range.start) || (a.roles & DOUBTFUL) - (b.roles & DOUBTFUL),
  );
  for (const use of inFile) {
    const last = places.at(-1);
    if (!last || comparePositions(last.range.start, use.range.start) !== 0) places.push(use);
    else if (!(use.roles & DOUBTFUL)) {
      last.roles |= use.roles & ACCESS;
      last.container ??= use.container;
    }
  }
  return places;
}
