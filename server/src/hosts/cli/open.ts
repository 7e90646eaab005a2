import { constants } from "node:os";
import { SingleBar } from "cli-progress";
import type { Problem } from "../../base/problem.js";
import { assertUsable, Workspace, type Project, type ProjectOptions } from "../../engine/api.js";
import { printable } from "../shared/places.js";
import { projectFor, type ProjectChoice } from "../shared/project-options.js";

export const Exit = { Found: 0, NothingFound: 1, Error: 2 } as const;

export interface CommonOptions extends ProjectChoice {
  json?: boolean;
}

/** Makes the project that the options name, runs `action`, and leaves no process behind. */
export async function withProject<Result>(
  options: CommonOptions,
  how: ProjectOptions,
  action: (project: Project) => Promise<Result>,
): Promise<Result> {
  const project = await projectFor(options, how);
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
  const release = (): void => {
    bar.stop();
    isShown = false;
    held?.forEach((problem) => say(problem));
    held = undefined;
  };
  project.load();
  await assertUsable(project);
  release();
  const workspace = new Workspace([project]);
  const query = workspace.query.bind(workspace);
  workspace.query = async (...args) => {
    held ??= [];
    try {
      return await query(...args);
    } finally {
      release();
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
  console.log(toJson(value));
}

/** A whole number that a double cannot hold is written as a string. */
export function toJson(value: unknown): string {
  const exact = (whole: bigint): number | string =>
    Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);
  return JSON.stringify(value, (_, part: unknown) => (typeof part === "bigint" ? exact(part) : part), 2);
}
