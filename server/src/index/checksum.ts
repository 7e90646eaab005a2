import { DamagedIndexError } from "./database.js";

/** Writes a checksum into the first four bytes. SQLite detects damage to its b-trees, but not inside a blob. */
export function withChecksum(bytes: Buffer): Buffer {
  bytes.writeInt32LE(checksum(bytes), 0);
  return bytes;
}

export function assertChecksum(bytes: Buffer): void {
  if (bytes.length < 8 || bytes.readInt32LE(0) !== checksum(bytes))
    throw new DamagedIndexError("a checksum is wrong");
}

function checksum(bytes: Buffer): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let sum = bytes.length;
  let at = 4;
  for (; at + 4 <= bytes.length; at += 4) sum = (Math.imul(sum, 0x01000193) + words.getInt32(at, true)) | 0;
  for (; at < bytes.length; at++) sum = (Math.imul(sum, 0x01000193) + bytes[at]!) | 0;
  return sum;
}
