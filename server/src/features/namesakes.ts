import { memoize } from "../base/collections.js";
import { isType } from "../base/entity.js";
import { Role } from "../base/facts.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Target } from "./targets.js";

/**
 * Unrelated types of one name are one entity, since a mere `struct item;` could mean any of them. This
 * gives a test for the files that mean the asker's: those that see its definition, or see no other.
 */
export function meansSameType(snapshot: Snapshot, { id, kind }: Target): (path: string) => boolean {
  const { viewpoint } = snapshot;
  const isMethod = kind === "method" || kind === "constructor" || kind === "destructor";
  const type = isMethod ? snapshot.describe(id)?.parent : isType(kind) ? id : undefined;
  const homes =
    type === undefined ? [] : [...new Set(snapshot.rowsOf(type, Role.Definition).map(({ path }) => path))];
  if (homes.length < 2) return () => true;
  const ours = homes.filter((home) => viewpoint.sees(home));
  if (ours.length === 0) return () => true;
  return memoize(
    (path: string) =>
      ours.some((home) => viewpoint.meet(home, path)) || !homes.some((home) => viewpoint.meet(home, path)),
  );
}
