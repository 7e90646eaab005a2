import { memoize } from "../../base/collections.js";
import type { VendorDialect } from "../../syntax/vendor-syntax.js";
import { hostCompilerOf, withResponseFiles } from "./nvcc.js";
import { takesValue, wordSet } from "./options.js";
import { splitPosix } from "./split.js";

/** The compiler's own part of a command line. */
export interface Invocation {
  /** As written. */
  compiler: string;
  args: readonly string[];
  /** From `NAME=value` prefixes. They are read, and never passed to a process. */
  variables: Map<string, string>;
  /** From a `cd` before the compiler. */
  directory: string | undefined;
  /** Set if `args` are those of this `nvcc`, which is never run. `compiler` is then its host compiler. */
  nvcc?: string;
}

export interface CompilerName {
  /** `gcc` covers any compiler with GCC's command line, such as `cc`. */
  family: "gcc" | "clang" | "msvc" | "vendor";
  /** For that last family. */
  dialect?: VendorDialect;
  isArmclang?: boolean;
  /** Whether it compiles `.c` files as C++. */
  isCxx: boolean;
  /** The part before the compiler's own name, such as `arm-none-eabi`. For IAR's, the part after `icc`. */
  prefix: string | undefined;
}

const COMPILER =
  /^(?:(\w[\w.+-]*?)-)??(clang-cl|cl|(?:arm|ti|tiarm)?clang(?:\+\+)?|gcc|g\+\+|cc|c\+\+|mpi(?:cc|cxx|c\+\+)|icp?x)(?:-?\d[\d.]*)?(?:-posix|-win32)?$/;
const VENDORS: [VendorDialect, RegExp][] = [
  ["iar", /^icc(arm|avr|430|riscv|rx|rl78|rh850|v850|stm8|8051|78k|m16c)$/],
  ["armcc", /^armcc$/],
  ["c51", /^cx?51$/],
  ["sdcc", /^(?:sdcc-)?sdcc$/],
];
const LAUNCHERS = wordSet(
  "env ccache sccache distcc icecc buildcache pump gomacc time nice nohup exec xcrun",
);
const SEPARATORS = wordSet("&& || ; | &");
const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

/** Undefined for a program that is not known to be a compiler. Such a program is never run. */
export const parseCompilerName = memoize((program): CompilerName | undefined => {
  for (const [dialect, pattern] of VENDORS) {
    const found = pattern.exec(programName(program));
    if (found) return { family: "vendor", dialect, isCxx: false, prefix: found[1] };
  }
  const [, prefix, name] = COMPILER.exec(programName(program)) ?? [];
  if (!name) return undefined;
  const family = name.endsWith("cl") ? "msvc" : name.includes("clang") ? "clang" : "gcc";
  return { family, isCxx: /\+\+|cxx|icpx/.test(name), prefix, isArmclang: name === "armclang" };
});

/** Finds the compiler in a command line, skipping variables, launchers such as ccache, and other commands. */
export function findInvocation(words: readonly string[]): Invocation | undefined {
  if (words[1] === "-c" && words[2] && /^(?:ba|da|z)?sh$/.test(programName(words[0]!))) {
    return findInvocation(splitPosix(words[2]));
  }
  const commands = splitAtSeparators(words);
  const command =
    commands.find((each) => knownCompilerIn(each) >= 0) ?? commands.find(([first]) => first !== "cd");
  if (!command) return undefined;
  const known = knownCompilerIn(command);
  const at =
    known >= 0
      ? known
      : command.findIndex((word) => !ASSIGNMENT.test(word) && !LAUNCHERS.has(programName(word)));
  if (at < 0) return undefined;

  const variables = new Map<string, string>();
  for (const word of command.slice(0, at)) {
    const [, name, value] = ASSIGNMENT.exec(word) ?? [];
    if (name) variables.set(name, value!);
  }
  const directory = commands
    .slice(0, commands.indexOf(command))
    .findLast(([first]) => first === "cd")
    ?.at(-1);
  // distcc runs `cc` when it is given no compiler.
  if (command[at]!.startsWith("-")) return { compiler: "cc", args: command.slice(at), variables, directory };
  const invocation = { compiler: command[at]!, args: command.slice(at + 1), variables, directory };
  return programName(invocation.compiler) === "nvcc" ? behindNvcc(invocation) : invocation;
}

function behindNvcc(invocation: Invocation): Invocation {
  const usual = /\.exe$/i.test(invocation.compiler) ? "cl" : "gcc";
  const named = hostCompilerOf(invocation.args) ?? usual;
  const compiler = parseCompilerName(named) ? named : `${named}/${usual}`;
  return { ...invocation, compiler, args: withResponseFiles(invocation.args), nvcc: invocation.compiler };
}

function splitAtSeparators(words: readonly string[]): (readonly string[])[] {
  const commands: (readonly string[])[] = [];
  let start = 0;
  words.forEach((word, at) => {
    const endsCd = at === start + 1 && words[start] === "cd" && word.endsWith(";");
    if (!endsCd && (word.length > 2 || !SEPARATORS.has(word))) return;
    commands.push(endsCd ? ["cd", word.slice(0, -1)] : words.slice(start, at));
    start = at + 1;
  });
  return [...commands, words.slice(start)].filter((command) => command.length > 0);
}

function knownCompilerIn(command: readonly string[]): number {
  if (["cd", "mkdir", "rm", "echo"].includes(command[0]!)) return -1;
  return command.findIndex((word, at) => {
    const isValue = at > 0 && takesValue(command[at - 1]!);
    if (word.startsWith("-") || isValue || ASSIGNMENT.test(word)) return false;
    return parseCompilerName(word) !== undefined || programName(word) === "nvcc";
  });
}

function programName(program: string): string {
  const start = Math.max(program.lastIndexOf("/"), program.lastIndexOf("\\")) + 1;
  return program
    .slice(start)
    .toLowerCase()
    .replace(/\.exe$/, "");
}
