/**
 * As `process.platform` and `process.arch`. The libclang bindings read structs at their 64-bit little-endian
 * offsets, and of such systems only these have binaries of both koffi and libsql.
 */
export const SUPPORTED_PLATFORMS = ["linux-x64", "linux-arm64", "darwin-x64", "darwin-arm64", "win32-x64"];

/** Why clindex cannot run in this Node. Undefined if it can. */
export function platformProblem(): string | undefined {
  const name = `${process.platform}-${process.arch}`;
  const isLittleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  if (isLittleEndian && SUPPORTED_PLATFORMS.includes(name)) return undefined;
  const is32Bit = ["arm", "ia32", "mips", "mipsel", "ppc", "s390"].includes(process.arch);
  const kind = is32Bit ? "32-bit " : isLittleEndian ? "" : "big-endian ";
  return `This is a ${kind}Node for ${name}. clindex needs a 64-bit little-endian Node for one of ${SUPPORTED_PLATFORMS.join(", ")}.`;
}
