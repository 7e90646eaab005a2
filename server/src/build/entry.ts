import path from "node:path";
import type { Language } from "../base/command.js";
import type { ArgumentCleaner } from "./arguments.js";
import { parseCompilerName, type Invocation } from "./flags/invocation.js";
import { isCxx, isHeader, languageOf, namedLanguage } from "./flags/language.js";
import { translateMsvc } from "./flags/msvc.js";
import { translateNvcc } from "./flags/nvcc.js";
import type { Option } from "./flags/read-options.js";

/** The language, options and output of one database entry. */
export interface Compilation {
  /** Undefined for an unsupported language. */
  language: Language | undefined;
  options: Option[];
  output: string | undefined;
}

/** Filters out link and code generation steps, which ninja lists, and clang's -cc1 calls, which bear lists. */
export function isCompileStep({ compiler, args }: Invocation, source: string): boolean {
  if (args[0] === "-cc1" || /\.(?:o|obj|a|lib|so|dylib)$/.test(source)) return false;
  return !isHeader(source) || args.includes("-c") || parseCompilerName(compiler) !== undefined;
}

/** `args` are the invocation's, with response files expanded. `source` is the file as the entry names it. */
export function readCompilation(
  { compiler, variables, nvcc }: Invocation,
  args: readonly string[],
  source: string,
  cleaner: ArgumentCleaner,
): Compilation {
  const name = parseCompilerName(compiler);
  const isMsvc = name?.family === "msvc" || args.includes("--driver-mode=cl");
  const kept = (word: string): boolean => !cleaner.isRemoved({ name: word, words: [] });
  const options = cleaner.read(
    nvcc ? translateNvcc(args, nvcc) : isMsvc ? translateMsvc(args.filter(kept), source) : args,
  );
  const named =
    languageFlag(cleaner.added, source) ??
    languageFlag(
      options.filter((option) => !cleaner.isRemoved(option)),
      source,
    );
  const language = named === undefined ? languageByName(source, name?.isCxx ?? false) : namedLanguage(named);
  if (language && variables.size > 0) options.push(...cleaner.read(flagsFromVariables(variables, language)));
  return { language, options, output: options.findLast((option) => option.name === "-o")?.value };
}

/** The value of the last `-x` before the source file. */
export function languageFlag(options: readonly Option[], source: string): string | undefined {
  const sourceName = path.win32.basename(source);
  let named: string | undefined;
  for (const { name, value } of options) {
    if (name === "-x") named = value === "none" ? undefined : value;
    else if (name === "" && path.win32.basename(value!) === sourceName) break;
  }
  return named;
}

function languageByName(source: string, isCxxDriver: boolean): Language | undefined {
  const language = languageOf(source) ?? (isHeader(source) ? "c" : undefined);
  return language === "c" && isCxxDriver ? "c++" : language;
}

function flagsFromVariables(variables: Map<string, string>, language: Language): string[] {
  const flags = (flag: string, variable: string): string[] =>
    (variables.get(variable)?.split(":") ?? []).flatMap((folder) =>
      /^[^$]+$/.test(folder) ? [flag, folder] : [],
    );
  return [
    ...flags("-I", "CPATH"),
    ...flags("-isystem", isCxx(language) ? "CPLUS_INCLUDE_PATH" : "C_INCLUDE_PATH"),
  ];
}
