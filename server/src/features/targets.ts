import { preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isRecord, qualifiedName, type EntityId, type EntityKind } from "../base/entity.js";
import { nameId, Role, type Include, type Occurrence } from "../base/facts.js";
import {
  comparePositions,
  locationKey,
  touches,
  type FilePosition,
  type Position,
} from "../base/position.js";
import { withoutDeclaredLabels } from "../index/assembly.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { isConfirmedName, UnresolvedReferences } from "../index/unresolved.js";

/** A place in a file, or the name of a symbol, qualified as far as the asker likes. */
export type Subject = (FilePosition | { name: string }) & {
  /** What an earlier answer found there. It counts instead of the place or name, for as long as it exists. */
  entity?: EntityId;
};

/** An entity that a question is about. */
export interface Target {
  id: EntityId;
  /** Undefined for a name that nothing in the index declares, whose `id` is that of its mentions. */
  kind: EntityKind | undefined;
  /** Where it was pointed at. */
  at?: Found<Occurrence>;
  /** Worth a jump, but not what the token names: the constructor behind a type's name or a factory. */
  isIndirect?: boolean;
}

const UNNAMED = Role.Implicit | Role.Expanded;
const UNSETTLED =
  Role.Unconfirmed | Role.Inactive | Role.MacroBody | Role.Directive | Role.Instantiated | Role.Candidate;

export function targetsOf(snapshot: Snapshot, subject: Subject): Target[] {
  const known = subject.entity === undefined ? undefined : snapshot.describe(subject.entity);
  if (known) return [{ id: known.id, kind: known.kind }];
  return "name" in subject ? targetsNamed(snapshot, subject.name) : targetsAt(snapshot, subject);
}

/** Undefined unless the compiler has said, in the asker's unit, what the name is, and no other code can add to that. */
export function confirmedTargets(snapshot: Snapshot, subject: Subject): Target[] | undefined {
  const targets = targetsOf(snapshot, subject);
  const isConfirmed = ({ at }: Target): boolean =>
    at?.kind !== undefined && !(at.roles & UNSETTLED) && snapshot.viewpoint.owns(at.row);
  return targets.length > 0 && targets.every(isConfirmed) ? targets : undefined;
}

export function includesAt(snapshot: Snapshot, subject: Subject): Include[] {
  if ("name" in subject) return [];
  const { path, position } = subject;
  const onLine = snapshot
    .includesIn(path)
    .filter(({ range }) => range.start.line === position.line && position.character <= range.end.character);
  return uniqueBy(onLine, (include) => include.path);
}

/** The targets that the token itself names. */
export function direct(targets: Target[]): Target[] {
  return preferring(targets, ({ isIndirect }) => !isIndirect);
}

/** Where a specialisation is named, that without its template. */
export function withoutTemplates(targets: Target[]): Target[] {
  return preferring(targets, ({ at }) => !(at && at.roles & Role.Primary));
}

/** `auto` is linked to its variable, and stands for that variable's type. */
export function withAutoResolved(snapshot: Snapshot, targets: Target[]): Target[] {
  return targets.flatMap((target) => {
    if (!target.at || !(target.at.roles & Role.TypeOf)) return target;
    const type = snapshot.describe(target.id)?.typeEntity;
    return type === undefined ? [] : { id: type, kind: snapshot.describe(type)?.kind };
  });
}

function targetsAt(snapshot: Snapshot, { path, position }: FilePosition): Target[] {
  const here = tokenAt(snapshot.occurrencesOnLine(path, position.line), position);
  const toTarget = (at: Found<Occurrence>): Target => ({ id: at.entity, kind: at.kind, at });
  const named = here.filter(isConfirmedName);
  if (named.length > 0) {
    const special = named.filter(
      ({ kind, roles }) => kind === "destructor" || (kind === "constructor" && roles & Role.Declaration),
    );
    const namesType = special.length === 0 && named.some(({ kind }) => isRecord(kind) || kind === "typedef");
    const targets = (special.length > 0 ? special : named).map((at) => ({
      ...toTarget(at),
      isIndirect: namesType && at.kind === "constructor",
    }));
    const forwarded = here
      .filter(({ roles }) => roles & Role.Forwarded && !(roles & Role.Expanded))
      .map((at) => ({ ...toTarget(at), isIndirect: true }));
    return uniqueBy([...targets, ...forwarded], ({ id }) => id);
  }
  const guessed = preferring(
    here.filter(({ kind, roles }) => kind && !(roles & UNNAMED)),
    ({ roles }) => !(roles & Role.Unconfirmed),
  );
  const mentions =
    guessed.length > 0
      ? []
      : uniqueBy(
          here.filter(({ kind }) => !kind),
          ({ entity }) => entity,
        );
  const resolved = preferring(
    mentions.flatMap((mention) => targetsOfMention(snapshot, mention)),
    ({ at }) => at!.roles & Role.Pasted,
  );
  const implicit = here.filter(
    ({ kind, roles }) => kind && roles & Role.Implicit && !(roles & Role.Expanded),
  );
  const targets = resolved.length > 0 ? resolved : (guessed.length > 0 ? guessed : implicit).map(toTarget);
  return uniqueBy(targets, ({ id }) => id);
}

/** The occurrences of one token. Between two, a name beats what is implicit, then the right beats the left. */
function tokenAt(onLine: Found<Occurrence>[], position: Position): Found<Occurrence>[] {
  const touching = onLine.filter(({ range }) => touches(range, position));
  const [best] = sortedBy(touching, ({ roles, range, kind }) => [
    (roles & UNNAMED) !== 0,
    comparePositions(range.end, position) === 0,
    kind !== "destructor",
    -range.start.character,
  ]);
  return touching.filter(({ range }) => comparePositions(range.start, best!.range.start) === 0);
}

function targetsOfMention(snapshot: Snapshot, at: Found<Occurrence>): Target[] {
  const { entities } = new UnresolvedReferences(snapshot).resolve(at);
  if (entities.length > 0) return entities.map(({ id, kind }) => ({ id, kind, at }));
  const members =
    at.roles & Role.Member
      ? snapshot.occurrencesOf(at.entity, Role.Declaration).filter(({ roles }) => roles & Role.Member)
      : undefined;
  // A member that only inactive code declares is taken for granted if there is just one of that name.
  const isUnseen =
    at.roles & (Role.Inactive | Role.Directive | Role.MacroBody) &&
    (!members || uniqueBy(members, locationKey).length === 1);
  return isUnseen ? [{ id: at.entity, kind: undefined, at }] : [];
}

function targetsNamed(snapshot: Snapshot, written: string): Target[] {
  const [, scope = "", name = written] = /^(.*?)(?:^|::)(operator\b.*|[^:]+)$/.exec(written.trim()) ?? [];
  const wanted = `::${qualifiedName({ scope, name })}`.replace(/^::::/, "::");
  const isAbsolute = written.startsWith("::");
  const matches = withoutDeclaredLabels(snapshot, snapshot.entitiesNamed(nameId(name))).filter((entity) => {
    const full = `::${qualifiedName(entity)}`;
    return (
      (isAbsolute ? full === wanted : full.endsWith(wanted)) &&
      snapshot.rowsOf(entity.id, Role.Declaration).length > 0
    );
  });
  // The project's own beat the library's, `Shape` is the class and not its constructor, and a global beats members.
  const own = preferring(matches, ({ id }) =>
    snapshot.rowsOf(id, Role.Declaration).some((row) => !row.declarationsOnly),
  );
  const active = preferring(own, ({ id }) =>
    snapshot.occurrencesOf(id, Role.Declaration).some(({ roles }) => !(roles & Role.Inactive)),
  );
  const plain = preferring(active, ({ kind }) => kind !== "constructor");
  const exact = preferring(plain, (entity) => `::${qualifiedName(entity)}` === wanted);
  if (exact.length === 0) return scope ? [] : [{ id: nameId(name), kind: undefined }];
  return sortedBy(exact, (entity) => [entity.scope, entity.id]).map(({ id, kind }) => ({ id, kind }));
}
