import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { split } from "shlex";
import type { Project } from "./projects.js";

// The server's own reader is not used here, so that a fault in it cannot affect both sides alike.

export interface Entry {
  directory: string;
  file: string;
  arguments: string[];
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

/** The entries without the GCC flags that clang refuses. */
export function entriesForClang(project: Project): Entry[] {
  return readEntries(project).map((entry) => ({
    ...entry,
    arguments: entry.arguments.filter((argument) => !REFUSED_BY_CLANG.some((flag) => flag.test(argument))),
  }));
}
