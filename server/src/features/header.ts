import { basename, dirname, relative, sep } from "node:path";
import { sortedBy } from "../base/collections.js";
import type { Declaration } from "../base/entity.js";
import { isInside } from "../base/files/paths.js";
import { isHeader, isSource } from "../build/flags/language.js";
import type { Found, Snapshot } from "../index/snapshot.js";

/** How libstdc++ and glibc name the public header in a private one. */
const PUBLIC_HEADER =
  /@headername\{([\w./]+)|[Nn]ever (?:use|include) <[^>]+> directly[;,.]? (?:include|use) <([^>]+)>/;
const SYSTEM_FOLDER = /.*\/include\/(?:c\+\+\/[^/]+\/|\w+-linux-\w+\/(?:c\+\+\/[^/]+\/)?)?/;

/** What to `#include` for an entity, if a header other than the asker's file declares it. */
export function headerFor(
  snapshot: Snapshot,
  declarations: Found<Declaration>[],
  searchFolders: string[],
): string | undefined {
  const { path: asker } = snapshot.viewpoint;
  const inHeaders = declarations.filter(
    ({ path, local, predefined, kind }) => !isSource(path) && !local && !predefined && kind !== "namespace",
  );
  // A forward declaration of a type does not make its header.
  const [best] = sortedBy(inHeaders, ({ isDefinition, size }) => [!(isDefinition && size !== undefined)]);
  if (!best || best.path === asker) return undefined;
  const { path } = best;
  if (best.row.declarationsOnly) {
    const [, libstdcpp, glibc] = PUBLIC_HEADER.exec(snapshot.textOf(path)?.slice(0, 4000) ?? "") ?? [];
    return `<${libstdcpp ?? glibc ?? spelledFrom(searchFolders, path) ?? path.replaceAll(sep, "/").replace(SYSTEM_FOLDER, "")}>`;
  }
  const folders = asker === undefined ? searchFolders : [dirname(asker), ...searchFolders];
  return isHeader(path) ? `"${spelledFrom(folders, path) ?? basename(path)}"` : undefined;
}

function spelledFrom(folders: string[], path: string): string | undefined {
  const spellings = folders
    .filter((folder) => isInside(folder, path))
    .map((folder) => relative(folder, path).replaceAll(sep, "/"));
  return sortedBy(spellings, ({ length }) => [length])[0];
}
