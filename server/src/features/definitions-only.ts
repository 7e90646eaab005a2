import { uniqueBy } from "../base/collections.js";
import { locationKey, type Location } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { declarationSitesOf } from "./definition.js";
import { direct, targetsOf, withAutoResolved, withoutTemplates, type Subject } from "./targets.js";

/** For scripts. `definition` is a way to get around, and so leads to a declaration from a definition or for want of one. */
export function definitionsOf(snapshot: Snapshot, subject: Subject): Location[] {
  const targets = withoutTemplates(direct(withAutoResolved(snapshot, targetsOf(snapshot, subject))));
  const found = targets.flatMap((target) => declarationSitesOf(snapshot, target).definitions);
  return uniqueBy(found, locationKey).map(({ path, range }) => ({ path, range }));
}
