import { sortedBy, uniqueBy } from "../base/collections.js";
import type { Include } from "../base/facts.js";
import type { Snapshot } from "../index/snapshot.js";

/** Each `#include` that some configuration has followed, with the file that the asker's own finds. */
export function links(snapshot: Snapshot, path: string): Include[] {
  const includes = uniqueBy(snapshot.includesIn(path), ({ range }) => range.start.line);
  return sortedBy(includes, ({ range }) => [range.start.line]);
}
