import { createHash } from "node:crypto";
import {
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimes,
  writeFileSync,
  type Stats,
} from "node:fs";
import { dirname } from "node:path";

/** Tells our files from others in the cache folder. Its length keeps the contents aligned for V8. */
export const CACHE_FILE_MAGIC = "clindex\0";
const CHECKSUM_BYTES = 20;
const TOUCH_AFTER_MS = 86_400_000;

/** A file that only saves time. It reads as absent if it is damaged or was written under another `key`. */
export class CacheFile {
  constructor(
    private readonly file: string,
    private readonly key: string,
  ) {}

  read(): Buffer | undefined {
    try {
      const stats = lstatSync(this.file);
      // It may hold code or compiler flags, so another user's file is not trusted.
      if (!isOwnedByUser(stats)) return undefined;
      const bytes = readFileSync(this.file);
      const contents = bytes.subarray(CACHE_FILE_MAGIC.length, -CHECKSUM_BYTES);
      if (!this.checksumOf(contents).equals(bytes.subarray(-CHECKSUM_BYTES))) return undefined;
      // The sweep takes the mtime for the last use.
      if (Date.now() - stats.mtimeMs > TOUCH_AFTER_MS) utimes(this.file, new Date(), new Date(), () => {});
      return contents;
    } catch {
      return undefined;
    }
  }

  write(contents: Buffer): void {
    const unfinished = `${this.file}.${process.pid}`;
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      try {
        const bytes = Buffer.concat([Buffer.from(CACHE_FILE_MAGIC), contents, this.checksumOf(contents)]);
        writeFileSync(unfinished, bytes, { mode: 0o600 });
        renameSync(unfinished, this.file);
      } finally {
        rmSync(unfinished, { force: true });
      }
    } catch {
      // A full or read-only folder is reported when the index, which is kept there too, is opened.
    }
  }

  private checksumOf(contents: Buffer): Buffer {
    return createHash("sha1").update(this.key).update(contents).digest();
  }
}

export function isOwnedByUser({ uid }: Stats): boolean {
  return uid === (process.getuid?.() ?? uid);
}
