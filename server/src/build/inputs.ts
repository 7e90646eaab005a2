import path from "node:path";
import { memoize } from "../base/collections.js";
import { statOf } from "../base/files/files.js";
import { linksOnTheWay, realPath } from "../base/files/paths.js";

/** What a build was made from: tells what to watch, and which changes call for loading it again. */
export class Inputs {
  readonly watchedFiles = new Set<string>();
  readonly watchedFolders = new Set<string>();
  private readonly read = new Set<string>();
  private readonly existed = new Map<string, boolean>();
  private readonly rules: ((changed: string) => boolean)[] = [];

  /** The files that were read, and the paths that were looked for in vain. */
  get sources(): string[] {
    const missing = [...this.existed].flatMap(([place, exists]) => (exists ? [] : place));
    return [...new Set([...this.read, ...missing])];
  }

  /** `realPath` for a path whose target ends up in commands, so that the links on the way to it matter. */
  readonly realPath = memoize((place: string): string => {
    for (const link of linksOnTheWay(place)) this.addFile(link);
    return realPath(place);
  });

  /** Any change to `file` matters. It need not exist. */
  addContent(file: string): void {
    for (const step of [file, ...linksOnTheWay(file), realPath(file)]) this.addFile(step);
  }

  private addFile(file: string): void {
    this.read.add(file);
    if (this.addPresence(file)) this.watchedFiles.add(file);
  }

  /** It matters only whether the file or folder exists, which is returned. */
  addPresence(place: string, exists?: boolean): boolean {
    const known = this.existed.get(place);
    if (known !== undefined) return known;
    exists ??= statOf(place) !== undefined;
    this.existed.set(place, exists);
    const parent = path.dirname(place);
    if (parent === path.dirname(parent)) return exists;
    // Only what exists can be watched, so a missing path is awaited one step at a time.
    if (this.addPresence(parent, exists || undefined) && !exists) this.watchedFolders.add(parent);
    return exists;
  }

  /** Watches the children of an existing folder. A rule says which of them matter. */
  addFolder(folder: string): void {
    this.addPresence(folder, true);
    this.watchedFolders.add(folder);
  }

  addRule(matters: (changed: string) => boolean): void {
    this.rules.push(matters);
  }

  isAffectedBy(changed: string): boolean {
    if (this.read.has(changed)) return true;
    const existed = this.existed.get(changed);
    if (existed !== undefined && existed !== (statOf(changed) !== undefined)) return true;
    return this.rules.some((matters) => matters(changed));
  }
}
