import { accessSync, constants, mkdirSync, readFileSync, renameSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import type { Input } from "../../base/facts.js";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { readSource, settledStampOf, type Disk, type Stamped } from "../../base/files/disk.js";
import { isFile, stampOf } from "../../base/files/files.js";
import { digest } from "../../base/hash.js";
import { groupArguments } from "../../build/flags/options.js";
import type { Reading } from "../ast/unit-files.js";
import type { TranslationUnit } from "../clang/translation-unit.js";

/** A precompiled header in the cache, and what it has read. */
export interface Pch {
  file: string;
  /** Of `file`, which another process may replace. */
  stamp: string;
  files: PchInput[];
  /** Links, and places where a header would be found if it were there. */
  otherInputs: Input[];
}

export interface PchInput extends Input {
  isSystem: boolean;
  /** The compiler was given its text as UTF-8, and not the bytes on disk. */
  isDecoded: boolean;
}

export interface Kept<Header extends Pch> {
  pch: Header;
  /** They spare reading the files that have not changed. */
  stamps: [path: string, stamped: Stamped][];
}

/** Ours is the check of the inputs: Clang's goes by file times, and knows no unsaved texts. */
export const UNCHECKED = ["-Xclang", "-fno-validate-pch"];

/** Where the header with this key is kept. The worker's own temporary folder does if the cache is read-only. */
export function pchFileFor(key: string): string {
  let folder = join(cacheHome(), "pch");
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
  } catch {
    folder = process.env.CLINDEX_SCRATCH ?? folder;
  }
  return join(folder, `${key}.pch`);
}

/** No other process sees half a file. */
export function savePch(unit: TranslationUnit, file: string): boolean {
  const unfinished = `${file}.${process.pid}`;
  if (!unit.save(unfinished)) return false;
  renameSync(unfinished, file);
  return true;
}

/** Writes the manifest beside a header whose parse began at the time `start`. */
export function keepPch<Header extends Pch>(pch: Header, start: number): Kept<Header> {
  const stamps = pch.files.flatMap(({ path, contentHash: hash, isDecoded }): Kept<Header>["stamps"] => {
    const stamp = isDecoded ? undefined : settledStampOf(path, start);
    return stamp === undefined ? [] : [[path, { stamp, hash }]];
  });
  manifestOf(pch.file).write(Buffer.from(JSON.stringify({ pch, stamps })));
  return { pch, stamps };
}

/** The manifest of `file`, whether or not its inputs have changed. */
export function readPch<Header extends Pch>(file: string): Kept<Header> | undefined {
  const bytes = manifestOf(file).read();
  if (!bytes) return undefined;
  try {
    // The cache removes first what was used longest ago.
    utimesSync(beside(file, "json"), new Date(), new Date());
  } catch {
    // It then only goes sooner.
  }
  return JSON.parse(bytes.toString()) as Kept<Header>;
}

/** Whether all that the header has read has the same content. `hashOf` may lay unsaved texts over `disk`. */
export function isCurrent(
  { pch, stamps }: Kept<Pch>,
  disk: Disk,
  hashOf = (path: string): string => disk.hashOf(path),
): boolean {
  disk.remember(new Map(stamps));
  const isSame = ({ path, contentHash }: Input): boolean => hashOf(path) === contentHash;
  return isIntact(pch) && pch.files.every(isSame) && pch.otherInputs.every(isSame);
}

/** False once it has been removed, damaged, or replaced by another process. */
export function isIntact({ file, stamp }: Pick<Pch, "file" | "stamp">): boolean {
  return stampOf(file) === stamp;
}

export function removePch(file: string): void {
  try {
    for (const path of [beside(file, "json"), file, beside(file, "h")]) rmSync(path, { force: true });
  } catch {
    // Windows keeps a file that is open. The cache's budget will see to it.
  }
}

export function beside(file: string, extension: "json" | "h"): string {
  return file.replace(/pch$/, extension);
}

/** Reads a header's files as the compiler did. Asking libclang for one would load all of its source locations. */
export function pchReader(
  { files }: Pch,
  unsaved: ReadonlyMap<string, string> = new Map(),
): (path: string) => Reading | undefined {
  const byPath = new Map(files.map((file) => [file.path, file]));
  return memoize((path: string) => {
    const file = byPath.get(path);
    if (!file) return undefined;
    const contents =
      file.isDecoded || !isFile(path)
        ? Buffer.from(unsaved.get(path) ?? readSource(path) ?? "")
        : readFileSync(path);
    return { contents, hash: digest(contents), isSystem: file.isSystem };
  });
}

/** The command for a unit that starts from a precompiled header, which has had the macros and forced includes already. */
export function behindPch(command: Command): Command {
  const rest = groupArguments(command.arguments).filter(
    ([flag]) => !/^-(?:[DU]|include$|imacros$)/.test(flag!),
  );
  return { ...command, arguments: rest.flat() };
}

function manifestOf(file: string): CacheFile {
  return new CacheFile(beside(file, "json"), `pch ${file}`);
}
