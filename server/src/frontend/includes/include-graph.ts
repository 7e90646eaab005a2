import { basename, normalize, sep } from "node:path";
import { groupBy, memoize } from "../../base/collections.js";
import { readSource } from "../../base/files/disk.js";
import { includeLines } from "../preamble/include-chain.js";

/** What the directives of a header say, in all its branches. */
interface HeaderText {
  /** `isExported` if the header stands for the other, by a pragma of IWYU or by having nothing of its own. */
  includes: { path: string; isExported: boolean }[];
  defined: string[];
  /** The words in its conditions. */
  tested: Set<string>;
}

const NOT_CODE = /\/\*[^]*?\*\/|\/\/.*|^[ \t]*#(?:.*\\\r?\n)*.*|extern "C" \{|\}/gm;

/** How the files of a unit include each other. It goes by their text, since a preamble does not tell. */
export class IncludeGraph {
  private readonly byName: Map<string, string[]>;

  /** `files` says of each whether it is a system header. */
  constructor(private readonly files: Map<string, boolean>) {
    this.byName = groupBy(files.keys(), (path) => basename(path));
  }

  isSystem(path: string): boolean {
    return this.files.get(path) === true;
  }

  readonly textOf = memoize((path: string): HeaderText => {
    const text = readSource(path) ?? "";
    const defined = Array.from(text.matchAll(/^[ \t]*#[ \t]*define[ \t]+(\w+)/gm), ([, name]) => name!);
    const isUmbrella =
      !this.isSystem(path) && defined.length <= 1 && text.replace(NOT_CODE, "").trim() === "";
    const includes = includeLines(text).flatMap(({ name, offset }) => {
      const tail = sep + normalize(name).replace(/^(?:\.\.[\\/])+/, "");
      const isExported = isUmbrella || pragmaAt(text, offset) === "export";
      const found = this.byName.get(basename(name))?.filter((other) => other.endsWith(tail)) ?? [];
      return found.map((other) => ({ path: other, isExported }));
    });
    const conditions = text.match(/^[ \t]*#[ \t]*(?:el)?if(?:.*\\\r?\n)*.*/gm) ?? [];
    return { includes, defined, tested: new Set(conditions.join(" ").match(/\w+/g)) };
  });

  /** The files that a header leads to, each with the fewest steps. An export is no step. */
  readonly stepsFrom = memoize((header: string): Map<string, number> => {
    const steps = new Map([[header, 0]]);
    for (const pending = [header]; pending.length > 0;) {
      const path = pending.shift()!;
      for (const include of this.textOf(path).includes) {
        const count = steps.get(path)! + Number(!include.isExported);
        if (count >= (steps.get(include.path) ?? Infinity)) continue;
        steps.set(include.path, count);
        pending.push(include.path);
      }
    }
    return steps;
  });
}

/** The pragma of include-what-you-use that holds at a place in an `#include` line: its own, or that of its region. */
export function pragmaAt(text: string, offset: number): string | undefined {
  if (!text.includes("IWYU pragma")) return undefined;
  const own = /^.*?IWYU pragma: *(keep|export|associated)/.exec(text.slice(offset))?.[1];
  const region = [...text.slice(0, offset).matchAll(/IWYU pragma: *(begin|end)_(keep|export)/g)].at(-1);
  return own ?? (region?.[1] === "begin" ? region[2] : undefined);
}
