import path from "node:path";
import { memoize } from "../base/collections.js";
import { isFile, statOf } from "../base/files/files.js";
import { linksOnTheWay, realPath } from "../base/files/paths.js";

/** The files and folders that a build depends on: what to watch, and which changes need a reload. */
export class BuildInputs {
  readonly watchedFiles = new Set<string>();
  readonly watchedFolders = new Set<string>();
  private readonly read = new Set<string>();
  private readonly existed = new Map<string, boolean>();
  private readonly rules: ((changed: string) => boolean)[] = [];

  /** The files that were read, and the paths that were looked for and are missing. */
  get sources(): string[] {
    const missing = [...this.existed].flatMap(([target, exists]) => (exists ? [] : target));
    return [...new Set([...this.read, ...missing])];
  }

  /** Resolves a path that ends up in commands, and depends on the symlinks that lead to it. */
  readonly realPath = memoize((target: string): string => {
    for (const link of linksOnTheWay(target)) this.trackFile(link);
    return realPath(target);
  });

  /** Depends on the content of `file`, which need not exist, and on the symlinks that lead to it. */
  trackContent(file: string): void {
    for (const step of [file, ...linksOnTheWay(file), realPath(file)]) this.trackFile(step);
  }

  /**
   * As `trackContent`, for a file that any source folder may have. Those are watched for their sources, and watching
   * them for the build would make each change in one a reason to reload. Returns whether it is there.
   */
  trackOptional(file: string): boolean {
    const exists = isFile(file);
    if (exists) this.trackContent(file);
    else this.read.add(file);
    return exists;
  }

  private trackFile(file: string): void {
    this.read.add(file);
    if (this.trackExistence(file)) this.watchedFiles.add(file);
  }

  /** Depends only on whether the file or folder exists, and returns that. */
  trackExistence(target: string, exists?: boolean): boolean {
    const known = this.existed.get(target);
    if (known !== undefined) return known;
    exists ??= statOf(target) !== undefined;
    this.existed.set(target, exists);
    const parent = path.dirname(target);
    if (parent === path.dirname(parent)) return exists;
    // A missing path cannot be watched, so watch its nearest existing ancestor.
    if (this.trackExistence(parent, exists || undefined) && !exists) this.watchedFolders.add(parent);
    return exists;
  }

  /** Watches the direct children of an existing folder. `addRule` decides which changes matter. */
  trackFolder(folder: string): void {
    this.trackExistence(folder, true);
    this.watchedFolders.add(folder);
  }

  addRule(isRelevant: (changed: string) => boolean): void {
    this.rules.push(isRelevant);
  }

  isAffectedBy(changed: string): boolean {
    if (this.read.has(changed)) return true;
    const existed = this.existed.get(changed);
    if (existed !== undefined && existed !== (statOf(changed) !== undefined)) return true;
    return this.rules.some((isRelevant) => isRelevant(changed));
  }
}
