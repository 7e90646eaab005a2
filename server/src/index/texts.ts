// A working index keeps the text that each project file was indexed from, so that a change can be compared with it.
// The table is optional: it is made on first use, and index files never have it.
import { readFileSync } from "node:fs";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Input } from "../base/facts.js";
import { statOf } from "../base/files/files.js";
import { digest } from "../base/hash.js";
import { MAX_SOURCE_BYTES } from "../base/limits.js";
import { IN_MEMORY } from "./database.js";
import type { Store } from "./store.js";

const KEY = "file = (SELECT id FROM files WHERE path = ?) AND hash = ?";

/** Keeps the file's `contents`, or what is on disk if that still has the hash. */
export function keepText(store: Store, input: Input, contents?: Buffer): void {
  const { database } = store;
  if (database.file === IN_MEMORY) return;
  const key = [store.key(input.path), input.contentHash];
  database.run(
    "CREATE TABLE IF NOT EXISTS texts (file INTEGER NOT NULL, hash TEXT NOT NULL, text BLOB NOT NULL, UNIQUE (file, hash))",
  );
  if (database.value(`SELECT 1 FROM texts WHERE ${KEY}`, ...key)) return;
  const text = contents ?? textOnDisk(input);
  const sql = "INSERT INTO texts VALUES ((SELECT id FROM files WHERE path = ?), ?, ?)";
  if (text) database.run(sql, ...key, deflateRawSync(text, { level: 1 }));
}

export function keptText(store: Store, { path, contentHash }: Input): Buffer | undefined {
  const sql = `SELECT text FROM texts WHERE ${KEY}`;
  const blob = hasTexts(store) && store.database.value<ArrayBuffer>(sql, store.key(path), contentHash);
  return blob
    ? verified(contentHash, () => inflateRawSync(blob, { maxOutputLength: MAX_SOURCE_BYTES }))
    : undefined;
}

export function textOnDisk({ path, contentHash }: Input): Buffer | undefined {
  const stats = statOf(path);
  return stats?.isFile() && stats.size <= MAX_SOURCE_BYTES
    ? verified(contentHash, () => readFileSync(path))
    : undefined;
}

/** Drops the texts of a file that no variant has. */
export function dropUnusedTexts(store: Store, file: number): void {
  const sql = "DELETE FROM texts WHERE file = ?1 AND hash NOT IN (SELECT hash FROM variants WHERE file = ?1)";
  if (hasTexts(store)) store.database.run(sql, file);
}

function hasTexts({ database }: Store): boolean {
  return database.value("SELECT 1 FROM sqlite_schema WHERE name = 'texts'") !== undefined;
}

function verified(contentHash: string, read: () => Buffer): Buffer | undefined {
  try {
    const contents = read();
    return digest(contents) === contentHash ? contents : undefined;
  } catch {
    // Without the text, a change costs a parse.
    return undefined;
  }
}
