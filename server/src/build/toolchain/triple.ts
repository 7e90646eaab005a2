/** The architectures that every supported libclang can parse for. */
const KNOWN_TO_CLANG =
  /^(?:x86_64|amd64|i[3-6]86|aarch64(?:_be)?|arm64(?:e|_32)?|(?:arm|thumb)(?:eb|v\w+)?|riscv(?:32|64)|mips\w*|(?:powerpc|ppc)(?:64)?(?:le)?|sparc(?:64|v9|el)?|s390x|avr|msp430|wasm(?:32|64)|hexagon|m68k|bpf(?:e[bl])?)$/;
const OTHER_ARCHITECTURES =
  /^(?:xtensa|loongarch\d+|microblaze(?:el)?|nios2|or1k|sh[2-4]?|rl78|rx|v850|tricore|arc|csky|alpha|hppa|ia64|bfin|h8300|lm32|nds32\w*|riscv)$/;
const HOST_ARCHITECTURES: Record<string, RegExp> = {
  x64: /^(?:x86_64|amd64)$/,
  ia32: /^i[3-6]86$/,
  arm64: /^(?:aarch64|arm64)$/,
  ppc64: /^(?:powerpc|ppc)64/,
  loong64: /^loongarch64$/,
};
const HOST_SYSTEMS: Record<string, RegExp> = {
  linux: /-linux(?!-android)/,
  darwin: /-apple-(?:darwin|macos)/,
  win32: /-windows-msvc/,
};

export function architectureOf(triple: string): string {
  return triple.split("-", 1)[0]!;
}

/** Whether the prefix of a compiler's name is a target, as `arm-none-eabi` is and `musl` is not. */
export function isTriple(prefix: string): boolean {
  return KNOWN_TO_CLANG.test(architectureOf(prefix)) || OTHER_ARCHITECTURES.test(architectureOf(prefix));
}

export function isHostTriple(triple: string): boolean {
  const architecture = HOST_ARCHITECTURES[process.arch] ?? new RegExp(`^${process.arch}`);
  const system = HOST_SYSTEMS[process.platform] ?? new RegExp(process.platform);
  return architecture.test(architectureOf(triple)) && system.test(triple);
}

export interface TargetChoice {
  args: string[];
  /** Whether another architecture is substituted, so that the command's `-m` flags do not apply. */
  isSubstitute: boolean;
}

/** For an architecture that clang lacks, substitutes one with the same pointer size and byte order. */
export function chooseTarget(triple: string, pointerBytes: number, isBigEndian: boolean): TargetChoice {
  // A RISC-V compiler targets both 32 and 64 bits, whatever its name.
  const named = triple.replace(/^riscv(?:32|64)?(?=-)/, `riscv${pointerBytes * 8}`);
  if (KNOWN_TO_CLANG.test(architectureOf(named))) return { args: [`--target=${named}`], isSubstitute: false };
  const [architecture, ...ownMacros] = substituteFor(pointerBytes, isBigEndian);
  const system = triple.includes("-linux") ? "unknown-linux-gnu" : "unknown-elf";
  return {
    args: [`--target=${architecture}-${system}`, ...ownMacros.map((name) => `-U${name}`)],
    isSubstitute: true,
  };
}

function substituteFor(pointerBytes: number, isBigEndian: boolean): string[] {
  if (pointerBytes <= 2) return ["msp430", "__MSP430__", "MSP430"];
  if (!isBigEndian) return [`riscv${pointerBytes * 8}`, "__riscv"];
  const macros = [
    "__powerpc__",
    "__powerpc64__",
    "__ppc__",
    "__PPC__",
    "__PPC64__",
    "__POWERPC__",
    "_ARCH_PPC",
  ];
  return [pointerBytes === 8 ? "powerpc64" : "powerpc", ...macros];
}
