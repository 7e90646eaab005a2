import { EventEmitter } from "node:events";
import { existsSync, lstatSync, readFileSync, readlinkSync, statSync, type Stats } from "node:fs";
import { dirname, join, sep } from "node:path";
import { decodeText } from "../encoding.js";
import { ABSENT } from "../facts.js";
import { digest } from "../hash.js";
import { MAX_SOURCE_BYTES } from "../limits.js";
import { statOf } from "./files.js";

/** A file that changed this recently could change again without its times showing it. */
const SETTLING_MS = 2500;

/** A file's content hash, with the size and times at which it was taken. */
export interface Stamped {
  stamp: string;
  hash: string;
}

interface Events {
  /** A path is looked at for the first time. */
  path: [path: string];
  /** The one source of "these files have changed", whoever noticed it. */
  changed: [paths: string[]];
}

/** What is on disk, as content hashes. A path is read once, and again by `recheck`. */
export class Disk extends EventEmitter<Events> {
  /** Every folder above a known path. */
  private readonly folders = new Set<string>();
  private readonly current = new Map<string, string>();
  private readonly stamps = new Map<string, Stamped>();
  private readonly unsaved = new Map<string, Stamped>();
  private assumed = new Map<string, string>();
  /** Stamps from an earlier run spare us reading the files that have not changed. */
  remember(stamps: Map<string, Stamped>): void {
    for (const [path, stamped] of stamps) this.stamps.set(path, stamped);
  }

  stampOf(path: string): Stamped | undefined {
    return this.stamps.get(path);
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

  /** The known paths that are among these, or inside one of them. */
  pathsUnder(paths: string[]): string[] {
    const prefixes = paths.filter((path) => this.folders.has(path)).map((folder) => join(folder, sep));
    const inside =
      prefixes.length > 0 ? this.paths.filter((path) => prefixes.some((one) => path.startsWith(one))) : [];
    return [...new Set([...paths.filter((path) => this.knows(path)), ...inside])];
  }

  hashOf(path: string): string {
    let hash = this.current.get(path);
    if (hash === undefined) {
      this.current.set(path, (hash = this.read(path)));
      for (let folder = dirname(path); !this.folders.has(folder); folder = dirname(folder))
        this.folders.add(folder);
      this.emit("path", path);
    }
    return hash;
  }

  /** Reads known paths again, and announces and returns those that have changed. */
  recheck(paths: string[]): string[] {
    const changed = paths.filter((path) => {
      const known = this.current.get(path);
      return known !== undefined && this.current.set(path, this.read(path)).get(path) !== known;
    });
    if (changed.length > 0) this.emit("changed", changed);
    return changed;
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
      const stats = lstatSync(path, { throwIfNoEntry: false });
      if (!stats) return ABSENT;
      // Files are known by their real paths, so of a link only its target matters.
      if (stats.isSymbolicLink()) return `${existsSync(path) ? "link" : "dangling"} ${readlinkSync(path)}`;
      // Reading a pipe or a device might never end.
      if (!stats.isFile()) return stats.isDirectory() ? "folder" : "special";
      const stamp = stampIn(stats);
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

/** The stamp for a hash of a file that was read after `readAt`. Undefined if the file may have changed since. */
export function settledStampOf(path: string, readAt: number): string | undefined {
  const stats = statOf(path);
  return stats && readAt - stats.ctimeMs > SETTLING_MS ? stampIn(stats) : undefined;
}

function stampIn({ size, mtimeMs, ctimeMs, ino }: Stats): string {
  return [size, mtimeMs, ctimeMs, ino].join();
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
