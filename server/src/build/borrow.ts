import path from "node:path";
import { memoize, sortedBy, uniqueBy } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { ancestorsOf, isFile, stampOf } from "../base/files/files.js";
import { isInside, pathDistance } from "../base/files/paths.js";
import { isAssembly, isCxx, languageOf } from "./flags/language.js";
import { searchFolders } from "./flags/search-folders.js";
import { isSystemHeader, readIncludes } from "./include-inference.js";

/** Distance bonus for a source with the same stem, such as `src/net/url.c` for `include/url.h`. */
const SAME_STEM_BONUS = 6;
const OTHER_LANGUAGE_PENALTY = 1000;
const MAX_CANDIDATES = 200;
/** How many of the project's files are read to judge one command. */
const MAX_FOLLOWED = 40;

/** A command to borrow, and the folders that it lacks for the file's includes. */
export interface Loan {
  command: Command;
  folders: string[];
}

/** Returns a function that chooses the nearest command under which the most of a file's includes resolve. */
export function lender(root: string, commands: readonly Command[]): (file: string) => Loan | undefined {
  const known = new Map<string, { stamp: string; loan: Loan | undefined }>();
  return (file) => {
    const stamp = stampOf(file);
    if (known.get(file)?.stamp !== stamp) known.set(file, { stamp, loan: bestLoan(root, commands, file) });
    return known.get(file)!.loan;
  };
}

function bestLoan(root: string, commands: readonly Command[], file: string): Loan | undefined {
  const own = commands.find((command) => command.file === file);
  if (own || commands.length === 0) return own && { command: own, folders: [] };
  const search = new IncludeSearch(root, file);
  const [nearest, ...others] = candidatesFor(commands, file);
  let [command, missing] = [nearest!, search.missingIn(searchFolders(nearest!))];
  for (const other of others) {
    if (missing.length === 0) break;
    const folders = searchFolders(other);
    if (!missing.some((name) => search.find(name, folders))) continue;
    const remaining = search.missingIn(folders);
    if (remaining.length < missing.length) [command, missing] = [other, remaining];
  }
  const around = [...ancestorsOf(file)]
    .filter((folder) => isInside(root, folder))
    .flatMap((folder) => [folder, path.join(folder, "include")]);
  const folders = missing.flatMap((name) => around.find((folder) => search.find(name, [folder])) ?? []);
  return { command, folders: [...new Set(folders)] };
}

/** The nearest command of each list of arguments, nearest first. The first in the build wins a tie. */
function candidatesFor(commands: readonly Command[], file: string): Command[] {
  const language = languageOf(file);
  const stem = `${path.sep}${path.parse(file).name}.`;
  const costOf = (command: Command): number => {
    const hasSameName = command.file.startsWith(stem, command.file.lastIndexOf(path.sep));
    const isOtherLanguage =
      (language !== undefined && isCxx(language) !== isCxx(command.language)) ||
      isAssembly(language) !== isAssembly(command.language);
    // Two sources with the same name, such as main.c, are usually unrelated.
    const bonus = hasSameName && path.extname(file) !== path.extname(command.file) ? SAME_STEM_BONUS : 0;
    return pathDistance(file, command.file) - bonus + (isOtherLanguage ? OTHER_LANGUAGE_PENALTY : 0);
  };
  const nearestFirst = sortedBy(commands, (command) => [costOf(command)]);
  return uniqueBy(nearestFirst, (command) => command.arguments).slice(0, MAX_CANDIDATES);
}

/** Follows a file's `#include` lines through the project, whether they are active or not. */
class IncludeSearch {
  private readonly isFile = memoize(isFile);
  private readonly includesOf = memoize(readIncludes);

  constructor(
    private readonly root: string,
    private readonly file: string,
  ) {}

  find(name: string, folders: string[]): string | undefined {
    return folders.map((folder) => path.resolve(folder, name)).find(this.isFile);
  }

  /** The names that are not found. Some are in the compiler's own folders, which is the same for every command. */
  missingIn(folders: string[]): string[] {
    const missing = new Set<string>();
    const reached = new Set([this.file]);
    for (const file of reached) {
      for (const include of this.includesOf(file)) {
        if (isSystemHeader(include) || /^<[^./]*$/.test(include)) continue;
        const name = include.slice(1);
        const found = this.find(name, include.startsWith('"') ? [path.dirname(file), ...folders] : folders);
        if (!found) missing.add(name);
        else if (reached.size < MAX_FOLLOWED && isInside(this.root, found)) reached.add(found);
      }
    }
    return [...missing];
  }
}

export function withFolders(command: Command, folders: readonly string[]): Command {
  return { ...command, arguments: [...command.arguments, ...folders.map((folder) => `-I${folder}`)] };
}
