import { sortedBy, uniqueBy } from "../base/collections.js";
import { Role, type Occurrence } from "../base/facts.js";
import { locationKey } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";

/** Each place once, the one that the asker's program would be linked with first. */
export function byRelevance({ viewpoint }: Snapshot, places: Found<Occurrence>[]): Found<Occurrence>[] {
  const sorted = sortedBy(places, ({ roles, row, path, range }) => [
    (roles & Role.Inactive) !== 0,
    !viewpoint.isBuilt(row) && !viewpoint.owns(row),
    viewpoint.isOtherProgram(row),
    (roles & Role.Weak) !== 0,
    !viewpoint.owns(row),
    viewpoint.distanceTo(path),
    path,
    range.start.line,
    range.start.character,
  ]);
  return uniqueBy(sorted, locationKey);
}
