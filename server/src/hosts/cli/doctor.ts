import { join as shellJoin } from "shlex";
import { cacheUsage, type CacheUsage } from "../../base/cache/sweep.js";
import { displayPath } from "../../base/files/files.js";
import { messageOf, UserError, type Problem } from "../../base/problem.js";
import { databaseAdvice } from "../../build/advice.js";
import { isSource } from "../../build/flags/language.js";
import { libclangProblems } from "../../build/llvm/problems.js";
import { loadSettings } from "../../build/settings/settings.js";
import { labelConfigurations } from "../../engine/admin/configurations.js";
import { originOf, statusOfFile } from "../../engine/admin/file-status.js";
import type { Engine } from "../../engine/project/engine.js";
import type { Project } from "../../engine/project/project.js";
import { WorkerLost } from "../../engine/workers/worker.js";
import type { Inspection } from "../../frontend/jobs/protocol.js";
import { sourcePath } from "../shared/places.js";
import { Exit, plural, printJson, withProject, type CommonOptions } from "./open.js";

const MAX_LISTED = 20;

interface Report {
  project: string;
  libclang?: { path: string; version: string; resourceDir?: string };
  build?: { description: string; databases: string[]; commands: number; advice?: string };
  index?: { file: string; units: number; missing: number };
  cache?: CacheUsage;
  file?: FileReport;
  problems: Problem[];
}

interface FileReport {
  path: string;
  /** How it came by its command. */
  origin: string;
  configurations: string[];
  directory: string;
  language: string;
  arguments: readonly string[];
}

export function doctor(written: string | undefined, options: CommonOptions): Promise<number> {
  const path = written === undefined ? undefined : sourcePath(written);
  return withProject(options, { index: false }, async (project) => {
    const report: Report = { project: project.root, problems: [] };
    project.on("problem", (problem) => report.problems.push(problem));
    project.load();
    // The reason for a failure is among the problems.
    const engine = await project.engine().catch(() => undefined);
    if (engine) await examine(engine, path, report);
    if (options.json) printJson(report);
    else console.log(format(report));
    return report.problems.some(({ severity }) => severity === "error") ? Exit.Error : Exit.Found;
  });
}

/** The same text for a project that is running, whose problems were reported long ago. */
export async function describeProject(project: Project, settings: unknown, path?: string): Promise<string> {
  const report: Report = { project: project.root, problems: loadSettings(project.root, settings).problems };
  try {
    const engine = await project.engine();
    report.problems.push(...engine.build.problems);
    await examine(engine, path, report);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    report.problems.push({ severity: "error", message: error.message });
  }
  return format(report);
}

async function examine(engine: Engine, path: string | undefined, report: Report): Promise<void> {
  const { build, cache, libclang, contexts } = engine;
  const note = (severity: Problem["severity"], message: string): unknown =>
    report.problems.push({ severity, message });
  const shown = (file: string): string => displayPath(report.project, file);
  const { description, databases, commands } = build;
  report.build = {
    description,
    databases,
    commands: commands.length,
    advice: databases.length === 0 && !engine.isStandalone ? databaseAdvice(report.project) : undefined,
  };
  const units = engine.guarded(() => cache.store.units()).filter(({ key }) => contexts.units.get(key));
  report.index = { file: cache.file, units: units.length, missing: contexts.units.all.length - units.length };
  report.cache = await cacheUsage(engine.options.settings.cacheMB);
  report.problems.push(...libclangProblems(libclang));
  const isAsked = (file: string): boolean => path === undefined || file === path;
  for (const [file, reason] of build.skipped)
    if (isAsked(file)) note("info", `${shown(file)} is skipped, because ${reason}.`);
  for (const { path: file, failure, errors, firstError } of units) {
    if (failure && isAsked(file)) note("warning", `${shown(file)} is not indexed, because ${failure}.`);
    if (errors > 0 && path === undefined)
      note("warning", `${shown(file)} has ${plural(errors, "compiler error")}, first: ${firstError}`);
  }

  const worker = engine.newWorker();
  try {
    report.libclang = {
      path: libclang.path,
      version: (await worker.run("inspect", undefined)).version,
      resourceDir: libclang.resourceDir,
    };
    if (path === undefined) return;
    const plan = contexts.planFor(path);
    const { host } = plan;
    const command = (host ?? plan.command)!;
    const reason = plan.unit || build.skipped.has(path) ? undefined : statusOfFile(engine, path).reason;
    // A header's includer may be among the units that have not been indexed.
    if (reason && (isSource(path) || report.index.missing === 0))
      note("info", `${shown(path)} is not indexed, because ${reason}.`);
    const configurations = host
      ? []
      : labelConfigurations(report.project, path, contexts.configurationsOf(path));
    report.file = {
      path,
      origin: originOf(report.project, plan),
      configurations,
      directory: command.directory,
      language: command.language,
      arguments: command.arguments,
    };
    report.problems.push(...fileProblems(shown(path), await worker.run("inspect", { path, command })));
  } catch (error) {
    if (!(error instanceof UserError || error instanceof WorkerLost)) throw error;
    note(
      "error",
      report.libclang ? `${shown(path!)} cannot be parsed, because ${messageOf(error)}.` : messageOf(error),
    );
  } finally {
    await worker.close();
  }
}

function fileProblems(file: string, { dropped, diagnostics }: Inspection): Problem[] {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return [
    ...dropped.map((flag): Problem => ({
      severity: "info",
      message: `libclang does not take ${flag}, so it is left out.`,
    })),
    ...errors.map(({ range: { start }, message }): Problem => ({
      severity: "warning",
      message: `${file}:${start.line + 1}:${start.character + 1}: ${message}`,
    })),
  ];
}

function format({ project, libclang, build, index, cache, file, problems }: Report): string {
  const rows: [string, string | false | undefined][] = [
    ["Project", project],
    ["libclang", libclang && `${libclang.version}\n${libclang.path}`],
    ["Headers", libclang?.resourceDir],
    ["Build", build && `${build.description} It has ${plural(build.commands, "command")}.`],
    [
      "Index",
      index &&
        `${index.file}\n${plural(index.units, "unit")}${index.missing > 0 ? `; \`clindex index\` would add ${index.missing}` : ""}`,
    ],
    ["Cache", cache && `${cache.folder}\n${Math.ceil(cache.bytes / 2 ** 20)} of ${cache.budgetMB} MB`],
    ["File", file && `${displayPath(project, file.path)}, as ${file.language}`],
    ["Command", file?.origin],
    ["Variants", file && file.configurations.length > 1 && file.configurations.join("\n")],
    ["Folder", file?.directory],
    ["Arguments", file && (shellJoin([...file.arguments]) || "none")],
  ];
  const table = rows.flatMap(([name, text]) =>
    text ? name.padEnd(11) + text.replaceAll("\n", `\n${" ".repeat(11)}`) : [],
  );
  const sorted = ["error", "warning", "info"].flatMap((wanted) =>
    problems.filter(({ severity }) => severity === wanted),
  );
  const listed = sorted.slice(0, MAX_LISTED).map(({ severity, message }) => `${severity}: ${message}`);
  if (sorted.length > MAX_LISTED) listed.push(`and ${sorted.length - MAX_LISTED} more, which --json lists`);
  return [table.join("\n"), listed.join("\n") || "No problems found.", build?.advice]
    .filter(Boolean)
    .join("\n\n");
}
