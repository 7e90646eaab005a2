import { readlinkSync } from "node:fs";
import path from "node:path";
import { realPath } from "../base/files/paths.js";
import { statOf } from "../base/files/files.js";

const MAX_LINKS = 8;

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

  /** Any change to `file` matters. It need not exist. */
  addContent(file: string): void {
    let step: string | undefined = file;
    for (let links = 0; step && !this.read.has(step) && links < MAX_LINKS; links++) {
      this.read.add(step);
      if (this.addPresence(step)) this.watchedFiles.add(step);
      step = linkTarget(step);
    }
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

function linkTarget(file: string): string | undefined {
  try {
    const target = readlinkSync(file);
    const absolute = path.resolve(realPath(path.dirname(file)), target);
    return path.join(realPath(path.dirname(absolute)), path.basename(absolute));
  } catch {
    return undefined;
  }
}
