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
  files: UsedFile[];
  /** Changes with the database and with the text of any file that the build reads. */
  stamp: string;
}

/** The sources and headers that the project's own compiler reads. Cached on disk. */
export async function usedFiles(project: Project): Promise<UsedFiles> {
  const cacheFile = join(project.workDir, "used-files.json.gz");
  const cached = readCache<UsedFiles & { inputs: string[] }>(cacheFile);
  if (cached && cached.stamp === hashOfFiles(cached.inputs)) return cached;
  console.error(`${project.name}: listing the files that the build uses`);
  const languages = await languagesByFile(project);
  const paths = [...languages.keys()].sort();
  const files = paths
    .filter((path) => path.startsWith(project.root + sep))
    .map((path) => ({ path, language: languages.get(path) }));
  if (files.length === 0) throw new UserError(`${project.database} builds no C or C++ file of the project.`);
  const inputs = [project.database, ...paths];
  const used = { files, inputs, stamp: hashOfFiles(inputs) };
  writeCache(cacheFile, used);
  return used;
}

async function languagesByFile(project: Project) {
  const entries = readEntries(project).filter(({ file }) => /\.(c|cc|cpp|cxx|c\+\+)$/i.test(file));
  const languages = new Map<string, UsedFile["language"]>();
  const work = async () => {
    for (let entry: Entry; (entry = entries.pop());) {
      for (const path of await dependenciesOf(entry)) {
        if (languages.get(path) !== "cpp") languages.set(path, entry.file.endsWith(".c") ? "c" : "cpp");
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return languages;
}

async function dependenciesOf({ directory, file, arguments: [compiler, ...args] }: Entry) {
  const takesOutput = (argument = "") => /^-(o|MF|MT|MQ)$/.test(argument);
  const writes = (argument: string) => /^-(o|MF|MT|MQ|M?MD$|MP$|Wp,-M|c$|save-temps)/.test(argument);
  const reading = args.filter((argument, index) => !writes(argument) && !takesOutput(args[index - 1]));
  const { stdout } = await promisify(execFile)(compiler, [...reading, "-M"], { cwd: directory }).catch(
    (error) => {
      throw new UserError(`${compiler} cannot list what ${file} includes: ${error.stderr || error.message}`);
    },
  );
  const [, ...names] = stdout.replaceAll("\\\n", " ").match(/(?:\\.|\S)+/g);
  return names.map((name) => realpathSync.native(resolve(directory, name.replace(/\\([ #])/g, "$1"))));
}
