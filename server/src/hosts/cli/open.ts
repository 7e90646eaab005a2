import { constants } from "node:os";
import { resolve } from "node:path";
import { SingleBar } from "cli-progress";
import type { Command } from "commander";
import { isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import { UserError, type Problem } from "../../base/problem.js";
import { findRoot } from "../../build/roots.js";
import { assertUsable, PrebuiltIndex, Project, Workspace, type ProjectOptions } from "../../engine/api.js";
import { printable } from "../shared/places.js";
import { fileName, fileNames, upTo } from "./values.js";

export const Exit = { Found: 0, NothingFound: 1, Error: 2 } as const;

export interface CommonOptions {
  json?: boolean;
  project?: string;
  compileCommands?: string[];
  jobs?: number;
  libclang?: string;
  index?: string;
  trustWorkspace?: boolean;
}

/** Adds the options that `CommonOptions` holds. */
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

/** Makes the project that the options name, runs `action`, and leaves no process behind. */
export async function withProject<Result>(
  options: CommonOptions,
  how: ProjectOptions,
  action: (project: Project) => Promise<Result>,
): Promise<Result> {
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
  const project = new Project(root, { ...how, settings });
  try {
    return await untilSignalled(
      () => action(project),
      () => project.stop(),
    );
  } finally {
    await project.stop();
  }
}

/** Leaves through `process.exit` on Ctrl+C or a scheduler's signal, so that temporary files are removed. */
export async function untilSignalled<Result>(
  action: () => Promise<Result>,
  stop: () => Promise<void> = () => Promise.resolve(),
): Promise<Result> {
  let leaving: Promise<never> | undefined;
  const leave = (signal: NodeJS.Signals): void => {
    leaving = stop().then(() => process.exit(128 + constants.signals[signal]));
  };
  process.once("SIGINT", leave).once("SIGTERM", leave);
  try {
    return await action();
  } finally {
    process.off("SIGINT", leave).off("SIGTERM", leave);
    // After a signal, the action's result is discarded.
    await leaving;
  }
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

/** Loads the project and waits for its index, then prints its problems. */
export async function bringUpToDate(project: Project, say?: (problem: Problem) => void): Promise<Workspace> {
  const workspace = await openWorkspace(project, "Indexing {bar} {value}/{total}, {eta_formatted} left", say);
  await workspace.query({ needs: "project" }, () => {});
  return workspace;
}

/** Loads the project. While a query waits, a terminal shows progress in `format`, and problems are held back. */
export async function openWorkspace(
  project: Project,
  format: string,
  say = sayIfSerious,
): Promise<Workspace> {
  const bar = progressBar(format);
  let held: Problem[] | undefined = [];
  let isShown = false;
  project.on("problem", (problem) => (held ? held.push(problem) : say(problem)));
  project.on("progress", (progress) => {
    if (!held || !progress || progress.total === 0) return;
    if (!isShown) bar.start(progress.total, 0);
    isShown = true;
    bar.setTotal(progress.total);
    bar.update(progress.done);
  });
  project.load();
  await assertUsable(project);
  const workspace = new Workspace([project]);
  const query = workspace.query.bind(workspace);
  workspace.query = async (...args) => {
    held ??= [];
    try {
      return await query(...args);
    } finally {
      bar.stop();
      isShown = false;
      held?.forEach((problem) => say(problem));
      held = undefined;
    }
  };
  return workspace;
}

export function progressBar(format: string): SingleBar {
  return new SingleBar({
    format,
    clearOnComplete: true,
    etaBuffer: 50,
    barCompleteChar: "█",
    barIncompleteChar: "░",
  });
}

export function sayProblem({ severity, message }: Problem): void {
  console.error(`${severity}: ${message.split("\n").map(printable).join("\n")}`);
}

export function sayIfSerious(problem: Problem): void {
  if (problem.severity !== "info") sayProblem(problem);
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, undefined, 2));
}
