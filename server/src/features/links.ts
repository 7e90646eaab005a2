import type { Index } from "../index/snapshot.js";
import { sortedBy, uniqueBy } from "../base/collections.js";
import type { Include } from "../base/facts.js";

/** Each `#include` that some configuration has followed, with the file that the asker's own finds. */
export function links(index: Index, path: string): Include[] {
  const includes = uniqueBy(index.includesIn(path), ({ range }) => range.start.line);
  return sortedBy(includes, ({ range }) => [range.start.line]);
}
