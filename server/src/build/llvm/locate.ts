import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { foldersOfInstallation, systemFolders, usualFolders } from "./folders.js";
import { namesIn, thisHost, type Host } from "./host.js";
import { describeInstallation, OLDEST_MAJOR, type Libclang } from "./installation.js";
import { installCommand } from "./packages.js";

export { installCommand, type Libclang };

const LIBRARY_NAME = /^libclang(?:[-.]\d[\d.]*)?\.(?:so(?:\.\d[\w.]*)?|dylib|dll)$/;

/**
 * The libclang in the file or folder that `setting` names, else the best in the usual places.
 * Throws a `UserError` that says how to get one.
 */
export function locateLibclang(setting: string | undefined, host: Host = thisHost): Libclang {
  if (setting) return fromSetting(setting);
  const found = installedLibclangs(host);
  const usable = found.find(isNewEnough);
  if (usable) return usable;
  const cause = found[0] ? `${found[0].path} is version ${found[0].major}` : "none was found";
  throw new UserError(
    `clindex needs libclang ${OLDEST_MAJOR} or newer, and ${cause}. ` +
      `Install it with \`${installCommand(host)}\`, or name one in the "libclang" setting.`,
  );
}

/** Every libclang in the usual places, the best first. */
export function installedLibclangs(host: Host = thisHost): Libclang[] {
  return describeAll(installedFiles(host));
}

/** The path at which the default search finds `library`, a real path. Undefined if it is not found. */
export function installedPathOf(library: string, host: Host): string | undefined {
  return installedFiles(host).find((file) => realPath(file) === library);
}

function installedFiles(host: Host): string[] {
  // A system folder is always used, even if the workspace is /usr or Homebrew's Git checkout.
  const system = new Set(systemFolders(host));
  return libraryFilesIn(usualFolders(host)).filter(
    (file) => system.has(dirname(file)) || (host.mayRun?.(file) ?? true),
  );
}

function fromSetting(setting: string): Libclang {
  const invalid = (why: string): UserError =>
    new UserError(`The "libclang" setting names ${setting}, ${why}.`);
  const path = resolve(setting);
  if (!existsSync(path)) throw invalid("which does not exist");
  const isFolder = statSync(path).isDirectory();
  if (!isFolder && basename(path).startsWith("libclang-cpp")) {
    throw invalid("which is clang's C++ library. clindex needs the C library, libclang");
  }
  const found = isFolder
    ? describeAll(libraryFilesIn(foldersOfInstallation(path)))
    : [describeInstallation(path)];
  const usable = found.find(isNewEnough);
  if (usable) return usable;
  if (!found[0]) throw invalid("a folder that holds no libclang");
  throw invalid(`which is version ${found[0].major}. clindex needs ${OLDEST_MAJOR} or newer`);
}

function libraryFilesIn(folders: string[]): string[] {
  return [...new Set(folders)]
    .flatMap((folder) =>
      namesIn(folder)
        .filter((name) => LIBRARY_NAME.test(name))
        .map((name) => join(folder, name)),
    )
    .filter((path) => existsSync(path)); // An uninstalled package can leave a dangling link.
}

function describeAll(files: string[]): Libclang[] {
  return files
    .map(describeInstallation)
    .sort(bestFirst)
    .filter((library, index, all) => all.findIndex(({ path }) => path === library.path) === index);
}

/** Without its built-in headers, a libclang fails on nearly every file, however new it is. */
function bestFirst(a: Libclang, b: Libclang): number {
  return Number(!a.resourceDir) - Number(!b.resourceDir) || (b.major ?? 0) - (a.major ?? 0);
}

function isNewEnough({ major }: Libclang): boolean {
  return major === undefined || major >= OLDEST_MAJOR;
}
