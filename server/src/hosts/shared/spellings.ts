import { join, relative } from "node:path";
import { sortedBy } from "../../base/collections.js";
import { listFolder } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";

const LINK_DEPTH = 2;
const MAX_FOLDERS = 200;

/** Turns real paths back into those under which the user opened the project. */
export class Spellings {
  private readonly roots = new Map<string, string>();
  private links: [real: string, spelled: string][] | undefined;

  /** Returns the real path. */
  addRoot(spelled: string): string {
    const real = realPath(spelled);
    this.roots.set(real, spelled);
    this.links = undefined;
    return real;
  }

  of(path: string): string {
    const innermost = (folders: [string, string][]): [string, string] | undefined =>
      sortedBy(
        folders.filter(([real]) => isInside(real, path)),
        ([real]) => [-real.length],
      )[0];
    const [real, spelled] = innermost([...this.roots]) ??
      innermost((this.links ??= this.findLinks())) ?? [path, path];
    return real === spelled ? path : join(spelled, relative(real, path));
  }

  /** Links near the top of a project bring in folders and files from elsewhere. */
  private findLinks(): [string, string][] {
    const links: [string, string][] = [];
    let folders = [...this.roots.values()];
    for (let depth = 0; depth < LINK_DEPTH; depth++) {
      const entries = folders
        .slice(0, MAX_FOLDERS)
        .flatMap((folder) => listFolder(folder).map((entry) => ({ entry, path: join(folder, entry.name) })));
      for (const { entry, path } of entries) if (entry.isSymbolicLink()) links.push([realPath(path), path]);
      folders = entries.flatMap(({ entry, path }) =>
        entry.isDirectory() && !entry.name.startsWith(".") ? path : [],
      );
    }
    return links;
  }
}
