import { resolve } from "node:path";
import type { Command } from "../../base/command.js";
import { isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { isCxx, isStandard, languageOf, namedLanguage } from "../../build/flags/language.js";
import { groupArguments } from "../../build/flags/options.js";
import { expectPath, expectText } from "./expect.js";
import type { ParseOptions, UnsavedFiles } from "./unit.js";

/** Builds a `Command` from a file and compiler arguments, choosing the language as the driver would. */
export function commandFor(file: string, { arguments: args = [], directory = "." }: ParseOptions): Command {
  if (!Array.isArray(args)) throw new TypeError("The arguments must be a list of strings.");
  const words = args.map((word) => expectText(word, "An argument"));
  if (!isFolder(expectPath(directory, "The directory"))) throw new UserError(`${directory} is not a folder.`);
  const path = realPath(resolve(directory, expectPath(file, "The file")));
  const groups = groupArguments(words);
  const isLanguage = ([flag]: string[]): boolean => flag!.startsWith("-x");
  const isSource = ([word]: string[]): boolean =>
    !word!.startsWith("-") && realPath(resolve(directory, word!)) === path;
  const named = groups.findLast(isLanguage)?.join("").slice("-x".length);
  const chosen = named === undefined ? undefined : namedLanguage(named);
  if (named !== undefined && !chosen) throw new UserError(`"${named}" is not a language that clindex reads.`);
  const byName = languageOf(file) ?? "c";
  const isCxxStandard = words.findLast(isStandard)?.includes("++") ?? false;
  return {
    file: path,
    directory: realPath(directory),
    language: chosen ?? (isCxxStandard && !isCxx(byName) ? "c++" : byName),
    arguments: groups.filter((group) => !isLanguage(group) && !isSource(group)).flat(),
    origin: "inferred",
    targets: [],
  };
}

/** The unsaved texts, keyed by real path. */
export function unsavedTexts(folder: string, unsaved: UnsavedFiles = {}): Map<string, string> {
  if (typeof unsaved !== "object" || unsaved === null || Array.isArray(unsaved))
    throw new TypeError("Unsaved files must be an object or a Map of texts, by path.");
  const entries: [unknown, unknown][] = unsaved instanceof Map ? [...unsaved] : Object.entries(unsaved);
  return new Map(
    entries.map(([name, text]) => {
      const path = expectPath(name, "The path of an unsaved file");
      if (typeof text !== "string") throw new TypeError(`The unsaved text of ${path} must be a string.`);
      return [realPath(resolve(folder, path)), text];
    }),
  );
}
