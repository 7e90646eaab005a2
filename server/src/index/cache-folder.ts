// Chooses the folder of a project's working index. SQLite's WAL mode coordinates processes through shared memory,
// which hosts do not have in common. So a folder is leased to one host at a time, and another host takes `NAME.2`.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { INDEX_FILE, PROJECT_RECORD } from "../base/cache/entries.js";
import { takeLease } from "../base/cache/leases.js";
import { sortedBy } from "../base/collections.js";
import { cacheHome } from "../base/files/cache-home.js";
import { isFile, listFolder, readOptionalFile, statOf } from "../base/files/files.js";
import { digest } from "../base/hash.js";

/** Leases on working indexes last until exit: libsql closes a connection only once its statements are collected. */
const leases = new Map<string, () => void>();

/** `variant` tells apart users of one project whose settings give different commands. */
export function cacheFolderOf(root: string, variant: string): string {
  const name = basename(root)
    .replace(/[^\w.-]/g, "_")
    .slice(0, 40);
  return join(cacheHome(), `${name}-${digest(`${root}\0${variant}`).slice(0, 12)}`);
}

/** Leases an existing working index for a caller that opens it without an `IndexCache`. False if it must not. */
export function leaseIndexFile(file: string): boolean {
  return dirname(dirname(file)) === cacheHome() && leaseIndexFolder(dirname(file)) && isFile(file);
}

/** False if the folder is in use on another host or is being removed. */
function leaseIndexFolder(folder: string): boolean {
  // An earlier lease may have been deleted with the cache.
  const release = takeLease(dirname(folder), folder, "mount");
  if (!release) return false;
  leases.get(folder)?.();
  leases.set(folder, release);
  return true;
}

/** Leases and creates `preferred` or one of its numbered copies. An existing copy comes before a new one. */
export function claimIndexFolder(preferred: string, root: string): string {
  const existing = copiesOf(preferred);
  let folder = existing.find(leaseIndexFolder);
  for (let number = 1; folder === undefined; number++) {
    const next = number === 1 ? preferred : `${preferred}.${number}`;
    if (!existing.includes(next) && leaseIndexFolder(next)) folder = next;
  }
  fs.mkdirSync(folder, { recursive: true });
  const [file, record] = [join(folder, PROJECT_RECORD), JSON.stringify({ clindexProject: root })];
  if (readOptionalFile(file) !== record) fs.writeFileSync(file, record);
  return folder;
}

/** Starts a missing index as a copy of another host's, if that one is at rest. */
export function seedFromOtherHost(file: string, preferred: string): void {
  if (fs.existsSync(file)) return;
  const others = copiesOf(preferred).flatMap((folder) =>
    leases.has(folder) ? [] : join(folder, INDEX_FILE),
  );
  for (const source of sortedBy(others, (other) => [-(statOf(other)?.mtimeMs ?? 0)])) {
    const before = restingStampOf(source);
    if (before) seedIndex(file, source, () => restingStampOf(source) === before);
  }
}

/** Creates the index `file` as a copy of `source`, unless it exists or `prepare` returns false for the copy. */
export function seedIndex(file: string, source: string, prepare: (copy: string) => boolean | void): void {
  if (["", "-wal", "-shm"].some((suffix) => fs.existsSync(file + suffix))) return;
  const copy = `${file}.${randomUUID()}`;
  try {
    fs.copyFileSync(source, copy, fs.constants.COPYFILE_FICLONE);
    // Unlike a rename, a link cannot replace an index that another process has created meanwhile.
    if (prepare(copy) !== false) fs.linkSync(copy, file);
  } catch {
    // The index then starts empty.
  } finally {
    fs.rmSync(copy, { force: true });
  }
}

function copiesOf(preferred: string): string[] {
  const [home, stem] = [dirname(preferred), basename(preferred)];
  return listFolder(home).flatMap(({ name }) =>
    name.replace(/\.\d+$/, "") === stem ? join(home, name) : [],
  );
}

/** Undefined unless the log is empty, which means that the database file is complete and no checkpoint is running. */
function restingStampOf(file: string): string | undefined {
  const [log, database] = [freshStatOf(`${file}-wal`), freshStatOf(file)];
  return database && !log?.size ? `${database.size} ${database.mtimeMs}` : undefined;
}

/** NFS answers `stat` from its cache, but asks the server when a file is opened. */
function freshStatOf(file: string): fs.Stats | undefined {
  try {
    fs.closeSync(fs.openSync(file, "r"));
  } catch {
    // `statOf` tells whether it exists.
  }
  return statOf(file);
}
