import path from "node:path";
import type { Command, Language } from "../../base/command.js";
import { toolkitArguments } from "./cuda.js";
import { groupArguments } from "./options.js";

function byExtension(extensions: Partial<Record<Language, string>>): Map<string, Language> {
  return new Map(
    Object.entries(extensions).flatMap(([language, names]) =>
      names.split(" ").map((name) => [`.${name}`, language as Language]),
    ),
  );
}

const SOURCES = byExtension({
  c: "c",
  "c++": "C cc CC cp cpp CPP cxx CXX c++ C++ cppm ccm cxxm c++m ixx mpp mxx",
  "objective-c": "m",
  "objective-c++": "mm M",
  cuda: "cu",
  assembler: "s",
  "assembler-with-cpp": "S sx",
});
const CXX_HEADERS = byExtension({ "c++": "H hh hp hpp HPP hxx h++ ipp tpp tcc txx inl", cuda: "cuh" });
const HEADERS_OF_ANY_LANGUAGE = new Set([".h", ".inc", ".def"]);

export function isSource(file: string): boolean {
  return SOURCES.has(path.extname(file));
}

/** Fragments such as `.inc` and `.def` count as headers. */
export function isHeader(file: string): boolean {
  const extension = path.extname(file);
  return HEADERS_OF_ANY_LANGUAGE.has(extension) || CXX_HEADERS.has(extension);
}

/** Undefined if the extension does not imply a language, as for `.h`. */
export function languageOf(file: string): Language | undefined {
  const extension = path.extname(file);
  return SOURCES.get(extension) ?? CXX_HEADERS.get(extension);
}

/** The language that `-x` names. Undefined for an unsupported one, such as Fortran. */
export function namedLanguage(name: string): Language | undefined {
  if (name === "assembler" || name === "assembler-with-cpp") return name;
  if (name === "cu" || name === "cuda") return "cuda";
  return /^((?:objective-)?c(?:\+\+)?)(?:-header|-module)?$/.exec(name)?.[1] as Language | undefined;
}

export function isCxx(language: Language): boolean {
  return language.endsWith("++") || language === "cuda";
}

export function isAssembly(language: Language | undefined): boolean {
  return language === "assembler" || language === "assembler-with-cpp";
}

/**
 * Adapts `command` to another file. A source gets the language of its extension. A header gets the command's
 * language, unless its extension implies C++ or CUDA.
 */
export function asLanguage(command: Command, file: string, language = languageFor(command, file)): Command {
  const sameFamily = isCxx(language) === isCxx(command.language);
  const args = sameFamily ? command.arguments : argumentsFor(language, command.arguments);
  const toolkit = language === "cuda" && command.language !== "cuda" ? toolkitArguments([]) : [];
  return { ...command, file, language, arguments: [...args, ...toolkit], origin: "borrowed" };
}

function languageFor(command: Command, file: string): Language {
  const named = languageOf(file);
  if (named && (isSource(file) || named === "cuda")) return named;
  if (!named || isCxx(command.language)) return command.language;
  return command.language === "objective-c" ? "objective-c++" : "c++";
}

/** The standard for a file whose build names none. Every supported libclang knows both. */
export function defaultStandard(language: Language): string {
  return isCxx(language) ? "-std=gnu++20" : "-std=gnu17";
}

export function isStandard(argument: string): boolean {
  return argument.startsWith("-std=") || argument === "-ansi";
}

/** Whether a flag is valid for `language`. libclang fails outright on a standard of the other language. */
export function suitsLanguage(argument: string, language: Language): boolean {
  if (argument.startsWith("-std=")) return argument.includes("++") === isCxx(language);
  if (argument === "-nostdinc++" || argument.startsWith("-stdlib=")) return isCxx(language);
  return argument !== "-fgnu89-inline" || !isCxx(language);
}

function argumentsFor(language: Language, args: readonly string[]): string[] {
  const kept = groupArguments(args).filter(([flag]) => suitsLanguage(flag!, language));
  return kept.some(([flag]) => isStandard(flag!)) ? kept.flat() : [...kept.flat(), defaultStandard(language)];
}
