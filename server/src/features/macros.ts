import type { Found, Index } from "../index/snapshot.js";
import { sortedBy } from "../base/collections.js";
import type { Declaration, EntityId, MacroDefinition } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import type { Location } from "../base/position.js";

/** The definitions of a macro, the one that is likeliest to hold at `from` first. */
export function macroDefinitions(
  index: Index,
  ids: EntityId[],
  from: Location | undefined,
): Found<Declaration>[] {
  const isInactive = ({ id, row, range }: Found<Declaration>): boolean =>
    row.store
      .occurrences(row.id)
      .of(id)
      .some(({ roles, range: at }) => roles & Role.Inactive && at.start.line === range.start.line);
  return sortedBy(
    ids.flatMap((id) => [...index.declarationsOf(id)]),
    (found) => {
      const isHere = found.path === from?.path && !found.predefined;
      const isLater = isHere && found.range.start.line > from.range.start.line;
      return [isInactive(found), !index.viewpoint.owns(found.row), isLater, !isHere, -found.range.start.line];
    },
  );
}

/** What `name` is defined as in the asker's unit. */
export function macroNamed(index: Index, name: string, from: Location): MacroDefinition | undefined {
  const ids = index.entitiesNamed(nameId(name)).flatMap(({ id, kind }) => (kind === "macro" ? id : []));
  const [best] = macroDefinitions(index, ids, from);
  if (!best || !index.viewpoint.sees(best.path)) return undefined;
  if (best.predefined) return best.macro;
  const isLater = best.path === from.path && best.range.start.line > from.range.start.line;
  const isActive = index
    .occurrencesAt(best.path, best.range.start)
    .some(({ roles, row }) => !(roles & Role.Inactive) && row.id === best.row.id);
  return isActive && !isLater ? best.macro : undefined;
}
