import { wordSet } from "./options.js";

/** Options whose value may be joined or follow, with their GCC spelling. The longest names come first. */
const WITH_VALUE: [name: string, gcc: string][] = [
  ["external:I", "-isystem"],
  ["imsvc", "-isystem"],
  ["FI", "-include"],
  ["D", "-D"],
  ["U", "-U"],
  ["I", "-I"],
];
const IGNORED_WITH_VALUE = wordSet(
  "Fd: Fe: Fp: Fi: sourceDependencies scanDependencies ifcOutput ifcSearchDir ifcMap",
);
const RUNTIME = /^M([DT])(d?)$/;
const STANDARDS: Record<string, string> = { "c++latest": "c++2b", "c++23preview": "c++2b", clatest: "c2x" };
const PLAIN = new Map<string, string[]>(
  Object.entries({
    TC: ["-x", "c"],
    TP: ["-x", "c++"],
    J: ["-funsigned-char"],
    X: ["-nostdlibinc"],
    GR: ["-frtti"],
    "GR-": ["-fno-rtti"],
    O1: ["-Os"],
    O2: ["-O2"],
    Ox: ["-O2"],
    w: ["-w"],
    W0: ["-w"],
    W1: ["-Wall"],
    W2: ["-Wall"],
    W3: ["-Wall"],
    W4: ["-Wall", "-Wextra"],
    Wall: ["-Wall", "-Wextra"],
    Zp: ["-fpack-struct=1"],
    "Zc:char8_t": ["-fchar8_t"],
    "Zc:char8_t-": ["-fno-char8_t"],
    "Zc:twoPhase-": ["-fdelayed-template-parsing"],
    "permissive-": ["-fno-delayed-template-parsing"],
    "fp:fast": ["-ffast-math"],
    "arch:SSE2": ["-msse2"],
    "arch:AVX": ["-mavx"],
    "arch:AVX2": ["-mavx2", "-mfma"],
    "arch:AVX512": ["-march=skylake-avx512"],
    openmp: ["-fopenmp"],
  }),
);
/** clang-cl takes these in GCC syntax. */
const SHARED_WITH_GCC =
  /^(?:--target=|-m(?:32|64|arch=|sse|avx|no-)|-f(?:no-)?(?:ms-|delayed-|sanitize=)|-W[a-z][a-z-]|-std=)/;

/** Translates `cl.exe` or `clang-cl` arguments to GCC syntax, dropping those that do not affect a parse. */
export function translateMsvc(args: readonly string[], source: string): string[] {
  const hasWindowsHeaders = process.platform === "win32" || args.some((word) => /^[-/]imsvc/.test(word));
  // Without Microsoft's headers, keep the host target, which at least finds a standard library.
  const target = hasWindowsHeaders && process.platform !== "win32" ? ["--target=x86_64-pc-windows-msvc"] : [];
  // C++14 is MSVC's default. A later /std overrides it, and `ArgumentCleaner` drops it for a C file.
  return [...target, "-fms-extensions", "-std=c++14", ...translateMsvcFlags(args, source)];
}

/** The same, without the compiler's defaults. */
export function translateMsvcFlags(args: readonly string[], source: string): string[] {
  const translated: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const word = args[at]!;
    const option = word.slice(1);
    if (word === "--" || option === "link") break;
    // A POSIX path such as /Users/me/a.c looks like an option.
    if (!/^[-/]/.test(word) || word === source) continue;
    const [name, gcc] = WITH_VALUE.find(([name]) => option.startsWith(name)) ?? [];
    if (name && gcc) {
      const value = option.slice(name.length) || (args[++at] ?? "");
      translated.push(gcc, gcc === "-D" ? value.replace(/^(\w+)#/, "$1=") : value);
    } else if (option === "Xclang" || option === "target") {
      translated.push(`-${option}`, args[++at] ?? "");
    } else if (option === "reference") {
      if (args[++at]?.includes("=")) translated.push(`-fmodule-file=${args[at]}`);
    } else if (option.startsWith("Fo")) {
      translated.push("-o", option.replace(/^Fo:?/, "") || (args[++at] ?? ""));
    } else if (IGNORED_WITH_VALUE.has(option)) {
      at++;
    } else {
      translated.push(...translateFlag(word));
    }
  }
  return translated;
}

function translateFlag(word: string): string[] {
  const option = word.slice(1);
  const plain = PLAIN.get(option);
  if (plain) return plain;
  if (option.startsWith("clang:")) return [option.slice("clang:".length)];
  if (/^std[:=]/.test(option)) return [`-std=${STANDARDS[option.slice(4)] ?? option.slice(4)}`];
  if (/^T[cp]./.test(option)) return ["-x", option[1] === "c" ? "c" : "c++"];
  if (/^Zp\d+$/.test(option)) return [`-fpack-struct=${option.slice(2)}`];
  const [, linkage, debug] = RUNTIME.exec(option) ?? [];
  if (linkage) return ["-D_MT", ...(linkage === "D" ? ["-D_DLL"] : []), ...(debug ? ["-D_DEBUG"] : [])];
  return SHARED_WITH_GCC.test(word) ? [word] : [];
}
