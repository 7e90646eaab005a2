import type { VendorDialect } from "../../syntax/vendor-syntax.js";

/** How the build's compiler differs from libclang in ways that no flag of Clang's can express. */
export interface CompilerTraits {
  dialect?: "gcc" | VendorDialect;
  /** Another architecture is parsed for than the compiler's. */
  isStandIn?: boolean;
}

// Traits travel as warning flags, which Clang ignores. So they are part of every key that a command's arguments are.
const PREFIX = "-Wno-clindex-";

export function traitFlags({ dialect, isStandIn }: CompilerTraits): string[] {
  return [...(dialect ? [PREFIX + dialect] : []), ...(isStandIn ? [`${PREFIX}stand-in`] : [])];
}

export function isTraitFlag(flag: string): boolean {
  return flag.startsWith(PREFIX);
}

export function traitsOf(args: readonly string[]): CompilerTraits {
  const written = args.filter(isTraitFlag).map((flag) => flag.slice(PREFIX.length));
  const dialect = (["gcc", "iar", "armcc", "c51", "sdcc"] as const).find((known) => written.includes(known));
  return { dialect, isStandIn: written.includes("stand-in") };
}

export function vendorOf({ dialect }: CompilerTraits): VendorDialect | undefined {
  return dialect === "gcc" ? undefined : dialect;
}
