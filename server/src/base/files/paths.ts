import { existsSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";

/** Both paths are absolute and normalised. A folder is inside itself. */
export function isInside(folder: string, path: string): boolean {
  if (process.platform === "win32") [folder, path] = [folder.toLowerCase(), path.toLowerCase()];
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** The form in which a path is stored and hashed: relative inside the project, so that an index can move. */
export function portablePath(root: string, path: string): string {
  if (path === root || !isInside(root, path)) return path;
  const relative = path.slice(root.endsWith(sep) ? root.length : root.length + 1);
  return sep === "/" ? relative : relative.replaceAll(sep, "/");
}

/** Resolves symbolic links as far as the path exists. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const absolute = resolve(path);
    const parent = dirname(absolute);
    return parent === absolute ? absolute : join(realPath(parent), basename(absolute));
  }
}

/** The number of steps through the folder tree from one file to another. */
export function pathDistance(from: string, to: string): number {
  const [a, b] = [from.split(sep), to.split(sep)];
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return a.length + b.length - 2 * shared;
}

/** The same order on every machine, unlike `localeCompare`. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The symbolic links that are followed on the way to an absolute path, and the missing target of a dangling one. */
export function linksOnTheWay(path: string, found = new Set<string>()): Set<string> {
  const parent = dirname(path);
  if (parent === path || (realPath(path) === path && existsSync(path))) return found;
  linksOnTheWay(parent, found);
  const step = join(realPath(parent), basename(path));
  let target: string;
  try {
    target = readlinkSync(step);
  } catch {
    return found;
  }
  if (found.has(step)) return found;
  const next = isAbsolute(target) ? target : dirname(step) + sep + target;
  linksOnTheWay(next, found.add(step));
  return existsSync(next) ? found : found.add(realPath(next));
}
