import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

const SEAL_BYTES = 20;

/** Bytes that only save time. If they are missing, damaged or were kept under another `condition`, there are none. */
export class CacheFile {
  constructor(
    private readonly file: string,
    private readonly condition: string,
  ) {}

  read(): Buffer | undefined {
    try {
      // They may be code or compiler flags, which nobody else may choose.
      if (process.getuid && lstatSync(this.file).uid !== process.getuid()) return undefined;
      const bytes = readFileSync(this.file);
      const contents = bytes.subarray(0, -SEAL_BYTES);
      return this.sealOf(contents).equals(bytes.subarray(-SEAL_BYTES)) ? contents : undefined;
    } catch {
      return undefined;
    }
  }

  write(contents: Buffer): void {
    const unfinished = `${this.file}.${process.pid}`;
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      try {
        writeFileSync(unfinished, Buffer.concat([contents, this.sealOf(contents)]), { mode: 0o600 });
        renameSync(unfinished, this.file);
      } finally {
        rmSync(unfinished, { force: true });
      }
    } catch {
      // A full or read-only folder is reported by the index, which is kept there too.
    }
  }

  private sealOf(contents: Buffer): Buffer {
    return createHash("sha1").update(this.condition).update(contents).digest();
  }
}
