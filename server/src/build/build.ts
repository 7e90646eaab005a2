import path from "node:path";
import type { Command } from "../base/command.js";
import { displayPath } from "../base/files/files.js";
import { isInside, realPath } from "../base/files/paths.js";
import { listOf } from "../base/listing.js";
import type { Problem } from "../base/problem.js";
import { ArgumentCleaner } from "./arguments.js";
import { nearestCommand } from "./borrow.js";
import { CommandList } from "./command-list.js";
import { Compilers, type CompilerQueries } from "./compilers.js";
import type { LoadContext } from "./context.js";
import { DatabaseCommands, type CommandTools } from "./database-commands.js";
import { readDatabase, type Database } from "./database.js";
import { findDatabases } from "./discovery.js";
import { excludeMatcher } from "./exclude.js";
import { asLanguage, isAssembly, languageOf } from "./flags/language.js";
import type { IncludeLines } from "./include-inference.js";
import { BuildInputs } from "./inputs.js";
import { inferMappings, settingMappings } from "./mapping.js";
import { scanWorkspace, type Scan } from "./scan.js";
import { ScannedCommands } from "./scanned-commands.js";
import type { Settings } from "./settings/settings.js";

/** How the files of a workspace are compiled. */
export interface Build {
  /** In the order of the databases. A file has one for each distinct configuration. */
  commands: Command[];
  /** Files in a database that have no command, by real path, each with a reason such as "it does not exist". */
  skipped: Map<string, string>;
  databases: string[];
  /** Where the commands come from, in a few sentences. */
  description: string;
  problems: Problem[];
  /** Compilers that were not queried because they need trust. */
  untrustedCompilers: string[];
  /** The files that the build was loaded from, including those that were looked for and are missing. */
  madeFrom: string[];
  /** Existing files to watch. `watchedFolders` covers files that may appear later. */
  watchedFiles: string[];
  /** Folders to watch, not recursively. */
  watchedFolders: string[];
  /** Whether the build must be reloaded after `path` was created, changed or deleted. */
  isAffectedBy(path: string): boolean;
  /** Whether the `exclude` setting covers a file. */
  isExcluded(file: string): boolean;
  /** A command for a file that has none, derived from the nearest file's. */
  borrow(file: string): Command;
}

/** Reused by the next load, so that unchanged files are not read and compilers not queried again. */
interface LoadCache {
  databases: Map<string, Database>;
  compilerQueries: CompilerQueries;
  includeLines: IncludeLines;
}

const loadCaches = new WeakMap<Build, LoadCache>();
const NOTHING_SCANNED: Scan = { sources: [], headers: [], flagFiles: [], isTruncated: false };
const MAX_NAMED = 5;

/** Never throws for bad input, runs nothing from the workspace and writes nothing. `root` is a real path. */
export async function loadBuild(root: string, settings: Settings, previous?: Build): Promise<Build> {
  const cache = previous && loadCaches.get(previous);
  const inputs = new BuildInputs();
  const isExcluded = excludeMatcher(root, settings.exclude);
  const context: LoadContext = { root, settings, inputs, problems: [], skipped: new Map(), isExcluded };
  const compilers = new Compilers(context, cache?.compilerQueries);
  const tools: CommandTools = { cleaner: new ArgumentCleaner(context), compilers, list: new CommandList() };
  const { commands } = tools.list;
  inputs.trackFolder(root);

  const found = findDatabases(context);
  const sentences = found.databases.length > 0 ? [`Using ${listFiles(root, found.databases)}.`] : [];
  if (found.alternatives.length > 0) {
    sentences.push(`Also found ${listFiles(root, found.alternatives)}; set "compileCommands" to choose.`);
  }
  const databases = new Map<string, Database>();
  for (const file of found.databases) {
    const database = await readDatabase(file, cache?.databases.get(file));
    databases.set(file, database);
    sentences.push(...(await addDatabase(context, tools, file, database)));
  }

  const listed = commands.slice();
  const needsScan = listed.length === 0 || found.subprojects.length > 0;
  const coveredFolders = found.subprojects.filter((folder) =>
    listed.some(({ file }) => isInside(folder, file)),
  );
  const scan = needsScan ? await scanWorkspace(context, coveredFolders) : NOTHING_SCANNED;
  const scanned = new ScannedCommands(context, tools, scan, cache?.includeLines);
  await scanned.addAll();
  if (listed.length === 0)
    scanned.addUnincludedHeaders(
      scan,
      commands.length > 0 && commands.every(({ language }) => language === "c" || isAssembly(language))
        ? "c"
        : "c++",
    );
  if (listed.length === 0 || commands.length > listed.length) {
    const prefix =
      listed.length > 0
        ? "Outside those projects"
        : databases.size > 0
          ? "No usable commands"
          : "No compilation database";
    sentences.push(`${prefix}: ${describeScan(root, commands.slice(listed.length), scanned)}.`);
  }
  if (scan.isTruncated) context.problems.push(truncatedScanProblem(root, scan));
  for (const file of context.skipped.keys()) if (tools.list.has(file)) context.skipped.delete(file);

  const build: Build = {
    commands,
    skipped: context.skipped,
    databases: found.databases,
    description: sentences.join(" "),
    problems: context.problems,
    untrustedCompilers: [...compilers.untrusted],
    madeFrom: inputs.sources,
    watchedFiles: [...inputs.watchedFiles],
    watchedFolders: [...inputs.watchedFolders],
    isAffectedBy: (changed) => inputs.isAffectedBy(changed),
    isExcluded,
    borrow(file) {
      const nearest = nearestCommand(commands, file);
      if (nearest && (nearest.origin === "database" || !isInside(root, file)))
        return asLanguage(nearest, file);
      // With no source to take the language from, use C++, which parses most C headers too.
      const language = nearest ? asLanguage(nearest, file).language : (languageOf(file) ?? "c++");
      return { ...scanned.commandFor(file, language), origin: "borrowed" };
    },
  };
  loadCaches.set(build, {
    databases,
    compilerQueries: compilers.queries,
    includeLines: scanned.inference.lines,
  });
  return build;
}

/** Adds a database's commands. Returns a sentence for each inferred path mapping. */
async function addDatabase(
  context: LoadContext,
  tools: CommandTools,
  file: string,
  database: Database,
): Promise<string[]> {
  const { root, settings, inputs, problems } = context;
  const folder = path.dirname(realPath(file));
  // Watch the folder too: build systems replace the file, which a watch on the file alone can miss.
  for (const each of [realPath(path.dirname(file)), folder]) inputs.trackFolder(each);
  problems.push(...database.problems);
  if (database.entries.length === 0 && database.problems.length === 0) {
    const message = `${file} has no entries. If bear wrote it, run the build again from clean.`;
    problems.push({ severity: "warning", message });
  }
  const chosen = settingMappings(settings.pathMappings);
  const inferred = chosen.length > 0 ? [] : inferMappings(root, folder, database.entries);
  await new DatabaseCommands(context, tools, file, [...chosen, ...inferred]).add(database.entries);
  return inferred
    .filter(([, to]) => isInside(root, to) || to === folder)
    .map(([from, to]) => `Its folder ${from} is mapped to ${to}.`);
}

function describeScan(root: string, commands: readonly Command[], scanned: ScannedCommands): string {
  if (commands.length === 0) return "found no source files, other than ignored or excluded ones";
  const origins = [
    ...(scanned.usedFlagFiles.size > 0 ? [`flags from ${listFiles(root, [...scanned.usedFlagFiles])}`] : []),
    ...(commands.some(({ origin }) => origin === "inferred")
      ? ["include folders inferred from #include lines"]
      : []),
  ];
  return `found ${commands.length} source file${commands.length === 1 ? "" : "s"}, with ${origins.join(" or ")}`;
}

function truncatedScanProblem(root: string, { sources }: Scan): Problem {
  const message =
    `${root} is too large to scan in full, so only the ${sources.length} least deeply nested source files are indexed. ` +
    `Open a project's own folder, or use the "exclude" setting.`;
  return { severity: "warning", message };
}

function listFiles(root: string, files: readonly string[]): string {
  return listOf(
    files.map((file) => displayPath(root, file)),
    MAX_NAMED,
  );
}
