import { readdirSync, readFileSync, realpathSync, statSync, type Dirent, type Stats } from "node:fs";
import path from "node:path";
import { UserError } from "../model/problem.js";
import { decodeText } from "../source/encoding.js";

const MAX_SMALL_FILE_MB = 32;

/** Undefined for any path that cannot be reached, whatever the reason. */
export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

export function isFolder(folder: string): boolean {
  return statOf(folder)?.isDirectory() ?? false;
}

/** Sorted by name; empty if the folder cannot be read. */
export function listFolder(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  } catch {
    return [];
  }
}

/** The same order on every machine, unlike `localeCompare`. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Undefined if there is no such file. Refuses pipes and devices, since reading one may never end. */
export function readSmallFile(file: string): string | undefined {
  const stats = statOf(file);
  if (!stats) return undefined;
  if (!stats.isFile()) throw new UserError("it is not a regular file");
  if (stats.size > MAX_SMALL_FILE_MB * 2 ** 20) throw new UserError(`it is over ${MAX_SMALL_FILE_MB} MB`);
  return decodeText(readFileSync(file));
}

/** Resolves links in as much of the absolute path as exists. */
export function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    const folder = path.dirname(file);
    return folder === file ? file : path.join(realPath(folder), path.basename(file));
  }
}

/** Both paths are absolute and normalised. A folder is inside itself. */
export function isInside(folder: string, file: string): boolean {
  if (process.platform === "win32") [folder, file] = [folder.toLowerCase(), file.toLowerCase()];
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** From the parent of `file` up to the root of the file system. */
export function* ancestorsOf(file: string): Generator<string> {
  for (let folder = path.dirname(file); folder !== file; file = folder, folder = path.dirname(folder)) {
    yield folder;
  }
}

/** Whether the workspace decides what `file` is: it holds the file, or a link on the way to it. */
export function isControlledBy(root: string, file: string): boolean {
  const realRoot = realPath(root);
  // These name different files in different processes, such as a worker that has changed its folder.
  if (isInside("/proc", file) || isInside("/dev/fd", file)) return true;
  return [file, ...ancestorsOf(file)].some((step) => isInside(realRoot, realPath(step)));
}

export function displayPath(root: string, file: string): string {
  return isInside(root, file) ? path.relative(root, file) || "." : file;
}
