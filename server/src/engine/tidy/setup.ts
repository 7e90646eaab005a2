import { dirname, join } from "node:path";
import { ancestorsOf, isFile } from "../../base/files/files.js";
import type { Problem } from "../../base/problem.js";
import type { Build } from "../../build/build.js";
import type { Libclang } from "../../build/llvm/locate.js";
import { findTool } from "../../build/llvm/tools.js";
import type { Settings } from "../../build/settings/settings.js";
import type { Documents } from "../open-files/documents.js";
import type { OpenFiles } from "../open-files/open-files.js";

export const TIDY_FILE = ".clang-tidy";

/** What this folder needs of an `Engine`. */
export interface TidyEngine {
  options: { root: string; settings: Settings; documents: Documents };
  libclang: Libclang;
  build: Build;
  live: OpenFiles;
  isStandalone: boolean;
}

/** Those above a file, nearest first. */
export function tidyFilesFor(path: string): string[] {
  return [...ancestorsOf(path)].map((folder) => join(folder, TIDY_FILE)).filter(isFile);
}

/** Homebrew keeps LLVM's programs off the PATH, so the folder of libclang's is tried last. */
export function findTidy({ options: { root, settings }, libclang }: TidyEngine): string | undefined {
  const trust = { root, trustWorkspace: settings.trustWorkspace };
  return findTool("clang-tidy", [trust], [join(dirname(libclang.path), "../bin")]);
}

/** For `doctor`, about one file or the whole project. */
export async function tidyProblems(engine: TidyEngine, path: string | undefined): Promise<Problem[]> {
  const { root, settings } = engine.options;
  const sources = path === undefined ? engine.build.commands.map(({ file }) => file) : [path];
  const folders = new Set([...(path === undefined ? [root] : []), ...sources.map(dirname)]);
  const chains = settings.clangTidy
    ? [...folders].map((folder) => tidyFilesFor(join(folder, TIDY_FILE)))
    : [];
  const nearest = new Map(chains.flatMap((files) => (files[0] ? [[files[0], files]] : [])));
  const [first] = nearest.keys();
  if (first === undefined) return [];
  const messages = new Set<string>();
  if (!findTidy(engine))
    messages.add(
      `${first} asks for clang-tidy, but none was found that may be run. Install it, or set "clangTidy" to false.`,
    );
  const { readTidyConfig } = await import("./config.js");
  for (const files of nearest.values()) {
    try {
      readTidyConfig(files);
    } catch (error) {
      messages.add(`${(error as Error).message}.`);
    }
  }
  return [...messages].map((message) => ({ severity: "warning", message }));
}
