import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join, resolve, sep } from "node:path";
import { promisify } from "node:util";
import { split } from "shlex";
import type { Project } from "./projects.js";

// The server's own reader is not used here, so that a fault in it cannot affect both sides alike.

export interface Entry {
  directory: string;
  file: string;
  arguments: string[];
}

export interface UsedFile {
  path: string;
  language: "c" | "cpp";
}

const REFUSED_BY_CLANG = [
  /^-fconserve-stack$/,
  /^-fno-allow-store-data-races$/,
  /^-fno-var-tracking-assignments$/,
  /^-fmin-function-alignment=/,
  /^-m(preferred|incoming)-stack-boundary=/,
  /^-m(indirect-branch|function-return)(=|-register$)/,
  /^-mno-fp-ret-in-387$/,
  /^-mrecord-mcount$/,
];

export function readEntries({ database }: Project): Entry[] {
  return JSON.parse(readFileSync(database, "utf8")).map((entry) => {
    const directory = resolve(dirname(database), entry.directory);
    const file = resolve(directory, entry.file);
    return { directory, file, arguments: entry.arguments ?? split(entry.command) };
  });
}

/** Writes the database into `folder`, without the GCC flags that clang refuses. */
export function writeClangDatabase(project: Project, folder: string) {
  const entries = readEntries(project).map((entry) => ({
    ...entry,
    arguments: entry.arguments.filter((argument) => !REFUSED_BY_CLANG.some((flag) => flag.test(argument))),
  }));
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "compile_commands.json"), JSON.stringify(entries));
}

/** The sources and headers inside the project that its own compiler reads. */
export async function usedFiles(project: Project): Promise<UsedFile[]> {
  const entries = readEntries(project).filter(({ file }) => /\.(c|cc|cpp|cxx|c\+\+)$/i.test(file));
  const languages = new Map<string, UsedFile["language"]>();
  const work = async () => {
    for (let entry; (entry = entries.pop()); ) {
      for (const path of await dependenciesOf(entry)) {
        if (languages.get(path) !== "cpp") languages.set(path, entry.file.endsWith(".c") ? "c" : "cpp");
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  const paths = [...languages.keys()].filter((path) => path.startsWith(project.root + sep));
  return paths.sort().map((path) => ({ path, language: languages.get(path) }));
}

async function dependenciesOf({ directory, arguments: [compiler, ...args] }: Entry) {
  const takesOutput = (argument = "") => /^-(o|MF|MT|MQ)$/.test(argument);
  const writes = (argument: string) => /^-(o|MF|MT|MQ|M?MD$|MP$|Wp,-M|c$|save-temps)/.test(argument);
  const reading = args.filter((argument, index) => !writes(argument) && !takesOutput(args[index - 1]));
  const { stdout } = await promisify(execFile)(compiler, [...reading, "-M"], { cwd: directory });
  const [, ...names] = stdout.replaceAll("\\\n", " ").match(/(?:\\.|\S)+/g);
  return names.map((name) => realpathSync.native(resolve(directory, name.replace(/\\([ #])/g, "$1"))));
}
