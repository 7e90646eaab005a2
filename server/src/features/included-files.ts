import { sortedBy, uniqueBy } from "../base/collections.js";
import type { Snapshot } from "../index/snapshot.js";
import type { Includer } from "./includes.js";

/**
 * The `#include` lines of a file, and up to `maxDepth` those of the files that they lead to. Nearest first. A source
 * counts in all its configurations, and a header as its own unit reads it. Only with `library` are system headers followed.
 */
export function includedBy(snapshot: Snapshot, path: string, maxDepth: number, library: boolean): Includer[] {
  const { project, viewpoint, lookups } = snapshot;
  const units = project.units.of(path);
  if (units.length > 1) lookups.addReaders(path);
  const variants = new Set(
    units.flatMap(({ key }) => project.variantsOfUnit(key).map(({ fingerprint }) => fingerprint)),
  );
  const depths = new Map([[path, 0]]);
  const found: Includer[] = [];
  for (const [file, depth] of depths) {
    if (depth === maxDepth) break;
    const includes = snapshot
      .rowsOfFile(file)
      .filter((row) => row.variant.path === file && (library || depth === 0 || !row.declarationsOnly))
      .filter((row) => viewpoint.owns(row) || variants.has(row.variant.fingerprint))
      .flatMap((row) => row.store.details(row.id).outline.includes);
    const distinct = uniqueBy(includes, (one) => `${one.range.start.line} ${one.path}`);
    for (const { path: header, range } of sortedBy(distinct, (one) => [one.range.start.line])) {
      found.push({ path: file, range, header, depth: depth + 1 });
      if (!depths.has(header)) depths.set(header, depth + 1);
    }
  }
  return found;
}
