// Translates the command lines of IAR's, Keil's and SDCC's compilers to GCC syntax. What selects a target becomes an
// `-m` flag, which toolchain/vendors.ts reads.
import type { VendorDialect } from "../../syntax/vendor-syntax.js";

interface Syntax {
  /** Options whose value follows, after `=`, or joined to a one-letter name. */
  withValue: Record<string, (value: string) => string[]>;
  /** The others, with replacement patterns. */
  plain: [RegExp, ...string[]][];
}

const as =
  (flag: string) =>
  (value: string): string[] => [flag, value];
const folders = (flag: string) => (list: string) =>
  list.split(/[,;]/).flatMap((folder) => [flag, folder.trim()]);
const COMMON = { "-D": as("-D"), "-U": as("-U"), "-I": as("-I"), "-o": as("-o") };

const SYNTAX: Record<Exclude<VendorDialect, "c51">, Syntax> = {
  iar: {
    withValue: {
      ...COMMON,
      "--output": as("-o"),
      "--preinclude": as("-include"),
      "--system_include_dir": as("-idirafter"),
      "--cpu": armCpu,
      "--fpu": armFpu,
      "--cpu_mode": (mode) => [/^t/.test(mode) ? "-mthumb" : "-marm"],
      "--endian": (order) => (/^b/.test(order) ? ["-mbig-endian"] : []),
      "--core": (core) => (/^rv64/i.test(core) ? ["-m64"] : []),
      "--dlib_config": (config) => [`-D_DLIB_CONFIG_FILE="${dlibConfigFile(config)}"`],
    },
    plain: [
      [/^--e{0,2}c\+\+$/, "-x", "c++"],
      [/^--c89$/, "-std=gnu89"],
      [/^--(thumb|arm|cmse)$/, "-m$1"],
      [/^--char_is_((?:un)?signed)$/, "-f$1-char"],
      [/^--enum_is_int$/, "-fno-short-enums"],
      [/^--no_(exceptions|rtti)$/, "-fno-$1"],
      [/^--no_system_include$/, "-nostdlibinc"],
      [/^--no_warnings$/, "-w"],
    ],
  },
  armcc: {
    withValue: {
      ...COMMON,
      "-I": folders("-I"),
      "-J": folders("-idirafter"),
      "--preinclude": as("-include"),
      "--cpu": armCpu,
      "--fpu": armFpu,
    },
    plain: [
      [/^--cpp$/, "-x", "c++"],
      [/^--cpp11$/, "-x", "c++", "-std=gnu++11"],
      [/^--c9([09])$/, "-std=gnu9$1"],
      [/^--gnu$/, "-fgnuc-version=4.7"],
      [/^--(thumb|arm)$/, "-m$1"],
      [/^--bi(?:gend)?$/, "-mbig-endian"],
      [/^--((?:un)?signed)_chars$/, "-f$1-char"],
      [/^--enum_is_int$/, "-fno-short-enums"],
      [/^--wchar32$/, "-fno-short-wchar"],
      [/^-W$/, "-w"],
    ],
  },
  sdcc: {
    withValue: {
      ...COMMON,
      "--include": as("-include"),
      "-m": (port) => [`-march=${port}`],
      "-p": (processor) => [`-mcpu=${processor}`],
      "--std": (standard) => sdccStandard(standard),
    },
    plain: [
      [/^--(model-\w+|stack-auto|xstack|use-non-free)$/, "-m$1"],
      [/^--f((?:un)?signed-char)$/, "-f$1"],
      [/^--nostdinc$/, "-nostdinc"],
      [/^-Wp,.*/, "$&"],
    ],
  },
};

const RESPONSE_FILE: Partial<Record<VendorDialect, RegExp>> = { iar: /^-f$/, armcc: /^--via(?:=(.+))?$/ };

/** Spells a vendor's options for response files as `@file`. */
export function withVendorResponseFiles(args: readonly string[], dialect: VendorDialect): string[] {
  const words: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const found = RESPONSE_FILE[dialect]?.exec(args[at]!);
    words.push(found ? `@${found[1] ?? args[++at] ?? ""}` : args[at]!);
  }
  return words;
}

/** Options that do not affect a parse are dropped, and their values with them, since those are no options. */
export function translateVendor(args: readonly string[], dialect: VendorDialect): string[] {
  if (dialect === "c51") return translateC51(args);
  const { withValue, plain } = SYNTAX[dialect];
  const translated: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const word = dialect === "sdcc" ? args[at]!.replace(/^--std-/, "--std=") : args[at]!;
    const [, name = "", joined] = /^(--[\w-]+|-\w)=?(.*)$/s.exec(word) ?? [];
    const [pattern, ...flags] = plain.find(([each]) => each.test(word)) ?? [];
    if (pattern) translated.push(...flags.map((flag) => word.replace(pattern, flag)));
    else if (Object.hasOwn(withValue, name))
      translated.push(...withValue[name]!(joined || (args[++at] ?? "")));
  }
  return translated;
}

/** Its options are words such as `DEFINE (A, B=1)`, in any case and with short forms. */
function translateC51(args: readonly string[]): string[] {
  return [...args.join(" ").matchAll(/\b(DEFINE|DF|INCDIR|ID)\s*\(([^)]*)\)/gi)].flatMap(([, name, list]) =>
    /^I/i.test(name!)
      ? folders("-I")(list!.replaceAll("\\", "/"))
      : list!.split(",").map((macro) => `-D${macro.trim().replace(/\s*=\s*/, "=")}`),
  );
}

/** `Cortex-M4`, with `F`, `.fp` or `.fp.dp` for a unit for floating point, or an architecture such as `7E-M`. */
function armCpu(written: string): string[] {
  const [name = "", ...features] = written.toLowerCase().split(".");
  const fpu = features.includes("dp")
    ? "vfpv5_d16"
    : features.includes("fp") || /m\d+f$/.test(name)
      ? "vfpv4_sp"
      : "";
  const cpu = name.replace(/(?<=m\d+)f$/, "").replace("+", "plus");
  return [/^\d/.test(cpu) ? `-march=armv${cpu.replace(/^6s/, "6")}` : `-mcpu=${cpu}`, ...armFpu(fpu)];
}

function armFpu(written: string): string[] {
  const [, version, variant] = /^v?fpv(\d)[-_]?(.*)$/i.exec(written) ?? [];
  if (!version) return [];
  const isSingle = /sp/i.test(variant!);
  const fpu =
    version === "5" ? `fpv5${isSingle ? "-sp" : ""}-d16` : isSingle ? "fpv4-sp-d16" : `vfpv${version}`;
  return [`-mfpu=${fpu}`, "-mfloat-abi=hard"];
}

function dlibConfigFile(config: string): string {
  const name = config.replace(/^.*[\\/]/, "");
  return name.includes(".") ? name : `DLib_Config_${name.charAt(0).toUpperCase()}${name.slice(1)}.h`;
}

function sdccStandard(standard: string): string[] {
  const year = /^(?:sdcc|c)(\d\w)$/.exec(standard)?.[1];
  return year ? [`-std=gnu${year === "95" ? "89" : year}`] : [];
}
