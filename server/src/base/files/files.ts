import { lstatSync, readdirSync, readFileSync, statSync, type Dirent, type Stats } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { decodeText } from "../encoding.js";
import { UserError } from "../problem.js";
import { compareText, isInside, realPath } from "./paths.js";

const MAX_SMALL_FILE_MB = 32;

/** Undefined for any path that cannot be reached, whatever the reason. */
export function statOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** As `statOf`, but of a link itself. */
export function linkStatOf(file: string): Stats | undefined {
  try {
    return lstatSync(file, { throwIfNoEntry: false });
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

/** As `statOf`, but a link to a folder counts as itself, so that it changes only when it is replaced. */
export function ownStatOf(file: string): Stats | undefined {
  const stats = statOf(file);
  return stats?.isDirectory() ? linkStatOf(file) : stats;
}

/** Differs after any change to the file. */
export function stampOf(file: string): string {
  const stats = ownStatOf(file);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
}

/** Sorted by name; empty if the folder cannot be read. */
export function listFolder(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  } catch {
    return [];
  }
}

/** Undefined if there is no such file. Refuses pipes and devices, since reading one may never end. */
export function readSmallFile(file: string): string | undefined {
  const stats = statOf(file);
  if (!stats) return undefined;
  if (!stats.isFile()) throw new UserError("it is not a regular file");
  if (stats.size > MAX_SMALL_FILE_MB * 2 ** 20) throw new UserError(`it is over ${MAX_SMALL_FILE_MB} MB`);
  return decodeText(readFileSync(file));
}

/** From the parent of `file` up to the root of the file system. */
export function* ancestorsOf(file: string): Generator<string> {
  for (let folder = path.dirname(file); folder !== file; file = folder, folder = path.dirname(folder)) {
    yield folder;
  }
}

/** The Git checkout that `root` is a part of, else `root`. A home folder kept in Git is no project. */
export function checkoutOf(root: string): string {
  const top = [root, ...ancestorsOf(root)].find((folder) => statOf(path.join(folder, ".git")));
  return top === undefined || isInside(top, realPath(homedir())) ? root : top;
}

export function displayPath(root: string, file: string): string {
  return isInside(root, file) ? path.relative(root, file) || "." : file;
}

/** For files that only add detail, so that one which is missing or malformed can be passed over. */
export function readOptionalFile(file: string): string {
  try {
    return readSmallFile(file) ?? "";
  } catch {
    return "";
  }
}
