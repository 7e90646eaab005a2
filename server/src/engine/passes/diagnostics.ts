import { sortedBy, uniqueBy } from "../../base/collections.js";
import type { Command } from "../../base/command.js";
import type { PlacedDiagnostic } from "../../base/diagnostic.js";
import { displayPath, isFolder } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { formatPoint } from "../../base/node-summary.js";
import { UserError } from "../../base/problem.js";
import { findIncluder } from "../admin/commands.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";
import { Pass, type PassOptions } from "./pass.js";

interface Job {
  command: Command;
  /** A header that the unit is parsed for. */
  path?: string;
}

/**
 * The compiler's diagnostics for files and folders, or without any for the whole build, each once and errors first.
 * A unit that cannot be parsed gives an error.
 */
export async function listDiagnostics(
  project: Project,
  paths: string[],
  options: PassOptions,
): Promise<PlacedDiagnostic[]> {
  const pass = await Pass.start(project, options);
  const { engine } = pass;
  const jobs: Job[] =
    paths.length > 0 ? [] : sortedBy(engine.contexts.units.all, ({ command }) => [command.file]);
  for (const path of new Set(paths)) {
    if (!isFolder(path)) await findIncluder(project, path, options.signal);
    jobs.push(...jobsFor(engine, path, options));
  }
  if (jobs.length === 0) throw new UserError(`There is nothing to compile. ${engine.build.description}`);
  const found: PlacedDiagnostic[][] = [];
  for await (const outcome of pass.run("listDiagnostics", jobs)) {
    if ("result" in outcome) found.push(outcome.result);
    else {
      const message = `it cannot be parsed, because ${outcome.failure}`;
      found.push([
        {
          path: outcome.command.file,
          line: 1,
          column: 1,
          severity: "error",
          message,
          option: null,
          notes: [],
        },
      ]);
    }
  }
  const distinct = uniqueBy(found.flat(), (one) => `${formatPoint(one)} ${one.severity} ${one.message}`);
  const shown = distinct.filter(
    ({ path, message, option }) =>
      !engine.build.configOf(path).isSuppressed({ message, option: option ?? undefined }),
  );
  if (shown.length > 0 && jobs.some(({ command }) => command.origin === "inferred"))
    options.onWarning("The compiler's flags are guessed, so the real build may not have these diagnostics.");
  return sortedBy(shown, ({ severity }) => [severity !== "error"]);
}

function jobsFor(engine: Engine, path: string, { onWarning }: PassOptions): Job[] {
  const { contexts, options } = engine;
  const shown = displayPath(options.root, path);
  const own = contexts.units.all.filter(({ command }) => isInside(path, command.file));
  if (own.length > 0) return sortedBy(own, ({ command }) => [command.file]);
  if (isFolder(path)) throw new UserError(`The build compiles nothing in ${shown}.`);
  const { host, command } = engine.guarded(() => contexts.planFor(path));
  if (host) return [{ command: host, path }];
  if (command!.origin === "borrowed")
    onWarning(`${shown} is no part of the build, so it is parsed with the flags of a neighbour.`);
  return [{ command: command! }];
}
