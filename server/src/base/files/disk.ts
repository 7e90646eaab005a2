import { readFileSync, statSync } from "node:fs";
import { decodeText } from "../encoding.js";
import { ABSENT } from "../facts.js";
import { digest, DIGEST_LENGTH } from "../hash.js";
import { MAX_SOURCE_BYTES } from "../limits.js";

/** A file that changed this recently could change again without its times showing it. */
const SETTLING_MS = 2500;

/** A file's content hash, with the size and times at which it was taken. */
export interface Stamped {
  stamp: string;
  hash: string;
}

/** What is on disk, as content hashes. A path is looked at once, and again when somebody says that it changed. */
export class Disk {
  private readonly current = new Map<string, string>();
  private stamps = new Map<string, Stamped>();
  private readonly unsaved = new Map<string, Stamped>();
  private assumed = new Map<string, string>();
  /** Told of each path when it is first looked at. */
  onNewPath: (path: string) => void = () => {};

  /** Stamps from an earlier run spare us reading the files that have not changed. */
  remember(stamps: Map<string, Stamped>): void {
    this.stamps = stamps;
  }

  /** Takes these paths to have these hashes, whatever is there, until the next call. */
  assume(hashes: Map<string, string>): void {
    for (const path of [...this.assumed.keys(), ...hashes.keys()]) this.current.delete(path);
    this.assumed = hashes;
  }

  get paths(): string[] {
    return [...this.current.keys()];
  }

  knows(path: string): boolean {
    return this.current.has(path);
  }

  /** Whether the path was a readable file when it was last looked at. */
  isFile(path: string): boolean {
    return this.current.get(path)?.length === DIGEST_LENGTH;
  }

  hashOf(path: string): string {
    let hash = this.current.get(path);
    if (hash === undefined) {
      this.current.set(path, (hash = this.read(path)));
      this.onNewPath(path);
    }
    return hash;
  }

  /** Looks again, and returns whether the content differs from what was known. */
  recheck(path: string): boolean {
    const known = this.current.get(path);
    if (known === undefined) return false;
    this.current.set(path, this.read(path));
    return this.current.get(path) !== known;
  }

  /** Stamps taken since the last call, to be kept for the next start. */
  takeNewStamps(): Map<string, Stamped> {
    const stamps = new Map(this.unsaved);
    this.unsaved.clear();
    return stamps;
  }

  private read(path: string): string {
    const assumed = this.assumed.get(path);
    if (assumed !== undefined) return assumed;
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats) return ABSENT;
      // Reading a pipe or a device might never end.
      if (!stats.isFile()) return stats.isDirectory() ? "folder" : "special";
      const stamp = [stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino].join();
      if (stats.size > MAX_SOURCE_BYTES) return `large ${stamp}`;
      const known = this.stamps.get(path);
      if (known?.stamp === stamp) return known.hash;
      const hash = digest(readFileSync(path));
      if (Date.now() - stats.ctimeMs > SETTLING_MS) {
        this.stamps.set(path, { stamp, hash });
        this.unsaved.set(path, { stamp, hash });
      }
      return hash;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "EACCES" ? "unreadable" : ABSENT;
    }
  }
}

/** A source file's text as an editor shows it; undefined if it is missing, too large or no regular file. */
export function readSource(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= MAX_SOURCE_BYTES ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}
