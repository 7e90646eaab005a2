import { resolve } from "node:path";
import { groupArguments } from "./options.js";
import { isGccsOwnFolder } from "./own-headers.js";
import type { Command } from "../../base/command.js";
import { realPath } from "../../base/files/paths.js";

const SEARCH_FLAGS = ["-iquote", "-I", "-isystem", "-idirafter"];

/** The folders that the arguments add to the search for headers, in the compiler's order. */
export function searchFolders({ arguments: args, directory }: Command): string[] {
  // Most of GCC's own headers are hidden by libclang's, whose folder is not among these.
  const groups = groupArguments(args).filter(([, value = ""]) => !isGccsOwnFolder(value));
  return SEARCH_FLAGS.flatMap((wanted) =>
    groups.flatMap(([flag, value]) =>
      flag!.startsWith(wanted) ? realPath(resolve(directory, value ?? flag!.slice(wanted.length))) : [],
    ),
  );
}
