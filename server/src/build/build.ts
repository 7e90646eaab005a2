import path from "node:path";
import type { Command } from "../base/command.js";
import { displayPath } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import { listOf, plural } from "../base/listing.js";
import type { Problem } from "../base/problem.js";
import { databaseRecipe } from "./advice.js";
import { lender, withFolders } from "./borrow.js";
import { CommandMaker } from "./command-maker.js";
import { Compilers, toolchainRequest, type CompilerQueries } from "./compilers.js";
import { newLoadContext } from "./context.js";
import type { Database } from "./database.js";
import { Databases } from "./databases.js";
import { findDatabases } from "./discovery.js";
import { excludeMatcher } from "./exclude.js";
import { FileConfigs, type FileConfig } from "./file-configs.js";
import { asLanguage, isAssembly, languageOf } from "./flags/language.js";
import type { IncludeLines } from "./include-inference.js";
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
  /** Without a database: the command that makes one, after the name of the project's build system. */
  recipe?: string;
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
  /** Whether the `exclude` setting or a `.clangd` keeps a file out of the index. */
  isExcluded(file: string): boolean;
  /** The `.clangd` files that have been read so far. */
  configFiles: readonly string[];
  /** May read a `.clangd`, and add to `problems`. */
  configOf(file: string): FileConfig;
  /** A command for a file that has none, derived from a near file's. */
  borrow(file: string): Command;
}

/** Reused by the next load, so that unchanged files are not read and compilers not queried again. */
interface LoadCache {
  databases: Map<string, Database>;
  compilerQueries: CompilerQueries;
  includeLines: IncludeLines;
  /** Those deep in the project are found only by way of a source, which is too late if they name a database. */
  configFiles: readonly string[];
}

const loadCaches = new WeakMap<Build, LoadCache>();
const NOTHING_SCANNED: Scan = { sources: [], headers: [], flagFiles: [], isTruncated: false };
const MAX_NAMED = 5;

/** Never throws for bad input, and runs nothing from the workspace nor writes into it. `root` is a real path. */
export async function loadBuild(root: string, settings: Settings, previous?: Build): Promise<Build> {
  const cache = previous && loadCaches.get(previous);
  const isExcluded = excludeMatcher(root, settings.exclude);
  const context = newLoadContext(root, settings, isExcluded);
  const { inputs } = context;
  const compilers = new Compilers(context, cache?.compilerQueries);
  const configs = new FileConfigs(context);
  const maker = new CommandMaker(context, compilers, configs);
  const { commands } = maker.list;
  inputs.trackFolder(root);
  for (const file of cache?.configFiles ?? []) configs.rulesIn(path.dirname(file));

  const found = findDatabases(context, configs);
  const namedCount = configs.databases.size;
  const sentences = found.databases.length > 0 ? [`Using ${listFiles(root, found.databases)}.`] : [];
  if (found.alternatives.length > 0) {
    sentences.push(`Also found ${listFiles(root, found.alternatives)}; set "compileCommands" to choose.`);
  }
  const databases = new Databases(context, maker);
  await databases.addAll(found.databases, cache?.databases);
  sentences.push(...databases.sentences);

  const listed = commands.slice();
  const isListed = listed.length + maker.unindexed.commands.length > 0;
  const needsScan = !isListed || found.subprojects.length > 0;
  // Asked now, so that they run during the scan, and have answered when a new file needs a command.
  if (needsScan)
    for (const isCxx of [false, true]) compilers.choose(undefined, toolchainRequest([], isCxx, false));
  const coveredFolders = found.subprojects.filter((folder) =>
    listed.some(({ file }) => isInside(folder, file)),
  );
  const scan = needsScan ? await scanWorkspace(context, coveredFolders) : NOTHING_SCANNED;
  const scanned = new ScannedCommands(context, maker, scan, cache?.includeLines);
  await scanned.addAll();
  await scanned.addEach([...databases.unwanted], "c++");
  const isPlainC =
    commands.length > 0 && commands.every(({ language }) => language === "c" || isAssembly(language));
  if (!isListed) await scanned.addEach(scanned.unincludedHeaders(scan), isPlainC ? "c" : "c++");
  if (!isListed || commands.length > listed.length) {
    const prefix = isListed
      ? "Outside those projects"
      : found.databases.length > 0
        ? "No usable commands"
        : "No compilation database";
    sentences.push(`${prefix}: ${describeScan(root, commands.slice(listed.length), scanned)}.`);
  }
  if (scan.isTruncated) context.problems.push(truncatedScanProblem(root, scan));
  for (const file of context.skipped.keys()) if (maker.list.has(file)) context.skipped.delete(file);
  const unindexed = maker.unindexed.commands;
  if (unindexed.length > 0)
    sentences.push(`A .clangd keeps ${plural(unindexed.length, "unit")} out of the index.`);
  const loanFor = lender(root, [...commands, ...unindexed]);

  const build: Build = {
    commands,
    skipped: context.skipped,
    databases: found.databases,
    recipe: found.databases.length === 0 ? databaseRecipe(root) : undefined,
    description: sentences.join(" "),
    problems: context.problems,
    untrustedCompilers: [...compilers.untrusted],
    madeFrom: inputs.sources,
    watchedFiles: [...inputs.watchedFiles],
    watchedFolders: [...inputs.watchedFolders],
    isAffectedBy: (changed) => inputs.isAffectedBy(changed),
    isExcluded: (file) => isExcluded(file) || !configs.of(file).isIndexed,
    configFiles: configs.files,
    configOf: (file) => configs.of(file),
    borrow(file) {
      const loan = loanFor(file);
      if (loan?.command.file === file) return loan.command;
      const adapted = loan && asLanguage(loan.command, file);
      const isFromDatabase = loan?.command.origin === "database" && configs.of(file).database !== "None";
      if (adapted && (isFromDatabase || !isInside(root, file)))
        return withFolders(databases.lend(loan.command, adapted), loan.folders);
      // With no source to take the language from, use C++, which parses most C headers too.
      return {
        ...scanned.commandFor(file, adapted?.language ?? languageOf(file) ?? "c++"),
        origin: "borrowed",
      };
    },
  };
  loadCaches.set(build, {
    databases: databases.byFile,
    compilerQueries: compilers.queries,
    includeLines: scanned.inference.lines,
    configFiles: configs.files,
  });
  return configs.databases.size > namedCount ? loadBuild(root, settings, build) : build;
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
