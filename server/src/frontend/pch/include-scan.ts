import { dirname, join } from "node:path";
import { memoize } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { isFile } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { isSource } from "../../build/flags/language.js";
import { isWrapper } from "./script.js";

const DIRECTIVE = /^[ \t]*#[ \t]*(if|ifn?def|elif|else|endif|define|include|pragma)\b((?:.*\\\r?\n)*.*)/gm;
const NOISE = /\/\*[^]*?(?:\*\/|$)|\/\/.*|\\\r?\n/g;

export interface WrittenInclude {
  /** With its quotes or angle brackets. */
  written: string;
  /** Those of the conditionals around it, but for the file's guard. */
  conditions: string[];
}

/** What a file's directives say, whichever are active. */
export interface Outline {
  includes: WrittenInclude[];
  /** Of a source: its `#define` lines, each with the number of includes before it. */
  defines: { name: string; line: string; position: number }[];
  /** All its conditions. */
  tests: string;
  /** It can be included twice to no effect. */
  isGuarded: boolean;
}

export interface FoundInclude extends WrittenInclude {
  /** The real path of a header in the project; for any other, its name in angle brackets. */
  header: string;
}

/** Follows `#include` lines by their text. That is enough to choose headers, since the outcome is checked. */
export class IncludeScan {
  readonly outlineOf = memoize(readOutline);
  private readonly fileAt = memoize((place: string) => (isFile(place) ? realPath(place) : undefined));

  constructor(private readonly root: string) {}

  /** For a list of search folders joined by NUL, the includes of a file. */
  readonly includesUnder = memoize((folders: string) => {
    const search = memoize((name: string) => this.find(name, folders.split("\0")));
    return memoize((path: string) =>
      this.outlineOf(path).includes.map((include): FoundInclude => {
        const name = include.written.slice(1, -1);
        const isQuoted = include.written.startsWith('"');
        const found = (isQuoted ? this.fileAt(join(dirname(path), name)) : undefined) ?? search(name);
        return { ...include, header: found && isInside(this.root, found) ? found : `<${name}>` };
      }),
    );
  });

  find(name: string, folders: string[]): string | undefined {
    for (const folder of folders) {
      const found = folder ? this.fileAt(join(folder, name)) : undefined;
      if (found) return found;
    }
    return undefined;
  }
}

function readOutline(path: string): Outline {
  const text = readSource(path) ?? "";
  const outline: Outline = { includes: [], defines: [], tests: "", isGuarded: false };
  // For each open conditional, the conditions under which its present branch is taken.
  const open: string[][] = [];
  const hasDefines = isSource(path);
  let [count, guard] = [0, ""];
  for (const [, keyword, line] of text.matchAll(DIRECTIVE)) {
    if (keyword === "define" && count > 1 && !hasDefines) continue;
    const rest = line!.replace(NOISE, " ").trim();
    if (keyword === "pragma") {
      outline.isGuarded ||= rest === "once";
      continue;
    }
    const name = /^[\w$]*/.exec(rest)![0];
    if (++count === 2 && keyword === "define" && new RegExp(`^!\\W*defined\\W+${name}\\W*$`).test(guard)) {
      open[0] = [];
      outline.isGuarded = true;
    }
    if (keyword === "define")
      outline.defines.push({ name, line: `#define ${rest}`, position: outline.includes.length });
    else if (keyword === "include") {
      const written = /^(?:"[^"]+"|<[^>]+>)/.exec(rest)?.[0];
      if (written) outline.includes.push({ written, conditions: open.flat() });
    } else if (keyword === "endif") open.pop();
    else {
      const condition =
        keyword === "ifdef" ? `defined ${name}` : keyword === "ifndef" ? `!defined ${name}` : rest;
      const earlier = keyword!.startsWith("if") ? [] : (open.pop() ?? []);
      const failed = earlier.map((one, at) => (at === earlier.length - 1 ? `!(${one})` : one));
      open.push(keyword === "else" ? failed : [...failed, condition]);
      outline.tests += ` ${condition}`;
      guard = condition;
    }
  }
  // A wrapper's guard is split around its `#include_next`, and it is a system header for all that it includes.
  return text.includes("include_next") && isWrapper(text)
    ? { ...outline, includes: [], isGuarded: true }
    : outline;
}
