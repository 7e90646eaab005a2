import { groupBy } from "../../base/collections.js";
import { displayPath } from "../../base/files/files.js";
import { groupArguments } from "../../build/flags/options.js";
import type { Unit } from "../../index/units.js";
import type { Project } from "../project/project.js";

const MAX_LABEL = 120;

/** The labels of a file's configurations, the active one first, and a function that selects one. */
export async function configurationsOf(
  project: Project,
  path: string,
): Promise<{ labels: string[]; choose: (at: number) => Promise<void> }> {
  const engine = await project.engine();
  const units = engine.guarded(() => engine.contexts.configurationsOf(path));
  return {
    labels: labelConfigurations(project.root, path, units),
    choose: (at) => project.chooseConfiguration(path, units[at]!),
  };
}

/** Names for the configurations of a file: the unit's source if it is another file, and the flags that not all have. */
export function labelConfigurations(root: string, path: string, units: Unit[]): string[] {
  const labels = new Map<Unit, string>();
  for (const [file, siblings] of groupBy(units, ({ command }) => command.file)) {
    const source = file === path ? "" : displayPath(root, file);
    const plain = differencesAmong(siblings).map(
      (difference) => [source, difference].filter(Boolean).join(" ").slice(0, MAX_LABEL) || "default",
    );
    siblings.forEach((unit, at) => {
      // Numbered by key, since the order of the units changes with the choice.
      const earlier = siblings.filter((other, place) => plain[place] === plain[at] && other.key < unit.key);
      labels.set(unit, earlier.length > 0 ? `${plain[at]} #${earlier.length + 1}` : plain[at]!);
    });
  }
  return units.map((unit) => labels.get(unit)!);
}

/** The label of the first of `units`, without the cost of labelling every includer of a header. */
export function labelActiveConfiguration(root: string, path: string, units: Unit[]): string | undefined {
  const siblings = units.filter(({ command }) => command.file === units[0]!.command.file);
  return labelConfigurations(root, path, siblings)[0];
}

function differencesAmong(siblings: Unit[]): string[] {
  if (siblings.length === 1) return [""];
  const flags = siblings.map(({ command }) =>
    groupArguments(command.arguments).map((group) => group.join(" ")),
  );
  const common = new Set(flags[0]!.filter((flag) => flags.every((others) => others.includes(flag))));
  return siblings.map(({ command: { targets } }, at) =>
    [
      ...flags[at]!.filter((flag) => !common.has(flag)),
      ...(targets.length > 0 ? [`(${targets.join(", ")})`] : []),
    ].join(" "),
  );
}
