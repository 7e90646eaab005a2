import { resolve } from "node:path";
import { groupArguments } from "./options.js";
import type { Command } from "../../base/command.js";
import { realPath } from "../../base/files/paths.js";

const SEARCH_FLAGS = ["-iquote", "-I", "-isystem", "-idirafter"];

/** The folders that the arguments add to the search for headers, in the compiler's order. */
export function searchFolders({ arguments: args, directory }: Command): string[] {
  const groups = groupArguments(args);
  return SEARCH_FLAGS.flatMap((wanted) =>
    groups.flatMap(([flag, value]) =>
      flag!.startsWith(wanted) ? realPath(resolve(directory, value ?? flag!.slice(wanted.length))) : [],
    ),
  );
}
