import { execFile } from "node:child_process";
import { realpathSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve, sep } from "node:path";
import { promisify } from "node:util";
import { UserError } from "../../server/src/base/problem.js";
import { hashOfFiles, readCache, writeCache } from "./cache.js";
import { readEntries, type Entry } from "./database.js";
import type { Project } from "./projects.js";

export interface UsedFile {
  path: string;
  language: "c" | "cpp";
}

export interface UsedFiles {
  /** Those inside the project. */
  files: (UsedFile & { /** How many units read it. */ readers: number })[];
  /** Changes with the database and with the text of any file that the build reads. */
  stamp: string;
}

/** The sources and headers that the project's own compiler reads. Cached on disk. */
export async function usedFiles(project: Project): Promise<UsedFiles> {
  const cacheFile = join(project.workDir, "build-inputs.json.gz");
  const cached = readCache<UsedFiles & { inputs: string[] }>(cacheFile);
  if (cached && cached.stamp === hashOfFiles(cached.inputs)) return cached;
  console.error(`${project.name}: listing the files that the build uses`);
  const uses = await usesByFile(project);
  const paths = [...uses.keys()].sort();
  const files = paths
    .filter((path) => path.startsWith(project.root + sep))
    .map((path) => ({ path, ...uses.get(path) }));
  if (files.length === 0) throw new UserError(`${project.database} builds no C or C++ file of the project.`);
  const inputs = [project.database, ...paths];
  const used = { files, inputs, stamp: hashOfFiles(inputs) };
  writeCache(cacheFile, used);
  return used;
}

async function usesByFile(project: Project) {
  const entries = readEntries(project).filter(({ file }) => /\.(c|cc|cpp|cxx|c\+\+)$/i.test(file));
  const uses = new Map<string, { language: UsedFile["language"]; readers: number }>();
  const work = async () => {
    for (let entry: Entry; (entry = entries.pop());) {
      for (const path of new Set(await dependenciesOf(entry))) {
        const { language = "c", readers = 0 } = uses.get(path) ?? {};
        uses.set(path, { language: entry.file.endsWith(".c") ? language : "cpp", readers: readers + 1 });
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return uses;
}

/** Runs the entry's compiler with `action` in place of the flags that write files, and returns what it prints. */
export async function runCompiler(
  { directory, file, arguments: [compiler, ...args] }: Entry,
  action: string,
) {
  const takesOutput = (argument = "") => /^-(o|MF|MT|MQ)$/.test(argument);
  const writes = (argument: string) => /^-(o|MF|MT|MQ|M?MD$|MP$|Wp,-M|c$|save-temps)/.test(argument);
  const reading = args.filter((argument, index) => !writes(argument) && !takesOutput(args[index - 1]));
  const { stdout } = await promisify(execFile)(compiler, [...reading, action], { cwd: directory }).catch(
    (error) => {
      throw new UserError(`${compiler} ${action} failed on ${file}: ${error.stderr || error.message}`);
    },
  );
  return stdout;
}

async function dependenciesOf(entry: Entry) {
  const rule = await runCompiler(entry, "-M");
  const [, ...names] = rule.replaceAll("\\\n", " ").match(/(?:\\.|\S)+/g);
  return names.map((name) => realpathSync.native(resolve(entry.directory, name.replace(/\\([ #])/g, "$1"))));
}
