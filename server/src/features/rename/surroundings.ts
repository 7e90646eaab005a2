import { memoize } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import { checkoutOf } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { groupArguments } from "../../build/flags/options.js";
import type { Snapshot } from "../../index/snapshot.js";
import type { Surroundings } from "./context.js";

/** `roots` are those of all folders that are open together. */
export function surroundingsOf({ project }: Snapshot, roots: string[]): Surroundings {
  const { root, units } = project;
  const checkouts = roots.map(checkoutOf);
  let files: string[] | undefined;
  let errors: Map<string, string | undefined> | undefined;
  return {
    root,
    isOwn: (path) => checkouts.some((folder) => isInside(folder, path)) || units.of(path).length > 0,
    files: () => (files ??= project.files()),
    errorAround: memoize((path: string) => {
      errors ??= new Map(project.unitStatuses().map(({ key, firstError }) => [key, firstError]));
      const found = project.isEdited(path) ? [] : project.unitsIncluding(path).map((key) => errors!.get(key));
      return found.every(Boolean) ? found[0] : undefined;
    }),
    savedAt: ({ path, range }) => project.savedOccurrencesAt(path, range.start),
    isPredefined: (name, paths) =>
      [...new Set(paths.flatMap((path) => project.unitsIncluding(path)))].some((key) => {
        const command = units.get(key)?.command;
        return command !== undefined && defines(command, name);
      }),
  };
}

function defines({ arguments: args }: Command, name: string): boolean {
  const isStrict = args.some((flag) => /^-(?:ansi$|std=(?:c|iso))/.test(flag));
  if (name === "linux" || name === "unix") return !isStrict;
  return groupArguments(args).some((group) => /^-D([^=(]+)/.exec(group.join(""))?.[1] === name);
}
