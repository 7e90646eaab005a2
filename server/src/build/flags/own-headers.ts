import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs";
import path from "node:path";
import { cacheHome } from "../../base/files/cache-home.js";
import { listFolder } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";

const OF_GCC = /[\\/]gcc(?:-cross)?[\\/][^\\/]+[\\/]\d[^\\/]*[\\/]include$/;
const OF_ANY = /[\\/](?:gcc(?:-cross)?[\\/][^\\/]+|clang)[\\/]\d[^\\/]*[\\/]include(?:-fixed)?$/;
/** libclang's headers of these names go on to the next one on the search path, and GCC's do not parse with Clang. */
const CHAINED =
  /^(?:std(?:arg|atomic|bool|ckdint|def|int|noreturn)|float|limits|inttypes|iso646|tgmath|unwind|varargs)\.h$/;
const MAX_HEADERS = 1000;

/** Whether a folder holds a compiler's own headers, such as stddef.h, which depend on its built-ins. */
export function isCompilersOwnFolder(folder: string): boolean {
  return folder.includes("include") && OF_ANY.test(folder);
}

export function isGccsOwnFolder(folder: string): boolean {
  return OF_GCC.test(folder);
}

/**
 * A folder in the cache with links to those of GCC's own headers that libclang may find after its own, such as
 * quadmath.h. No flag can hide a part of a folder. If the cache is read-only, it does not exist.
 */
export function viewOfGccsHeaders(folder: string): string {
  const view = path.join(cacheHome(), "include", digest(folder));
  if (existsSync(view)) return view;
  const names = listFolder(folder).flatMap(({ name }) => (CHAINED.test(name) ? [] : name));
  if (names.length === 0 || names.length > MAX_HEADERS) return view;
  let unfinished: string | undefined;
  try {
    mkdirSync(path.dirname(view), { recursive: true });
    unfinished = mkdtempSync(`${view}.`);
    for (const name of names) {
      const [header, link] = [path.join(folder, name), path.join(unfinished, name)];
      // Windows lets only some users make links.
      if (process.platform === "win32") cpSync(header, link, { recursive: true });
      else symlinkSync(header, link);
    }
    renameSync(unfinished, view);
  } catch {
    // Another process was quicker, or the cache is read-only.
    if (unfinished) rmSync(unfinished, { recursive: true, force: true });
  }
  return view;
}
