import path from "node:path";
import type { CompilerAnswer } from "./compiler-query.js";
import { isFile, isFolder, listFolder } from "../../base/files/files.js";
import { architectureOf, chooseTarget, isHostTriple, isTriple } from "./triple.js";

/** What makes libclang see code as a compiler does. */
export interface Toolchain {
  /** They go first, so that the command's own arguments override them. */
  args: string[];
  /** For a command that names none. */
  standard: string | undefined;
  /** Whether the command's `-m` flags are for an architecture that libclang lacks. */
  dropsMachineFlags: boolean;
}

/** What a command asks of its compiler, as far as it bears on the toolchain. */
export interface ToolchainRequest {
  isCxx: boolean;
  /** Flags that choose a target or the places of system headers. */
  systemFlags: string[];
  machineFlags: string[];
  usesSystemHeaders: boolean;
  usesOpenMp: boolean;
  usesNewlibNano: boolean;
}

/** A compiler's own headers lean on its built-ins, so libclang keeps its own in their place. */
const BUILT_IN_HEADERS = /[\\/](?:gcc(?:-cross)?[\\/][^\\/]+|clang)[\\/]\d[^\\/]*[\\/]include(?:-fixed)?$/;
const CXX_HEADERS = /[\\/]c\+\+(?:[\\/]|$)/;
const FOUND_BY_LIBCLANG = /^\/usr\/(?:local\/)?include(?:\/[^/]+-linux-[^/]+)?$/;

/** Macros that tell who the compiler is, what its language has, or what libclang derives from flags and types. */
const LIBCLANGS_OWN =
  /^__(?:GNU|GXX|GCC|VERSION|STDC|cplusplus|cpp_|has_|ATOMIC|B?FLT|DBL|LDBL|DEC|FP_FAST|SIZEOF_|SIZE_|PTRDIFF_|WCHAR_|WINT_|CHAR(?:8|16|32)_|SIG_ATOMIC|ORDER_|BYTE_ORDER|FLOAT_WORD|BIGGEST_|OPTIMIZE|NO_INLINE|EXCEPTIONS|DEPRECATED|STRICT_ANSI|FINITE_MATH|PRAGMA_|HAVE_SPEC|REGISTER_PREFIX|USER_LABEL|GLIBCXX_|BITINT|SSP|pi[ce]_|PI[CE]_|CHAR_|SCHAR_|SHRT_|LONG_|INT_(?:MAX|WIDTH)|U?INTMAX|\w+_WIDTH__|\w*(?:FRACT|ACCUM)_|\w+_[FI]BIT__|(?:std|fast|this)call|cdecl|declspec|SEG_)|^_STDC_PREDEF|^[a-z]/;

/** clang makes errors of these, which GCC accepts with at most a warning. */
const ERRORS_IN_CXX = ["c++11-narrowing", "register", "reserved-user-defined-literal"];
/** The same in C, until GCC 14. */
const ERRORS_IN_C = [
  "implicit-function-declaration",
  "implicit-int",
  "int-conversion",
  "incompatible-pointer-types",
  "incompatible-function-pointer-types",
  "return-type",
];

export const NO_TOOLCHAIN: Toolchain = { args: [], standard: undefined, dropsMachineFlags: false };

/** `ownsHeaders` is false if the answer's include folders are not those of the command. */
export function toolchainFrom(
  answer: CompilerAnswer,
  request: ToolchainRequest,
  ownsHeaders: boolean,
): Toolchain {
  const { macros, target } = answer;
  const isGcc = !macros.has("__clang__");
  const isCross = !isHostTriple(target);
  const pointerBytes = Number(macros.get("__SIZEOF_POINTER__") ?? 4);
  const choice = chooseTarget(target, pointerBytes, macros.get("__BYTE_ORDER__") === "__ORDER_BIG_ENDIAN__");
  const args = [
    ...(!isCross ? [] : isGcc ? [...choice.args, ...targetMacros(macros)] : [`--target=${target}`]),
    ...(ownsHeaders ? headerArguments(answer, request, isCross) : []),
    ...(isGcc ? leniencyOfGcc(request.isCxx, Number(macros.get("__GNUC__"))) : []),
  ];
  return {
    args,
    standard: defaultStandardOf(macros),
    dropsMachineFlags: isGcc && isCross && choice.isStandIn,
  };
}

/** The best that can be told from the name of a compiler that cannot be asked. */
export function guessToolchain(prefix: string | undefined, request: ToolchainRequest): Toolchain {
  const standard = request.isCxx ? "-std=gnu++17" : "-std=gnu17";
  const leniency = leniencyOfGcc(request.isCxx, 0);
  if (!prefix || !isTriple(prefix) || isHostTriple(prefix))
    return { ...NO_TOOLCHAIN, args: leniency, standard };
  const architecture = architectureOf(prefix);
  const is64Bit =
    architecture.includes("64") && !request.machineFlags.some((flag) => flag.startsWith("-march=rv32"));
  const { args, isStandIn } = chooseTarget(prefix, is64Bit ? 8 : 4, false);
  const macros = isStandIn ? [`-D__${architecture}__`, `-D__${architecture.toUpperCase()}__`] : [];
  const headers = prefix.includes("-linux") && request.usesSystemHeaders ? hostLibraryHeaders() : [];
  return { args: [...args, ...macros, ...headers, ...leniency], standard, dropsMachineFlags: isStandIn };
}

/** Without the target's C library, the host's declares much the same. Debian keeps part of it in a subfolder. */
function hostLibraryHeaders(): string[] {
  const folders = listFolder("/usr/include").filter(({ name }) => isHostTriple(name));
  return folders.flatMap(({ name }) => ["-idirafter", `/usr/include/${name}`]);
}

function headerArguments(answer: CompilerAnswer, request: ToolchainRequest, isCross: boolean): string[] {
  const folders = answer.includeFolders.filter((folder) => !BUILT_IN_HEADERS.test(folder));
  const cxx = folders.filter((folder) => CXX_HEADERS.test(folder));
  const c = folders.filter((folder) => !CXX_HEADERS.test(folder));
  const replacesC = c.length > 0 && (isCross || !c.every((folder) => FOUND_BY_LIBCLANG.test(folder)));
  // These stand in for -specs=nano.specs, which is never passed on.
  const nano = request.usesNewlibNano
    ? c.flatMap((folder) => [path.join(folder, "nano"), path.join(folder, "newlib-nano")])
    : [];
  const openMp = request.usesOpenMp
    ? answer.includeFolders.filter((folder) => isFile(path.join(folder, "omp.h")))
    : [];
  // -idirafter puts the C library behind libclang's built-in headers, where they expect it.
  const after = [...nano.filter(isFolder), ...(replacesC ? c : []), ...openMp];
  return [
    ...(replacesC ? ["-nostdlibinc"] : cxx.length > 0 ? ["-nostdinc++"] : []),
    ...cxx.flatMap((folder) => ["-cxx-isystem", folder]),
    ...after.flatMap((folder) => ["-idirafter", folder]),
    ...answer.frameworkFolders.flatMap((folder) => ["-iframework", folder]),
  ];
}

function targetMacros(macros: Map<string, string>): string[] {
  const taken = [...macros.keys()].filter((name) => !LIBCLANGS_OWN.test(name)).sort();
  return [
    macros.has("__CHAR_UNSIGNED__") ? "-funsigned-char" : "-fsigned-char",
    ...(macros.get("__ARM_SIZEOF_MINIMAL_ENUM") === "1" ? ["-fshort-enums"] : []),
    ...taken.flatMap((name) => [`-U${name.replace(/\(.*/, "")}`, `-D${name}=${macros.get(name)}`]),
  ];
}

function leniencyOfGcc(isCxx: boolean, major: number): string[] {
  return (isCxx ? ERRORS_IN_CXX : major < 14 ? ERRORS_IN_C : []).map((warning) => `-Wno-error=${warning}`);
}

function defaultStandardOf(macros: Map<string, string>): string {
  const cxx = macros.get("__cplusplus");
  const year = Number((cxx ?? macros.get("__STDC_VERSION__") ?? "1989").slice(0, 4));
  if (cxx) return `-std=gnu++${year < 2011 ? "98" : year > 2020 ? "2b" : year - 2000}`;
  return `-std=gnu${year < 1999 ? "89" : year > 2017 ? "2x" : String(year).slice(2)}`;
}
