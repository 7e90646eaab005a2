import { cacheUsage, type CacheUsage } from "../../base/cache/sweep.js";
import { displayPath } from "../../base/files/files.js";
import { plural } from "../../base/listing.js";
import { messageOf, UserError, type Problem } from "../../base/problem.js";
import { databaseAdvice } from "../../build/advice.js";
import { newLoadContext } from "../../build/context.js";
import { isSource } from "../../build/flags/language.js";
import { libclangProblems } from "../../build/llvm/problems.js";
import { scanWorkspace } from "../../build/scan.js";
import type { Inspection } from "../../frontend/jobs/protocol.js";
import { shownDiagnostics } from "../open-files/shown-diagnostics.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";
import { tidyProblems } from "../tidy/setup.js";
import { WorkerLost } from "../workers/loss.js";
import { labelConfigurations } from "./configurations.js";
import { originOf, statusOfFile } from "./file-status.js";
import { setUpAdvice } from "./set-up.js";

export interface Report {
  project: string;
  libclang?: { path: string; version: string; resourceDir?: string };
  build?: {
    description: string;
    databases: string[];
    commands: number;
    advice?: string;
    configFiles?: string[];
  };
  index?: { file: string; units: number; missing: number };
  cache?: CacheUsage;
  file?: FileReport;
  problems: Problem[];
}

interface FileReport {
  path: string;
  /** Where its command comes from. */
  origin: string;
  configurations: string[];
  directory: string;
  language: string;
  arguments: readonly string[];
  /** How many of the problems are errors in its code. */
  errors?: number;
}

/** What is in use, and what is wrong with the project or with one of its files. */
export async function diagnose(project: Project, path?: string): Promise<Report> {
  const engine = await project.engine().catch(() => undefined);
  const report: Report = { project: project.root, problems: [...project.setUpProblems] };
  if (engine) await examine(engine, path, report);
  return report;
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
  const { newerFile } = setUpAdvice(engine);
  if (newerFile)
    note("warning", `${newerFile} has changed since \`clindex doctor --configure\`. Run that again.`);
  await readAllConfigs(engine, path);
  report.problems.push(...build.problems.filter((problem) => !report.problems.includes(problem)));
  report.build.configFiles = [...build.configFiles];
  report.cache = await cacheUsage(engine.options.settings.cacheMB);
  report.problems.push(...libclangProblems(libclang), ...(await tidyProblems(engine, path)));
  const isAsked = (file: string): boolean => path === undefined || file === path;
  for (const [file, reason] of build.skipped)
    if (isAsked(file)) note("info", `${shown(file)} is skipped, because ${reason}.`);
  for (const { path: file, failure, errors, firstError } of units) {
    if (failure && isAsked(file)) note("warning", `${shown(file)} is not indexed, because ${failure}.`);
    const isSuppressed =
      errors === 1 && build.configOf(file).isSuppressed({ message: firstError!.replace(/^.*?:\d+: /, "") });
    if (errors > 0 && path === undefined && !isSuppressed)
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
    const inspection = await worker.run("inspect", { path, command });
    const diagnostics = shownDiagnostics(build, path, plan, inspection.diagnostics);
    const found = fileProblems(shown(path), { ...inspection, diagnostics });
    report.file.errors = found.filter(({ severity }) => severity === "error").length;
    report.problems.push(...found);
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

/** A `.clangd` is read only when a file below it is asked about. */
async function readAllConfigs({ build, options }: Engine, path: string | undefined): Promise<void> {
  const context = newLoadContext(options.root, options.settings);
  const { sources, headers } =
    path === undefined ? await scanWorkspace(context, []) : { sources: [path], headers: [] };
  for (const file of [...sources, ...headers]) build.configOf(file);
}

function fileProblems(file: string, { dropped, diagnostics }: Inspection): Problem[] {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return [
    ...dropped.map((flag): Problem => ({
      severity: "info",
      message: `libclang does not take ${flag}, so it is left out.`,
    })),
    ...errors.map(({ range: { start }, message }): Problem => ({
      severity: "error",
      message: `${file}:${start.line + 1}:${start.character + 1}: ${message}`,
    })),
  ];
}
