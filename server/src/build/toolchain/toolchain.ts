import path from "node:path";
import { isFile, isFolder, listFolder } from "../../base/files/files.js";
import type { CompilerName } from "../flags/invocation.js";
import { isCompilersOwnFolder, isGccsOwnFolder } from "../flags/own-headers.js";
import type { CompilerInfo } from "./compiler-query.js";
import { traitFlags } from "./traits.js";
import { architectureOf, chooseTarget, isHostTriple, isTriple } from "./triple.js";

/** The arguments that make libclang behave like the build's compiler. */
export interface Toolchain {
  /** These go first, so that the command's own arguments override them. */
  args: string[];
  /** The compiler's default `-std`, for a command that has none. */
  standard: string | undefined;
  /** Whether the command's `-m` flags are for an architecture that libclang lacks. */
  dropsMachineFlags: boolean;
}

/** The parts of a command that affect its toolchain. */
export interface ToolchainRequest {
  isCxx: boolean;
  /** Flags that select a target or system header folders. */
  systemFlags: string[];
  machineFlags: string[];
  usesSystemHeaders: boolean;
  usesOpenMp: boolean;
  usesNewlibNano: boolean;
}

const CXX_HEADERS = /[\\/]c\+\+(?:[\\/]|$)/;
const FOUND_BY_LIBCLANG = /^\/usr\/(?:local\/)?include(?:\/[^/]+-linux-[^/]+)?$/;

/**
 * Macros not copied from the compiler: its identity, language features, and those that libclang derives from flags
 * and types.
 */
const LIBCLANG_MACROS =
  /^__(?:GNU|GXX|GCC|VERSION|STDC|cplusplus|cpp_|has_|ATOMIC|B?FLT|DBL|LDBL|DEC|FP_FAST|SIZEOF_|SIZE_|PTRDIFF_|WCHAR_|WINT_|CHAR(?:8|16|32)_|SIG_ATOMIC|ORDER_|BYTE_ORDER|FLOAT_WORD|BIGGEST_|OPTIMIZE|NO_INLINE|EXCEPTIONS|DEPRECATED|STRICT_ANSI|FINITE_MATH|PRAGMA_|HAVE_SPEC|REGISTER_PREFIX|USER_LABEL|GLIBCXX_|BITINT|SSP|pi[ce]_|PI[CE]_|CHAR_|SCHAR_|SHRT_|LONG_|INT_(?:MAX|WIDTH)|U?INTMAX|\w+_WIDTH__|\w*(?:FRACT|ACCUM)_|\w+_[FI]BIT__|(?:std|fast|this)call|cdecl|declspec|SEG_)|^_STDC_PREDEF|^[a-z]/;

/** Diagnostics that are errors in clang, but at most warnings in GCC. */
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

/** Keywords of avr-gcc. Clang has `__flash`, but does not let pointers to it convert as GCC does. */
const AVR_KEYWORDS = [
  ...["__memx", "__flash", ...[1, 2, 3, 4, 5].map((bank) => `__flash${bank}`)].flatMap((space) => [
    `-U${space}`,
    `-D${space}=`,
  ]),
  "-D__int24=long",
  "-D__uint24=unsigned long",
];
/** The type of msp430-elf-gcc's large pointers, in which its own macros are spelled too. */
const MSP430_KEYWORDS = ["-D__int20=long", "-D__int20__=long"];
/** What code tests to tell Keil's armclang from other builds of Clang. */
const ARMCLANG_MACROS = ["__ARMCC_VERSION", "__ARMCOMPILER_VERSION"];
const ARMCLANG_VERSION = "6190004";

export const NO_TOOLCHAIN: Toolchain = { args: [], standard: undefined, dropsMachineFlags: false };

/** `useHeaders` is false if the compiler's include folders do not apply to the command. */
export function toolchainFrom(info: CompilerInfo, request: ToolchainRequest, useHeaders: boolean): Toolchain {
  const { macros, target } = info;
  const isGcc = !macros.has("__clang__");
  const isCross = !isHostTriple(target);
  const pointerBytes = Number(macros.get("__SIZEOF_POINTER__") ?? 4);
  const choice = chooseTarget(target, pointerBytes, macros.get("__BYTE_ORDER__") === "__ORDER_BIG_ENDIAN__");
  const isStandIn = isGcc && isCross && choice.isSubstitute;
  const args = [
    ...(!isCross ? [] : isGcc ? [...choice.args, ...targetMacros(macros)] : [`--target=${target}`]),
    ...(isGcc ? gccFlags(target, isStandIn, request) : []),
    ...ARMCLANG_MACROS.flatMap((name) => (macros.has(name) ? `-D${name}=${macros.get(name)}` : [])),
    ...(useHeaders ? headerArguments(info, request, isCross) : []),
    ...(isGcc ? lenientFlags(request.isCxx, Number(macros.get("__GNUC__"))) : []),
  ];
  return {
    args,
    standard: defaultStandardOf(macros),
    dropsMachineFlags: isStandIn,
  };
}

/** Guesses a toolchain from the name of a compiler that cannot be queried. */
export function guessToolchain(name: CompilerName | undefined, request: ToolchainRequest): Toolchain {
  const { prefix = "", family } = name ?? {};
  const standard = request.isCxx ? "-std=gnu++17" : "-std=gnu17";
  const warningFlags = lenientFlags(request.isCxx, 0);
  const identity = name?.isArmclang ? ARMCLANG_MACROS.map((macro) => `-D${macro}=${ARMCLANG_VERSION}`) : [];
  const ownFlags = (isStandIn: boolean): string[] =>
    family === "gcc" ? gccFlags(prefix, isStandIn, request) : identity;
  if (!isTriple(prefix) || isHostTriple(prefix))
    return { ...NO_TOOLCHAIN, args: [...ownFlags(false), ...warningFlags], standard };
  const architecture = architectureOf(prefix);
  const is64Bit =
    architecture.includes("64") && !request.machineFlags.some((flag) => flag.startsWith("-march=rv32"));
  const { args, isSubstitute } = chooseTarget(prefix, is64Bit ? 8 : 4, false);
  const macros = isSubstitute ? [`-D__${architecture}__`, `-D__${architecture.toUpperCase()}__`] : [];
  const headers = prefix.includes("-linux") && request.usesSystemHeaders ? hostLibraryHeaders(false) : [];
  return {
    args: [...args, ...macros, ...ownFlags(isSubstitute), ...headers, ...warningFlags],
    standard,
    dropsMachineFlags: isSubstitute,
  };
}

function gccFlags(target: string, isStandIn: boolean, { isCxx }: ToolchainRequest): string[] {
  const architecture = architectureOf(target);
  return [
    ...traitFlags({ dialect: "gcc", isStandIn }),
    ...(architecture === "avr" ? AVR_KEYWORDS : architecture === "msp430" ? MSP430_KEYWORDS : []),
    ...(architecture === "avr" && !isCxx ? ["-ffixed-point"] : []),
  ];
}

/**
 * The host's C library substitutes for the target's. Debian keeps part of it in a multiarch subfolder. For a target
 * with an operating system, libclang finds the rest by itself.
 */
export function hostLibraryHeaders(isBareMetal: boolean): string[] {
  const all = listFolder("/usr/include");
  const folders = all.flatMap(({ name }) => (isHostTriple(name) ? `/usr/include/${name}` : []));
  if (isBareMetal && all.length > 0) folders.push("/usr/include");
  return folders.flatMap((folder) => ["-idirafter", folder]);
}

function headerArguments(info: CompilerInfo, request: ToolchainRequest, isCross: boolean): string[] {
  const folders = info.includeFolders.filter((folder) => !isCompilersOwnFolder(folder));
  const cxx = folders.filter((folder) => CXX_HEADERS.test(folder));
  const c = folders.filter((folder) => !CXX_HEADERS.test(folder));
  const replacesC = c.length > 0 && (isCross || !c.every((folder) => FOUND_BY_LIBCLANG.test(folder)));
  // These folders replace -specs=nano.specs, which is never passed on.
  const nano = request.usesNewlibNano
    ? c.flatMap((folder) => [path.join(folder, "nano"), path.join(folder, "newlib-nano")])
    : [];
  const own = info.includeFolders.filter(
    (folder) => isGccsOwnFolder(folder) || (request.usesOpenMp && isFile(path.join(folder, "omp.h"))),
  );
  // -idirafter puts the C library after libclang's built-in headers, where their #include_next expects it.
  const after = [...nano.filter(isFolder), ...(replacesC ? c : []), ...own];
  return [
    ...(replacesC ? ["-nostdlibinc"] : cxx.length > 0 ? ["-nostdinc++"] : []),
    ...cxx.flatMap((folder) => ["-cxx-isystem", folder]),
    ...after.flatMap((folder) => ["-idirafter", folder]),
    ...info.frameworkFolders.flatMap((folder) => ["-iframework", folder]),
  ];
}

function targetMacros(macros: Map<string, string>): string[] {
  const copied = [...macros.keys()].filter((name) => !LIBCLANG_MACROS.test(name)).sort();
  return [
    macros.has("__CHAR_UNSIGNED__") ? "-funsigned-char" : "-fsigned-char",
    ...(macros.get("__ARM_SIZEOF_MINIMAL_ENUM") === "1" ? ["-fshort-enums"] : []),
    ...copied.flatMap((name) => [`-U${name.replace(/\(.*/, "")}`, `-D${name}=${macros.get(name)}`]),
  ];
}

/** Turns Clang's errors into warnings where GCC `major` does not fail. */
export function lenientFlags(isCxx: boolean, major: number): string[] {
  return (isCxx ? ERRORS_IN_CXX : major < 14 ? ERRORS_IN_C : []).map((warning) => `-Wno-error=${warning}`);
}

function defaultStandardOf(macros: Map<string, string>): string {
  const cxx = macros.get("__cplusplus");
  const year = Number((cxx ?? macros.get("__STDC_VERSION__") ?? "1989").slice(0, 4));
  if (cxx) return `-std=gnu++${year < 2011 ? "98" : year > 2020 ? "2b" : year - 2000}`;
  return `-std=gnu${year < 1999 ? "89" : year > 2017 ? "2x" : String(year).slice(2)}`;
}
