import { basename, dirname, normalize, resolve } from "node:path";
import type { Command } from "../../base/command.js";
import { decodeBytes } from "../../base/encoding.js";
import { isFile } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import type { UnitFile, UnitFiles } from "../ast/unit-files.js";
import type { IncludeUse } from "../ast/unit-scan.js";

/** An `#include` on the way from a source to a header, by the offset of a byte in the directive. */
export interface IncludeStep {
  path: string;
  offset: number;
}

const INCLUDE_LINE = /^[ \t]*#[ \t]*i(?:nclude|mport)[ \t]*(["<])([^">\r\n]+)/gm;
const MAX_FILES = 5000;

/** The `#include` lines of a text, active or not, each with the offset of its last byte. */
export function includeLines(bytes: string): { name: string; isQuoted: boolean; offset: number }[] {
  return Array.from(bytes.matchAll(INCLUDE_LINE), ({ 0: line, 1: quote, 2: name, index }) => ({
    name: decodeBytes(name!),
    isQuoted: quote === '"',
    offset: index + line.length,
  }));
}

/** The first way from the command's source to `target`, going by the text alone. */
export function guessChain(
  command: Command,
  target: string,
  textOf: (path: string) => string,
): IncludeStep[] | undefined {
  const folders = searchFolders(command);
  const seen = new Set<string>();
  const search = (path: string): IncludeStep[] | undefined => {
    if (path === target) return [];
    if (seen.has(path) || seen.add(path).size > MAX_FILES) return undefined;
    for (const { name, isQuoted, offset } of includeLines(Buffer.from(textOf(path)).toString("latin1"))) {
      const found = (isQuoted ? [dirname(path), ...folders] : folders)
        .map((folder) => resolve(folder, name))
        .find(isFile);
      const rest = found === undefined ? undefined : search(realPath(found));
      if (rest) return [{ path, offset }, ...rest];
    }
    return undefined;
  };
  return search(command.file);
}

/** How a parse first reached `target`. Empty if a flag includes it, and undefined if nothing does. */
export function actualChain(files: UnitFiles, target: string): IncludeStep[] | undefined {
  const chain: IncludeStep[] = [];
  for (let path = target; path !== files.main.path; path = chain[0]!.path) {
    const inclusion = files.inclusions.find(({ file }) => file.path === path);
    if (!inclusion) return undefined;
    const place = inclusion.from === undefined ? undefined : files.placeOf(inclusion.from);
    if (!place) return [];
    chain.unshift({ path: place.file.path, offset: place.offset });
  }
  return chain;
}

/** By the text, since reading the preprocessing record of all headers would hold up the first answer. */
export function writtenIncludes(
  files: UnitFiles,
  file: UnitFile,
  hasErrors: boolean,
): { includes: IncludeUse[] } {
  const lines = includeLines(file.textAt(0, file.size)).map(({ name, offset }) => {
    const target = files
      .named(basename(name))
      .find(({ path }) => path.endsWith(normalize(name).replace(/^(?:\.\.[\\/])+/, "")));
    return { name, offset: offset - name.length - 1, target };
  });
  // Without an error, a header that was not found is in an inactive branch.
  return { includes: lines.filter(({ target }) => target ?? hasErrors) };
}
