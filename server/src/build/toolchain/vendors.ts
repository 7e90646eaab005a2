import path from "node:path";
import { isFolder } from "../../base/files/files.js";
import { realPath } from "../../base/files/paths.js";
import type { VendorDialect } from "../../syntax/vendor-syntax.js";
import type { CompilerInfo } from "./compiler-query.js";
import { hostLibraryHeaders, lenientFlags, type Toolchain, type ToolchainRequest } from "./toolchain.js";
import { traitFlags } from "./traits.js";

/** What is known of a vendor's compiler. */
export interface Vendor {
  dialect: VendorDialect;
  /** From its name, as `arm` in `iccarm`. */
  architecture: string | undefined;
  /** Undefined if it is not installed. */
  program: string | undefined;
  /** Only SDCC is asked. The others need a licence to run. */
  info?: CompilerInfo;
}

interface Description {
  target: keyof typeof TARGETS;
  /** As for `-D`. */
  macros: string[];
  /** Relative to the folder of the program. */
  headers: string[];
}

const TARGETS = {
  arm: ["--target=arm-none-eabi", "-fshort-enums"],
  /** Stands in for any target with a 16-bit `int` and no alignment. */
  narrow: ["--target=avr", ...["AVR", "__AVR", "__AVR__", "__flash"].map((name) => `-U${name}`)],
  msp430: ["--target=msp430"],
  riscv32: ["--target=riscv32-unknown-elf"],
  riscv64: ["--target=riscv64-unknown-elf"],
  wide: ["--target=riscv32-unknown-elf", "-U__riscv"],
};

const hidden = (keywords: string): string[] =>
  keywords
    .trim()
    .split(/\s+/)
    .map((keyword) => `${keyword}=`);
const ATTRIBUTES = ["__weak=__attribute__((__weak__))", "__packed=__attribute__((__packed__))"];

const IAR_KEYWORDS = [
  ...hidden(`
    __no_init __root __ramfunc __intrinsic __nounwind __task __stackless __interwork __arm __thumb __irq __fiq __swi
    __svc __nested __absolute __big_endian __little_endian __no_alloc __no_alloc16 __ro_placement __naked __exception
    __interrupt __fast_interrupt __monitor __raw __persistent __saddr __sfr __tiny __near __far __huge __eeprom __io
    __ext_io __flash __tinyflash __farflash __hugeflash __generic __regvar __nearfunc __farfunc __near_func
    __far_func __banked_func __callt __data16 __data20 __data24 __data32 __data __idata __bdata __pdata __xdata
    __code __spec_string __cmse_nonsecure_call __cmse_nonsecure_entry __machine __supervisor __user
  `),
  ...ATTRIBUTES,
  "__noreturn=__attribute__((__noreturn__))",
  "__bit=_Bool",
  "__ALIGNOF__=__alignof__",
  "__INTADDR__(address)=((__INTPTR_TYPE__)(address))",
  ...["section", "segment"].flatMap((kind) => [
    `__${kind}_begin(name)=((void *)0)`,
    `__${kind}_end(name)=((void *)0)`,
    `__${kind}_size(name)=((__SIZE_TYPE__)0)`,
  ]),
  ...["__sfb", "__sfe"].map((name) => `${name}(name)=((void *)0)`),
  // Its library's headers name the types by these.
  ...["SIZE", "PTRDIFF", "WCHAR", "INTPTR", "UINTPTR", "INTMAX", "UINTMAX"]
    .concat([8, 16, 32, 64].flatMap((bits) => [`INT${bits}`, `UINT${bits}`]))
    .map((type) => `__${type}_T_TYPE__=__${type}_TYPE__`),
];

const ARMCC_KEYWORDS = [
  ...hidden(`
    __irq __pure __softfp __value_in_regs __writeonly __global_reg(n) __svc(n) __swi(n) __smc(n) __svc_indirect(n)
    __svc_indirect_r7(n) __declspec(x) __promise(x)
  `),
  ...ATTRIBUTES,
  "__forceinline=__inline",
  "__align(n)=__attribute__((__aligned__(n)))",
  "__int64=long long",
  "__ALIGNOF__=__alignof__",
];

const sfrTypes = (prefix: string): string[] =>
  [
    "bit=_Bool",
    "sbit=volatile _Bool",
    "sfr=volatile unsigned char",
    "sfr16=volatile unsigned int",
    "sfr32=volatile unsigned long",
  ].map((macro) => prefix + macro);

const SDCC_KEYWORDS = [
  ...hidden(`
    __data __idata __pdata __xdata __code __near __far __eeprom __critical __naked __reentrant __banked __nonbanked
    __wparam __shadowregs __trap __smallc __raisonance __iar __cosmic __z88dk_fastcall __z88dk_callee __at(...)
    __interrupt(...) __using(...) __sdcccall(...) __preserves_regs(...) __z88dk_params_offset(...)
    __z88dk_shortcall(...)
  `),
  ...sfrTypes("__"),
];

const C51_KEYWORDS = [
  ...hidden("data bdata idata pdata xdata code far small compact large reentrant alien"),
  ...sfrTypes(""),
];

const DESCRIPTIONS: Record<VendorDialect, (vendor: Vendor, request: ToolchainRequest) => Description> = {
  iar: ({ architecture = "arm" }, { machineFlags, isCxx }) => {
    const riscv = machineFlags.includes("-m64") ? "riscv64" : "riscv32";
    const targets = { arm: "arm", 430: "msp430", riscv, rx: "wide", rh850: "wide", v850: "wide" } as const;
    const identity = ["__IAR_SYSTEMS_ICC__=9", "__VER__=9040001", `__ICC${architecture.toUpperCase()}__`];
    return {
      target: targets[architecture as keyof typeof targets] ?? "narrow",
      macros: [...identity, ...(architecture === "arm" ? iarArmMacros(machineFlags) : []), ...IAR_KEYWORDS],
      headers: [...(isCxx ? ["../inc/cpp"] : []), "../inc/c", "../inc/dlib/c", "../inc/dlib", "../inc"],
    };
  },
  armcc: (_, { machineFlags }) => ({
    target: "arm",
    macros: [
      "__CC_ARM",
      "__ARMCC_VERSION=5060960",
      "__EDG__",
      ...armccMacros(machineFlags),
      ...ARMCC_KEYWORDS,
    ],
    headers: ["../include"],
  }),
  c51: () => ({
    target: "narrow",
    macros: ["__C51__=960", "__CX51__=960", "__KEIL__", ...C51_KEYWORDS],
    headers: ["../INC"],
  }),
  sdcc: ({ info }, { machineFlags }) => {
    const port = valueOf(machineFlags, "-march=") ?? "mcs51";
    const model = (valueOf(machineFlags, "-mmodel-") ?? "small").toUpperCase();
    const reported = [...(info?.macros ?? [])].flatMap(([name, value]) =>
      /^__STDC(?:_VERSION|_HOSTED|_UTF_\d+)?__$/.test(name) ? [] : `${name}=${value}`,
    );
    const assumed = ["__SDCC=4_2_0", "__SDCC_VERSION_MAJOR=4", "__SDCC_VERSION_MINOR=2", "SDCC=420"];
    return {
      target: "narrow",
      macros: [
        ...(info ? reported.sort() : [...assumed, `__SDCC_${port}`, `__SDCC_MODEL_${model}`]),
        ...SDCC_KEYWORDS,
      ],
      headers: info?.includeFolders ?? [`../share/sdcc/include/${port}`, "../share/sdcc/include"],
    };
  },
};

export function vendorToolchain(vendor: Vendor, request: ToolchainRequest): Toolchain {
  const { dialect, program, info } = vendor;
  const { target, macros, headers } = DESCRIPTIONS[dialect](vendor, request);
  const own = program ? headers.map((folder) => realPath(path.resolve(realPath(program), "..", folder))) : [];
  const folders = [...new Set(own.filter(isFolder))];
  const library =
    folders.length > 0 ? folders.flatMap((folder) => ["-idirafter", folder]) : hostLibraryHeaders(true);
  return {
    args: [
      ...TARGETS[target],
      ...traitFlags({ dialect, isStandIn: target !== "arm" }),
      // Portable code tests for GCC and Clang first.
      ...["-fgnuc-version=0", "-U__clang__", "-U__llvm__"],
      // The vendor's stdint.h and stdarg.h depend on its built-ins. With this, libclang's do not go on to them.
      ...["-ffreestanding", dialect === "c51" ? "-fsigned-char" : "-funsigned-char"],
      ...(dialect === "armcc" ? ["-fshort-wchar"] : []),
      ...macros.map((macro) => `-D${macro}`),
      // SDCC's own are plain C.
      info && folders.length > 0 ? "-nostdinc" : "-nostdlibinc",
      ...(request.usesSystemHeaders ? library : []),
      ...lenientFlags(request.isCxx, 0),
    ],
    standard: request.isCxx ? "-std=gnu++17" : "-std=gnu17",
    dropsMachineFlags: target !== "arm",
  };
}

/** The flags with which SDCC is asked for its macros, in its own syntax. */
export function sdccQueryFlags({ machineFlags }: ToolchainRequest): string[] {
  return machineFlags.flatMap((flag) => {
    const [, kind, value] = /^-m(arch|cpu)=(\w+)$/.exec(flag) ?? [];
    if (value) return (kind === "arch" ? "-m" : "-p") + value;
    return /^-m(?:model-\w+|stack-auto|xstack|use-non-free)$/.test(flag) ? `--${flag.slice(2)}` : [];
  });
}

/** The architecture of a Cortex-M processor, as `7E_M`. */
function architectureOfCortex(machineFlags: string[]): string | undefined {
  const number = /^cortex-m(\d+)/.exec(valueOf(machineFlags, "-mcpu=") ?? "")?.[1];
  if (number === undefined) return undefined;
  return { 0: "6S_M", 1: "6S_M", 3: "7_M", 4: "7E_M", 7: "7E_M", 23: "8_M_BASE" }[number] ?? "8_M_MAIN";
}

function iarArmMacros(machineFlags: string[]): string[] {
  const cores = {
    "6S_M": "6M",
    "7_M": "7M",
    "7E_M": "7EM",
    "8_M_BASE": "8M_BASELINE",
    "8_M_MAIN": "8M_MAINLINE",
  };
  const core = cores[architectureOfCortex(machineFlags) as keyof typeof cores] as string | undefined;
  const isBigEndian = machineFlags.includes("-mbig-endian");
  return [
    ...(core ? [`__ARM${core}__=${11 + Object.values(cores).indexOf(core)}`, `__CORE__=__ARM${core}__`] : []),
    ...(core ? ["__ARM_PROFILE_M__"] : []),
    ...(valueOf(machineFlags, "-mfpu=") ? ["__ARMVFP__=4"] : []),
    ...(isBigEndian ? ["__LITTLE_ENDIAN__=0"] : []),
    `__CPU_MODE__=${core || machineFlags.includes("-mthumb") ? 1 : 2}`,
  ];
}

function armccMacros(machineFlags: string[]): string[] {
  const architecture = architectureOfCortex(machineFlags);
  const cpu = valueOf(machineFlags, "-mcpu=")?.toUpperCase().replace(/\W/g, "_");
  return [
    ...(cpu ? [`__TARGET_CPU_${cpu}`] : []),
    ...(architecture ? [`__TARGET_ARCH_${architecture}`, "__TARGET_PROFILE_M"] : []),
    valueOf(machineFlags, "-mfpu=") ? "__TARGET_FPU_VFP" : "__TARGET_FPU_SOFTVFP",
    ...(machineFlags.includes("-mbig-endian") ? ["__BIG_ENDIAN"] : []),
  ];
}

function valueOf(flags: string[], prefix: string): string | undefined {
  return flags.findLast((flag) => flag.startsWith(prefix))?.slice(prefix.length);
}
