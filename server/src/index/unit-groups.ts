import { groupBy, sortedBy } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { isInside } from "../base/files/paths.js";
import { isAssembly } from "../build/flags/language.js";
import { hasModuleExtension } from "../build/flags/modules.js";
import { groupArguments } from "../build/flags/options.js";
import type { Unit } from "./units.js";

/** A precompiled header costs about as much as two plain parses. */
export const MIN_GROUP = 4;
/** In a larger group, the headers of a single module would be too rare to be shared. */
const MAX_GROUP = 500;

const isWarning = ([flag]: string[]): boolean => /^-W(?![pal],)/.test(flag!);

/** Sorts units into groups that can share a header: their flags differ only in macros, search folders and warnings. */
export function groupUnits(root: string, units: Unit[]): Unit[][] {
  const matters = (option: string[]): boolean => {
    const [flag, value = ""] = option;
    return !isWarning(option) && !/^-[DUI]/.test(flag!) && !(flag === "-isystem" && isInside(root, value));
  };
  const families = groupBy(units, ({ key, command }) =>
    command.language === "cuda" || isAssembly(command.language) || hasModuleExtension(command.file)
      ? key
      : [command.language, ...groupArguments(command.arguments).filter(matters).flat()].join("\0"),
  );
  return [...families.values()].flatMap((family) => {
    if (family.length <= MAX_GROUP) return [family];
    const sorted = sortedBy(family, ({ command }) => [command.file]);
    const length = Math.ceil(family.length / MAX_GROUP);
    const size = Math.ceil(family.length / length);
    return Array.from({ length }, (_, at) => sorted.slice(at * size, (at + 1) * size));
  });
}

/** The same for commands that find the same headers. */
export function flagsKey({ arguments: args }: Command): string {
  return groupArguments(args)
    .filter(([flag]) => /^-(?:I|isystem)/.test(flag!))
    .join();
}
