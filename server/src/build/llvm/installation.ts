import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { namesIn } from "./host.js";

export interface Libclang {
  path: string;
  /** LLVM's major version, inferred from file names. */
  major: number | undefined;
  /** The folder whose `include` holds the built-in headers, such as `stddef.h`. */
  resourceDir: string | undefined;
}

export const OLDEST_MAJOR = 14;

/** Apple's clang versions follow Xcode's. For each LLVM release, newest first, the first Apple version based on it. */
const APPLE_TO_LLVM: [apple: string, llvm: number][] = [
  ["17", 19],
  ["16", 17],
  ["15", 16],
  ["14.0.3", 15],
  ["14", 14],
];
const APPLE_TOOLCHAIN = /XcodeDefault\.xctoolchain|CommandLineTools/;

/** Describes an installation from its file names alone. Nothing is loaded or run. */
export function describeInstallation(library: string): Libclang {
  const path = realpathSync(library);
  const named = majorInPath(path) ?? majorInPath(library);
  const resourceDir = [dirname(library), dirname(path)]
    .flatMap((folder) => resourceParents(folder, named))
    .flatMap(resourceDirsIn)
    .find((folder) => named === undefined || parseInt(basename(folder)) === named);
  return { path, major: named ?? (resourceDir ? majorOfResourceDir(resourceDir) : undefined), resourceDir };
}

function majorInPath(path: string): number | undefined {
  // Many later releases keep the soname `libclang.so.13`, since the ABI is unchanged, so 13 is not a version.
  const inName = /^libclang(?:-|\.so\.(?!13$)|\.(?!13\.dylib))(\d+)/.exec(basename(path));
  const digits = (inName ?? /[\\/]llvm[-@/]?(\d+)[\\/](?:lib|lib64|bin)$/.exec(dirname(path)))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function resourceParents(folder: string, major: number | undefined): string[] {
  const parents = [join(folder, "clang"), join(folder, "../lib/clang")];
  if (major === undefined) return parents;
  // Debian and Gentoo keep the headers further from the library.
  return [...parents, join(folder, `../llvm-${major}/lib/clang`), join(folder, "../../../clang")];
}

/** Newest first. */
function resourceDirsIn(parent: string): string[] {
  return namesIn(parent)
    .filter((name) => /^\d/.test(name) && existsSync(join(parent, name, "include/stddef.h")))
    .sort((a, b) => compareVersions(b, a))
    .map((name) => join(parent, name));
}

function majorOfResourceDir(folder: string): number {
  const version = basename(folder);
  const major = parseInt(version);
  if (!APPLE_TOOLCHAIN.test(folder)) return major;
  // From 21 on, Apple's numbers are LLVM's again.
  return Math.max(major, APPLE_TO_LLVM.find(([apple]) => compareVersions(version, apple) >= 0)?.[1] ?? 0);
}

function compareVersions(a: string, b: string): number {
  const [left, right] = [a.split("."), b.split(".")];
  const differences = [0, 1, 2].map((part) => parseInt(left[part] ?? "0") - parseInt(right[part] ?? "0"));
  return differences.find(Boolean) ?? 0;
}
