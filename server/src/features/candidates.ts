import { preferring, sortedBy } from "../base/collections.js";
import { isValue, qualifiedName } from "../base/entity.js";
import { Role, type Occurrence } from "../base/facts.js";
import { touches } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { isTemplated } from "./explained.js";
import type { Subject, Target } from "./targets.js";

/** A longer list is no help. */
const MAX_CANDIDATES = 30;

/**
 * For `t.checkout()` or `T::checkout` in a template that nothing instantiates, the members of that name.
 * They are worth a look, but no ground for references or a rename, so `targetsOf` leaves them out.
 */
export function candidatesAt(snapshot: Snapshot, subject: Subject): Target[] {
  if (!("position" in subject)) return [];
  const at = snapshot
    .occurrencesOnLine(subject.path, subject.position.line)
    .find(({ range, kind }) => !kind && touches(range, subject.position));
  if (!at || !isDependentMember(snapshot, at)) return [];
  const members = snapshot
    .entitiesNamed(at.entity)
    .filter(({ kind, scope }) =>
      at.roles & Role.Member ? kind === "method" || kind === "field" : scope && kind !== "constructor",
    );
  const rowsOf = ({ id }: { id: number }): ReturnType<Snapshot["rowsOf"]> =>
    snapshot.rowsOf(id, Role.Declaration);
  const own = preferring(
    members.filter((member) => rowsOf(member).length > 0),
    (member) => rowsOf(member).some((row) => !row.declarationsOnly),
  );
  const fitting = preferring(own, ({ kind }) => (kind === "method") === Boolean(at.roles & Role.Call));
  return sortedBy(fitting, (member) => [
    !rowsOf(member).some(({ path }) => snapshot.viewpoint.sees(path)),
    qualifiedName(member),
    member.id,
  ])
    .slice(0, MAX_CANDIDATES)
    .map(({ id, kind }) => ({ id, kind, at }));
}

/** Whether the target is only a member of the right name, which no instantiation has shown to be meant. */
export function isCandidate(snapshot: Snapshot, { at }: Target): boolean {
  return at !== undefined && !at.kind && isDependentMember(snapshot, at);
}

/** Outside a template, a member that the compiler has not found is an error. */
function isDependentMember(snapshot: Snapshot, at: Found<Occurrence>): boolean {
  const { roles, container, receiver, path } = at;
  if (!(roles & (Role.Member | Role.Qualified)) || roles & (Role.Inactive | Role.MacroBody)) return false;
  const around = container === undefined ? undefined : snapshot.describe(container);
  if (isTemplated(snapshot, around)) return true;
  return (receiver ? snapshot.occurrencesAt(path, receiver) : []).some(({ entity, kind }) => {
    const { signature = "", deducedType } = snapshot.describe(entity) ?? {};
    return kind === "template-parameter" || (isValue(kind) && !deducedType && /\bauto\b/.test(signature));
  });
}
