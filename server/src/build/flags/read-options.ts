import { memoize } from "../../base/collections.js";
import { anyGlob } from "../../base/patterns.js";
import { cleanFlag, isSafeFrontendFlag } from "./flag-rules.js";
import { takesValue, wordSet } from "./options.js";

/** One option, normalised from any of its spellings. */
export interface Option {
  /** Empty for an input file. */
  name: string;
  value?: string;
  /** Its arguments for libclang. Empty if it is dropped, or if its value is a path that must be resolved first. */
  words: readonly string[];
  /** For one that the configuration adds, the folder that a relative path in it starts from. */
  from?: string;
}

export const FOLDER_OPTIONS = wordSet(`
  -I -F -iquote -isystem -idirafter -iframework -cxx-isystem -stdlib++-isystem -isysroot --sysroot
  --gcc-toolchain --gcc-install-dir --embed-dir -fprebuilt-module-path
`);
const VERBATIM_OPTIONS = wordSet("-arch -iprefix -iwithprefix -iwithprefixbefore -iwithsysroot");
const FORWARDERS = wordSet("-Xclang -Xpreprocessor");
const ALIASES = new Map(
  Object.entries({
    "--define-macro": "-D",
    "--undefine-macro": "-U",
    "--include-directory": "-I",
    "--include-directory-after": "-idirafter",
    "--include-prefix": "-iprefix",
    "--include-with-prefix": "-iwithprefix",
    "--include-with-prefix-after": "-iwithprefix",
    "--include-with-prefix-before": "-iwithprefixbefore",
    "--include": "-include",
    "--imacros": "-imacros",
    "--language": "-x",
    "--output": "-o",
    "--std": "-std",
    "--stdlib": "-stdlib",
    "--specs": "-specs",
    "-target": "--target",
    "-gcc-toolchain": "--gcc-toolchain",
  }),
);
const JOINED =
  /^(?:(--[a-z-]+|-specs|-fprebuilt-module-path|-fmodule-file|-fmodule-mapper|-working-directory)=|(-(?:(?:cxx-)?isystem|iquote|idirafter|isysroot|imacros|include|iframework|iprefix|iwith(?:prefix(?:before)?|sysroot)|[DUIFxo])))(.+)$/s;

/** Whether a folder option's value is relative to the sysroot. */
export function isUnderSysroot(folder: string): boolean {
  return /^(?:=|\$SYSROOT)/.test(folder);
}

/** Whether an option has any effect on a parse. */
export function isUsed({ name, words }: Option): boolean {
  return (
    words.length > 0 ||
    FOLDER_OPTIONS.has(name) ||
    /^-(?:x|include|imacros|ivfsoverlay|fmodule-file|-cuda-path)$/.test(name)
  );
}

/** `-fmodule-file=[NAME=]FILE`, with the file resolved. */
export function spellModuleFile(value: string, resolve: (file: string) => string): string {
  const [, name = "", file] = /^([\w.:]+=)?(.*)$/s.exec(value)!;
  return `-fmodule-file=${name}${resolve(file!)}`;
}

/** The words for an option whose value is a path. */
export function spellPathOption(name: string, path: string): string[] {
  return /^--|^-fprebuilt/.test(name) ? [`${name}=${path}`] : [name, path];
}

/** Returns a parser of arguments that caches each word, since the commands of one build share nearly all of them. */
export function optionReader(): (args: readonly string[]) => Option[] {
  // Undefined for a word that takes a separate value or holds several options.
  const readAlone = memoize((word) =>
    takesValue(word) || word.startsWith("-Wp,") ? undefined : readWord(word),
  );
  const pairs = memoize((name) => memoize((value) => toOption(name, value)));

  return function readOptions(args: readonly string[]): Option[] {
    const options: Option[] = [];
    const forwarded: string[] = [];
    for (let at = 0; at < args.length; at++) {
      const word = args[at]!;
      const alone = readAlone(word);
      if (alone) options.push(alone);
      else if (word.startsWith("-Wp,")) options.push(...readOptions(word.split(",").slice(1)));
      else if (++at === args.length) break;
      else if (FORWARDERS.has(word)) forwarded.push(args[at]!);
      else options.push(pairs(word)(args[at]!));
    }
    return forwarded.length === 0 ? options : options.concat(readOptions(forwarded).flatMap(fromFrontend));
  };
}

function readWord(word: string): Option {
  if (!word.startsWith("-")) return { name: "", value: word, words: [] };
  const [, long, short, value] = JOINED.exec(word) ?? [];
  // A longer option can begin like a joined one, as -include-pch does.
  if (value && !(short && value.startsWith("-"))) return toOption((long ?? short)!, value);
  const flag = cleanFlag(word);
  return { name: word, words: flag ? [flag] : [] };
}

function toOption(written: string, value: string): Option {
  const name = ALIASES.get(written) ?? written;
  const option = (...words: (string | undefined)[]): Option => ({
    name,
    value,
    words: words.filter((word) => word !== undefined),
  });
  if (name === "-D" || name === "-U")
    return /^[A-Za-z_$\x80-\uffff]/.test(value) ? option(name + value) : option();
  // Refuse a value that looks like an option or a response file: it becomes one if the flag before consumes `name`.
  if (VERBATIM_OPTIONS.has(name)) return /^[^-@]/.test(value) ? option(name, value) : option();
  return /^--?(?:std|stdlib|target|(?:no-)?system-header-prefix)$/.test(name)
    ? option(cleanFlag(`${name}=${value}`))
    : option();
}

/** Converts an option that followed -Xclang or -Xpreprocessor to a driver option, or drops it. */
function fromFrontend(option: Option): Option[] {
  if (isSafeFrontendFlag(option.name)) return [{ name: option.name, words: ["-Xclang", option.name] }];
  return /^-(?:[DUI]$|W|i|std=|fopenmp(?:-simd|-version=\d+)?$|(?:nostdinc|undef|trigraphs)$)/.test(
    option.name,
  )
    ? [option]
    : [];
}

/** Returns a test for whether an option matches one of `patterns`, in which `*` and `?` are wildcards. */
export function optionMatcher(patterns: readonly string[]): (option: Option) => boolean {
  if (patterns.length === 0) return () => false;
  const isNamed = anyGlob(patterns.map((written) => ALIASES.get(written.replace(/=\*$/, "")) ?? written));
  const matches = ({ name, value, words }: Option): boolean => {
    const joined = value === undefined ? [] : ["", " ", "="].map((between) => name + between + value);
    // `-DNAME` also matches `-DNAME=1`, and `-march` matches `-march=native`.
    const spellings = [name, ...joined, ...words].flatMap((spelling) => [
      spelling,
      spelling.split("=", 1)[0]!,
    ]);
    return spellings.some(isNamed);
  };
  const known = new WeakMap<Option, boolean>();
  return (option) => {
    if (!known.has(option)) known.set(option, matches(option));
    return known.get(option)!;
  };
}
