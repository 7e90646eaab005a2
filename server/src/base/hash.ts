import { createHash } from "node:crypto";

export const DIGEST_LENGTH = 20;

/** Identifies content. These values are stored, so the algorithm is part of the index format. */
export function digest(content: string | Uint8Array): string {
  return createHash("sha1").update(content).digest("base64url").slice(0, DIGEST_LENGTH);
}

/**
 * A hash that fits a JavaScript number and an SQLite integer, cheap enough for every declaration. `seed` is
 * another such hash and `detail` a 32-bit number, which spares joining texts.
 */
export function hash53(text: string, seed = 0, detail = 0): number {
  let low = mix(0x811c9dc5 ^ seed, detail);
  let high = mix(0x9e3779b9 ^ (seed / 2 ** 32), ~detail);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    low = Math.imul(low ^ code, 0x01000193);
    low ^= low >>> 15;
    high = Math.imul(high + code, 0x85ebca6b);
    high ^= high >>> 13;
  }
  return (mix(high, low) >>> 11) * 2 ** 32 + (mix(low, text.length) >>> 0);
}

/** Folds `value` into a 32-bit hash so that every bit of either affects every bit of the result. */
export function mix(hash: number, value: number): number {
  let mixed = Math.imul(hash, 0x9e3779b1) ^ value;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}
