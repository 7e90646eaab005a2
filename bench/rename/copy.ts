import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readEntries, type Entry } from "../support/database.js";
import type { Project } from "../support/projects.js";

export interface Copy {
  root: string;
  workDir: string;
  entries: Entry[];
}

const NO_SOURCE = /\.(?:o|lo|a|so|po|gmo|exp|texi|info)$|\/(?:\.git|testsuite)$/;

/** A copy with a database of its own. Of googletest it has the libraries and the samples. */
export function copyProject(project: Project, purpose = "rename"): Copy {
  const workDir = join(project.workDir, purpose);
  const root = join(workDir, project.name);
  rmSync(root, { recursive: true, force: true });
  cpSync(project.root, root, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => path !== project.database && !NO_SOURCE.test(path),
  });
  const moved = (text: string) => text.replaceAll(project.root, root);
  const all = readEntries(project).map(({ directory, file, arguments: args }) => ({
    directory: moved(directory),
    file: moved(file),
    arguments: args.map(moved),
  }));
  const entries = project.name === "googletest" ? librariesAndSamples(root, all) : all;
  for (const { directory } of entries) mkdirSync(directory, { recursive: true });
  writeFileSync(join(root, "compile_commands.json"), JSON.stringify(entries));
  return { root, workDir, entries };
}

function librariesAndSamples(root: string, entries: Entry[]) {
  const mock = entries.find(({ file }) => file.endsWith("gmock-all.cc"));
  const like = (file: string) => ({
    ...mock,
    file: join(root, file),
    arguments: mock.arguments.map((argument) => (argument === mock.file ? join(root, file) : argument)),
  });
  const samples = [1, 2, 4]
    .map((n) => `sample${n}`)
    .concat([1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((n) => `sample${n}_unittest`));
  return [
    ...["googletest/src/gtest-all.cc", "googlemock/src/gmock-all.cc", "googlemock/src/gmock_main.cc"].map(
      like,
    ),
    ...samples.map((name) => like(`googletest/samples/${name}.cc`)),
  ];
}
