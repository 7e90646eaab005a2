// The options by which a command names its project.
import { resolve } from "node:path";
import type { Command } from "commander";
import { isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { findRoot } from "../../build/roots.js";
import { PrebuiltIndex, Project, type ProjectOptions } from "../../engine/api.js";
import { fileName, fileNames, upTo } from "./option-values.js";

export interface ProjectChoice {
  project?: string;
  compileCommands?: string[];
  jobs?: number;
  libclang?: string;
  index?: string;
  trustWorkspace?: boolean;
}

/** Adds the options that `ProjectChoice` holds. */
export function addProjectOptions(command: Command): Command {
  return command
    .option(
      "-C, --project <folder>",
      "the project's folder (default: the nearest with a build, or else this one)",
      fileName,
    )
    .option("--compile-commands <path>", "a compilation database to use; may be repeated", fileNames)
    .option("-j, --jobs <count>", "files to parse at once", upTo(999))
    .option("--libclang <path>", "the libclang to load")
    .option(
      "--index <file>",
      "an index built elsewhere, to start from; without sources, to answer from",
      fileName,
    )
    .option("--trust-workspace", "allow a compiler, tool or libclang that comes with the project");
}

/** `clindex mcp` is in the command line's help, and runs from a bundle of its own. */
export function describeMcp(command: Command): Command {
  return addProjectOptions(
    command
      .description("answer a coding agent over the Model Context Protocol, on standard input and output")
      .option("--json", "changes nothing, since the protocol is JSON"),
  );
}

/** The project is not loaded yet. */
export async function projectFor(options: ProjectChoice, how: ProjectOptions): Promise<Project> {
  const { project: folder, compileCommands, jobs, libclang, trustWorkspace } = options;
  if (folder !== undefined && !isFolder(folder)) throw new UserError(`${folder} is not a folder.`);
  const index = options.index && resolve(options.index);
  const root = folder === undefined ? await rootAround(realPath(process.cwd()), index) : realPath(folder);
  const given = {
    compileCommands: compileCommands?.map((path) => resolve(path)),
    jobs,
    libclang: libclang && resolve(libclang),
    index,
    trustWorkspace,
  };
  const settings = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  return new Project(root, { ...how, settings });
}

/** A prebuilt index can identify the root of a checkout that has no build yet. Otherwise the root is `folder`. */
async function rootAround(folder: string, index: string | undefined): Promise<string> {
  const root = findRoot(folder);
  if (index === undefined) return root;
  const prebuilt = await PrebuiltIndex.open(index, root);
  try {
    return prebuilt.isCheckout(root) ? root : (prebuilt.checkoutAround(folder) ?? folder);
  } finally {
    prebuilt.close();
  }
}
