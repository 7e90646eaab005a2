import { basename, dirname, extname, join } from "node:path";
import { sortedBy } from "../base/collections.js";
import { isFunction } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { listFolder } from "../base/files/files.js";
import { pathDistance, realPath } from "../base/files/paths.js";
import { isHeader, isSource } from "../build/flags/language.js";
import type { Snapshot } from "../index/snapshot.js";
import { ownRowOf } from "./own-facts.js";

export interface Counterpart {
  path: string;
  /** It has the same name and shares a declaration, so that more indexing would hardly find a better one. */
  isCertain: boolean;
}

const MAX_ENTITIES = 2000;

/** The header of a source, or the source of a header. `sources` are those that the build compiles. */
export function counterpart(snapshot: Snapshot, path: string, sources: string[]): Counterpart | undefined {
  const shared = sharedEntities(snapshot, path);
  const included = new Set(snapshot.includesIn(path).map((include) => include.path));
  const siblings = siblingsOf(path);
  const isRelated = (other: string): boolean =>
    shared.has(other) || included.has(other) || snapshot.includesIn(other).some((one) => one.path === path);
  // A name alone is not enough where the files are far apart, as with `time.c` and `<time.h>`.
  const namesakes = [...(isSource(path) ? included : sources)].filter(
    (other) => isPair(path, other) && isRelated(other) && !ownRowOf(snapshot, other)?.declarationsOnly,
  );
  const [best] = sortedBy(new Set([...siblings, ...namesakes, ...shared.keys()]), (other) => [
    !(isPair(path, other) && shared.has(other)),
    !siblings.includes(other),
    -(shared.get(other) ?? 0),
    !isRelated(other),
    pathDistance(path, other),
    other,
  ]);
  return best === undefined ? undefined : { path: best, isCertain: isPair(path, best) && shared.has(best) };
}

/** The files beside this one that differ only in being a header or a source. */
export function siblingsOf(path: string): string[] {
  const folder = dirname(path);
  return listFolder(folder)
    .filter((entry) => !entry.isDirectory() && isPair(path, entry.name))
    .map(({ name }) => realPath(join(folder, name)));
}

export function isPair(path: string, other: string): boolean {
  return stemOf(path) === stemOf(other) && (isSource(path) ? isHeader(other) : isSource(other));
}

function stemOf(path: string): string {
  return basename(path, extname(path)).toLowerCase();
}

/** For each file of the other sort, how much it defines of what this header declares, or the reverse. */
function sharedEntities(snapshot: Snapshot, path: string): Map<string, number> {
  const fromSource = isSource(path);
  const linked = snapshot
    .declarationsIn(path, ({ variant }) => variant.path === path)
    .filter(
      ({ kind, local, internal, isDefinition }) =>
        (isFunction(kind) || kind === "variable") && !local && !internal && isDefinition === fromSource,
    );
  const counts = new Map<string, number>();
  for (const id of new Set(linked.slice(0, MAX_ENTITIES).map((declaration) => declaration.id))) {
    const rows = snapshot
      .rowsOf(id, fromSource ? Role.Declaration : Role.Definition)
      .filter((row) => isSource(row.path) !== fromSource && row.variant.path === row.path)
      .filter((row) => !fromSource || snapshot.viewpoint.sees(row.path));
    for (const other of new Set(rows.map((row) => row.path))) counts.set(other, (counts.get(other) ?? 0) + 1);
  }
  return counts;
}
