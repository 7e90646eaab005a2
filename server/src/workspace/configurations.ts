import { displayPath } from "../build/files.js";
import { groupArguments } from "../build/options.js";
import type { Unit } from "../index/units.js";

const MAX_LABEL = 120;

/** Names for the configurations of a file: the unit's source if it is another file, and the flags that not all have. */
export function labelConfigurations(root: string, path: string, units: Unit[]): string[] {
  const flagsOf = ({ command }: Unit): string[] =>
    groupArguments(command.arguments).map((group) => group.join(" "));
  const all = new Map(units.map((unit) => [unit, flagsOf(unit)]));
  return units.map((unit) => {
    const { file, targets } = unit.command;
    const siblings = units.filter(({ command }) => command.file === file);
    const own = all.get(unit)!.filter((flag) => !siblings.every((other) => all.get(other)!.includes(flag)));
    const parts = [
      file === path ? "" : displayPath(root, file),
      own.join(" "),
      siblings.length > 1 && targets.length > 0 ? `(${targets.join(", ")})` : "",
    ];
    return parts.filter(Boolean).join(" ").slice(0, MAX_LABEL) || "default";
  });
}
