import { groupBy } from "../base/collections.js";
import type { Command } from "../base/command.js";
import { groupArguments } from "../build/flags/options.js";
import type { Unit } from "./units.js";

/** A precompiled header costs about as much as two plain parses. */
export const MIN_GROUP = 5;

export interface Group {
  units: Unit[];
  /** What their commands have in common. */
  command: Command;
}

const isDefine = ([flag]: string[]): boolean => flag!.startsWith("-D");
const isWarning = ([flag]: string[]): boolean => /^-W(?![pal],)/.test(flag!);

/** Sorts units by their flags. Warnings do not count, nor do defines that few units have, such as a file's own name. */
export function groupUnits(units: Unit[]): Group[] {
  const flagsOf = new Map(
    units.map((unit) => [unit, groupArguments(unit.command.arguments).filter((flag) => !isWarning(flag))]),
  );
  const keyOf = ({ command }: Unit, flags: string[][]): string =>
    [command.language, ...flags.flat()].join("\0");
  const families = groupBy(units, (unit) =>
    keyOf(
      unit,
      flagsOf.get(unit)!.filter((flag) => !isDefine(flag)),
    ),
  );
  return [...families.values()].flatMap((family) => {
    const counts = groupBy(
      family.flatMap((unit) => flagsOf.get(unit)!.filter(isDefine)),
      (flag) => flag.join(""),
    );
    const common = (unit: Unit): string[][] =>
      flagsOf.get(unit)!.filter((flag) => !isDefine(flag) || counts.get(flag.join(""))!.length >= MIN_GROUP);
    return [...groupBy(family, (unit) => keyOf(unit, common(unit))).values()]
      .filter(({ length }) => length >= MIN_GROUP)
      .map((members) => ({
        units: members,
        command: { ...members[0]!.command, arguments: common(members[0]!).flat() },
      }));
  });
}

/** The macros that `command` defines and `common` does not define in the same way. */
export function ownDefines(command: Command, common: readonly string[]): string[] {
  const defines = (args: readonly string[]): string[] =>
    groupArguments(args)
      .filter(isDefine)
      .map((flag) => flag.join("").slice(2));
  const shared = new Set(defines(common));
  return defines(command.arguments).flatMap((define) => (shared.has(define) ? [] : define.split(/[=(]/, 1)));
}
