import { readFile } from "node:fs/promises";
import path from "node:path";
import { split } from "shlex";
import type { Command } from "../model/command.js";
import type { Problem } from "../model/problem.js";
import type { Settings } from "../settings/settings.js";
import { isFile, realPath } from "./files.js";
import { asLanguage, languageOf } from "./language.js";
import { groupArguments } from "./options.js";

export interface Build {
  commands: Command[];
  skipped: Map<string, string>;
  databases: string[];
  description: string;
  problems: Problem[];
  untrustedCompilers: string[];
  watchedFiles: string[];
  watchedFolders: string[];
  isAffectedBy(path: string): boolean;
  borrow(file: string): Command;
}

export async function loadBuild(root: string, settings: Settings, previous?: Build): Promise<Build> {
  const places = [root, path.join(root, "build")].map((folder) => path.join(folder, "compile_commands.json"));
  const database = places.find(isFile) ?? previous?.databases[0];
  type Entry = { directory: string; file: string; command?: string; arguments?: string[] };
  const entries = database ? (JSON.parse(await readFile(database, "utf8")) as Entry[]) : [];
  const commands = entries.flatMap((entry): Command[] => {
    const directory = path.resolve(path.dirname(database!), entry.directory);
    const file = realPath(path.resolve(directory, entry.file));
    const language = languageOf(file);
    const groups = groupArguments((entry.arguments ?? split(entry.command ?? "")).slice(1));
    const args = [
      ...groups.filter(([flag]) => /^-(?:[DUIi]|std|nostd)/.test(flag!)).flat(),
      ...settings.addFlags,
    ];
    return language ? [{ file, directory, language, arguments: args, origin: "database", targets: [] }] : [];
  });
  const plain: Command = {
    file: root,
    directory: root,
    language: "c",
    arguments: [],
    origin: "inferred",
    targets: [],
  };
  return {
    commands,
    skipped: new Map(),
    databases: database ? [database] : [],
    description: database ? `Using ${database}.` : "No compilation database.",
    problems: [],
    untrustedCompilers: [],
    watchedFiles: places,
    watchedFolders: [root],
    isAffectedBy: (file) => places.includes(file),
    borrow: (file) => asLanguage(commands[0] ?? plain, file),
  };
}
