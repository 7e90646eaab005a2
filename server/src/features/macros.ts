import { sortedBy } from "../base/collections.js";
import type { Declaration, EntityId, MacroDefinition } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import type { Location } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";

/** The definitions of a macro, the one that is likeliest to hold at `from` first. */
export function macroDefinitions(
  snapshot: Snapshot,
  ids: EntityId[],
  from: Location | undefined,
): Found<Declaration>[] {
  const isInactive = ({ id, row, range }: Found<Declaration>): boolean =>
    row.store
      .occurrences(row.id)
      .startingAt(range.start)
      .some(({ entity, roles }) => entity === id && roles & Role.Inactive);
  return sortedBy(
    ids.flatMap((id) => [...snapshot.declarationsOf(id)]),
    (found) => {
      const isHere = found.path === from?.path && !found.predefined;
      const isLater = isHere && found.range.start.line > from.range.start.line;
      return [
        isInactive(found),
        !snapshot.viewpoint.owns(found.row),
        isLater,
        !isHere,
        -found.range.start.line,
      ];
    },
  );
}

/** What `name` is defined as in the asker's unit. */
export function macroNamed(snapshot: Snapshot, name: string, from: Location): MacroDefinition | undefined {
  const named = snapshot.lookups.unrecorded(() => snapshot.entitiesNamed(nameId(name)));
  const ids = named.flatMap(({ id, kind }) => (kind === "macro" ? id : []));
  const [best] = macroDefinitions(snapshot, ids, from);
  if (!best || !snapshot.viewpoint.sees(best.path)) return undefined;
  if (best.predefined) return best.macro;
  const isLater = best.path === from.path && best.range.start.line > from.range.start.line;
  const isActive = snapshot
    .occurrencesAt(best.path, best.range.start)
    .some(({ roles, row }) => !(roles & Role.Inactive) && row.id === best.row.id);
  return isActive && !isLater ? best.macro : undefined;
}
