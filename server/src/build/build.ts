import path from "node:path";
import type { Command } from "../base/command.js";
import { isInside, realPath } from "../base/files/paths.js";
import type { Problem } from "../base/problem.js";
import type { Settings } from "./settings/settings.js";
import { ArgumentCleaner } from "./arguments.js";
import { nearestCommand } from "./borrow.js";
import { CommandList } from "./command-list.js";
import { Compilers, type CompilerAnswers } from "./compilers.js";
import type { Context } from "./context.js";
import { DatabaseCommands, type Tools } from "./database-commands.js";
import { readDatabase, type Database } from "./database.js";
import { findDatabases } from "./discovery.js";
import { excludeMatcher } from "./exclude.js";
import { displayPath } from "../base/files/files.js";
import type { IncludeLines } from "./include-inference.js";
import { Inputs } from "./inputs.js";
import { asLanguage, languageOf } from "./flags/language.js";
import { inferMappings, settingMappings } from "./mapping.js";
import { scanWorkspace, type Scan } from "./scan.js";
import { ScannedCommands } from "./scanned-commands.js";

/** How the files of a workspace are compiled. */
export interface Build {
  /** In the order of the databases. A file has one for each distinct configuration. */
  commands: Command[];
  /** Listed files that have no command, by real path, each with a reason such as "it is assembly". */
  skipped: Map<string, string>;
  databases: string[];
  /** Where the commands come from, in a few sentences. */
  description: string;
  problems: Problem[];
  /** Compilers inside the workspace that would be asked if the user trusted it. */
  untrustedCompilers: string[];
  /** The files that were read for it, and those that would have been if they existed. */
  madeFrom: string[];
  /** These exist. Files that may yet appear are covered by `watchedFolders`. */
  watchedFiles: string[];
  /** Only their direct children matter. */
  watchedFolders: string[];
  /** Whether a file or folder that was just created, changed or deleted calls for loading the build again. */
  isAffectedBy(path: string): boolean;
  /** Whether the `exclude` setting covers a file. */
  isExcluded(file: string): boolean;
  /** A command for any file, made from those of its neighbours. */
  borrow(file: string): Command;
}

/** What a load hands to the next, so that nothing unchanged is read or asked again. */
interface Memory {
  databases: Map<string, Database>;
  compilerAnswers: CompilerAnswers;
  includeLines: IncludeLines;
}

const memories = new WeakMap<Build, Memory>();
const NOTHING_SCANNED: Scan = { sources: [], headers: [], flagFiles: [], isCut: false };
const MAX_NAMED = 5;

/** Never throws for bad input, runs nothing from the workspace and writes nothing. `root` is a real path. */
export async function loadBuild(root: string, settings: Settings, previous?: Build): Promise<Build> {
  const memory = previous && memories.get(previous);
  const inputs = new Inputs();
  const isExcluded = excludeMatcher(root, settings.exclude);
  const context: Context = { root, settings, inputs, problems: [], skipped: new Map(), isExcluded };
  const compilers = new Compilers(context, memory?.compilerAnswers);
  const tools: Tools = { cleaner: new ArgumentCleaner(context), compilers, list: new CommandList() };
  const { commands } = tools.list;
  inputs.addFolder(root);

  const found = findDatabases(context);
  const sentences = found.databases.length > 0 ? [`Using ${listOf(root, found.databases)}.`] : [];
  if (found.passedOver.length > 0) {
    sentences.push(`Also found ${listOf(root, found.passedOver)}; the "compileCommands" setting chooses.`);
  }
  const databases = new Map<string, Database>();
  for (const file of found.databases) {
    const database = await readDatabase(file, memory?.databases.get(file));
    databases.set(file, database);
    sentences.push(...(await addDatabase(context, tools, file, database)));
  }

  const listed = commands.slice();
  const needsScan = listed.length === 0 || found.subprojects.length > 0;
  const covered = found.subprojects.filter((folder) => listed.some(({ file }) => isInside(folder, file)));
  const scan = needsScan ? await scanWorkspace(context, covered) : NOTHING_SCANNED;
  const scanned = new ScannedCommands(context, tools, scan, memory?.includeLines);
  await scanned.addAll();
  if (listed.length === 0)
    scanned.addOrphans(
      scan,
      commands.length > 0 && commands.every(({ language }) => language === "c") ? "c" : "c++",
    );
  if (listed.length === 0 || commands.length > listed.length) {
    const lead =
      listed.length > 0
        ? "Elsewhere"
        : databases.size > 0
          ? "It gives no commands"
          : "No compilation database";
    sentences.push(`${lead}: ${describeScan(root, commands.slice(listed.length), scanned)}.`);
  }
  if (scan.isCut) context.problems.push(cutScanProblem(root, scan));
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
      // With no source to go by, C++ reads most headers of either language.
      const language = nearest ? asLanguage(nearest, file).language : (languageOf(file) ?? "c++");
      return { ...scanned.commandFor(file, language), origin: "borrowed" };
    },
  };
  memories.set(build, {
    databases,
    compilerAnswers: compilers.answers,
    includeLines: scanned.inference.lines,
  });
  return build;
}

/** Returns a sentence for each folder that had to be mapped. */
async function addDatabase(
  context: Context,
  tools: Tools,
  file: string,
  database: Database,
): Promise<string[]> {
  const { root, settings, inputs, problems } = context;
  const folder = path.dirname(realPath(file));
  // Build systems replace the file, which a watch on the file alone can miss.
  for (const each of [realPath(path.dirname(file)), folder]) inputs.addFolder(each);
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
    .map(([from, to]) => `Its ${from} is taken to be ${to}.`);
}

function describeScan(root: string, commands: readonly Command[], scanned: ScannedCommands): string {
  if (commands.length === 0) return "found no source files, other than ignored or excluded ones";
  const ways = [
    ...(scanned.usedFlagFiles.size > 0 ? [`flags from ${listOf(root, [...scanned.usedFlagFiles])}`] : []),
    ...(commands.some(({ origin }) => origin === "inferred")
      ? ["include folders inferred from #include lines"]
      : []),
  ];
  return `found ${commands.length} source file${commands.length === 1 ? "" : "s"}, with ${ways.join(" or ")}`;
}

function cutScanProblem(root: string, { sources }: Scan): Problem {
  const message =
    `${root} is too large to scan in full, so only the ${sources.length} source files nearest its top are indexed. ` +
    `Open a project's own folder, or use the "exclude" setting.`;
  return { severity: "warning", message };
}

function listOf(root: string, files: readonly string[]): string {
  const named = files.slice(0, MAX_NAMED).map((file) => displayPath(root, file));
  return named.join(", ") + (files.length > MAX_NAMED ? ` and ${files.length - MAX_NAMED} more` : "");
}
