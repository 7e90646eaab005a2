import type { Command } from "../base/command.js";
import type { CompletionKind } from "../base/completion.js";
import { C_NAMES, C_ONLY_NAMES, CXX_NAMES, POSIX_NAMES } from "./standard-names.js";

export interface StandardName {
  name: string;
  /** As in `std::chrono`. */
  scope: string;
  kind: CompletionKind;
  /** Without brackets. For a name of C, the header that ends in `.h`. */
  header: string;
  /** What follows the name where it is used. */
  brackets: "" | "()" | "<>" | "<>()";
  /** The year of the C++ standard that brought it. */
  since: number;
  isPosix?: boolean;
}

const ENTRY = /^(#)?(?:(.+)::(?=\w))?(\w+)(<>\(\)|\(\)|<>)?(=|::|\{\})?$/;
const KINDS: Record<string, CompletionKind> = { "=": "variable", "::": "namespace", "{}": "struct" };
const DRAFTS: Record<string, string | undefined> = {
  "0x": "11",
  "1y": "14",
  "1z": "17",
  "2a": "20",
  "2b": "23",
  "2c": "26",
};
/** What Clang takes without a flag. */
const DEFAULT_STANDARD = "17";

const tables = new Map<boolean, StandardName[]>();

/** The names that a command's standard library should have. A freestanding program has only those of the compiler's headers. */
export function standardNames({ language, arguments: args }: Command): StandardName[] {
  const isCpp = language !== "c" && language !== "objective-c";
  if (args.includes("-nostdinc")) return [];
  const written = args.findLast((flag) => flag.startsWith("-std="))?.split("++")[1] ?? DEFAULT_STANDARD;
  const year = yearOf(DRAFTS[written] ?? written);
  const isFreestanding = args.includes("-ffreestanding");
  const hasPosix =
    process.platform !== "win32" &&
    !args.some((flag) =>
      /^(?:--target=)?[\w.]+-(?:[\w-]+-)?(?:none|windows|mingw32|elf)\b|^(?:--target=)?avr$/.test(flag),
    );
  if (!tables.has(isCpp)) tables.set(isCpp, tableOf(isCpp));
  return tables
    .get(isCpp)!
    .filter(({ since, isPosix }) => since <= year && (hasPosix || !isPosix))
    .filter(
      ({ header }) => !isFreestanding || /^(?:std(?:int|def|bool|arg|align)|limits|float)\.h$/.test(header),
    );
}

/** `cstdio` for `stdio.h`. Any other header is returned as it is. */
export function cxxHeaderFor(header: string): string {
  const stem = header.replace(/\.h$/, "");
  return header !== stem && Object.hasOwn(C_NAMES, stem) ? `c${stem}` : header;
}

function tableOf(isCpp: boolean): StandardName[] {
  const ofC = Object.entries(C_NAMES).flatMap(([stem, names]) => read(`${stem}.h`, names, ""));
  const posix = Object.entries(POSIX_NAMES).flatMap(([header, names]) => read(header, names, ""));
  const own = Object.entries(isCpp ? CXX_NAMES : C_ONLY_NAMES).flatMap(([header, names]) =>
    read(header, names, isCpp ? "std" : ""),
  );
  const inStd = isCpp
    ? ofC.filter(({ kind }) => kind !== "macro").map((one) => ({ ...one, scope: "std" }))
    : [];
  return [...own, ...ofC, ...inStd, ...posix.map((one) => ({ ...one, isPosix: true }))];
}

function read(header: string, names: string, outer: string): StandardName[] {
  let since = 0;
  return names
    .trim()
    .split(/\s+/)
    .flatMap((entry) => {
      if (entry.startsWith("@")) since = yearOf(entry.slice(1));
      const [, macro, inner, name, brackets = "", mark = ""] = ENTRY.exec(entry) ?? [];
      if (!name) return [];
      const kind = macro ? "macro" : brackets.endsWith("()") ? "function" : (KINDS[mark] ?? "class");
      const scope = inner ? `${outer}::${inner}` : outer;
      return { name, scope, kind, header, brackets: brackets as StandardName["brackets"], since };
    });
}

function yearOf(standard: string): number {
  return Number(standard) + (standard === "98" ? 1900 : 2000);
}
