import type { Index } from "../index/snapshot.js";
import { uniqueBy } from "../base/collections.js";
import { locationKey, type Location } from "../base/position.js";
import { homesOf } from "./definition.js";
import { direct, targetsOf, withAutoResolved, withoutTemplates, type Subject } from "./targets.js";

/** For scripts. `definition` is a way to get around, and so leads to a declaration from a definition or for want of one. */
export function definitionsOf(index: Index, subject: Subject): Location[] {
  const targets = withoutTemplates(direct(withAutoResolved(index, targetsOf(index, subject))));
  const found = targets.flatMap((target) => homesOf(index, target).definitions);
  return uniqueBy(found, locationKey).map(({ path, range }) => ({ path, range }));
}
