import path from "node:path";
import type { Language } from "../base/command.js";
import type { FileConfig } from "./file-configs.js";
import { parseCompilerName, type Invocation } from "./flags/invocation.js";
import { isCxx, isHeader, languageOf, namedLanguage } from "./flags/language.js";
import { translateMsvc } from "./flags/msvc.js";
import { translateNvcc } from "./flags/nvcc.js";
import type { Option } from "./flags/read-options.js";
import { translateVendor } from "./flags/vendors.js";

/** The language, options and output of one database entry. */
export interface Compilation {
  /** Undefined for an unsupported language. */
  language: Language | undefined;
  options: readonly Option[];
  output: string | undefined;
}

/** Filters out link and code generation steps, which ninja lists, and clang's -cc1 calls, which bear lists. */
export function isCompileStep({ compiler, args }: Invocation, source: string): boolean {
  if (args[0] === "-cc1" || /\.(?:o|obj|a|lib|so|dylib)$/.test(source)) return false;
  return !isHeader(source) || args.includes("-c") || parseCompilerName(compiler) !== undefined;
}

/** What an entry's arguments are read with. */
export interface Reading {
  read: (args: readonly string[]) => Option[];
  config: FileConfig;
  /** The working folder of the command. */
  directory: string;
}

/** `args` are the invocation's, with response files expanded. `source` is the file as the entry names it. */
export function readCompilation(
  invocation: Invocation,
  args: readonly string[],
  source: string,
  { read, config, directory }: Reading,
): Compilation {
  const { compiler, variables } = invocation;
  const written = read(inGccSyntax(invocation, args, source, config));
  let options = config.edit(written, directory);
  const named = languageFlag(options, source);
  const isCxxDriver = parseCompilerName(config.compiler?.program ?? compiler)?.isCxx ?? false;
  const language = named === undefined ? languageByName(source, isCxxDriver) : namedLanguage(named);
  if (language && variables.size > 0)
    options = config.edit([...written, ...read(flagsFromVariables(variables, language))], directory);
  return { language, options, output: written.findLast((option) => option.name === "-o")?.value };
}

function inGccSyntax(
  { compiler, nvcc }: Invocation,
  args: readonly string[],
  source: string,
  config: FileConfig,
): readonly string[] {
  if (nvcc) return translateNvcc(args, nvcc);
  const { family, dialect } = parseCompilerName(compiler) ?? {};
  // `removeFlags` may name a flag as this compiler spells it.
  const kept = (): string[] => args.filter((word) => !config.isRemoved({ name: word, words: [] }));
  if (dialect) return translateVendor(kept(), dialect);
  return family === "msvc" || args.includes("--driver-mode=cl") ? translateMsvc(kept(), source) : args;
}

/** The value of the last `-x` that the configuration adds, or else of the last before the source file. */
export function languageFlag(options: readonly Option[], source: string): string | undefined {
  const sourceName = path.win32.basename(source);
  let named: string | undefined;
  let isPastSource = false;
  for (const { name, value, from } of options) {
    if (name === "-x" && (!isPastSource || from !== undefined)) named = value === "none" ? undefined : value;
    else if (name === "" && path.win32.basename(value!) === sourceName) isPastSource = true;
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
