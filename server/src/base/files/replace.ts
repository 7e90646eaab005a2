import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { messageOf, UserError } from "../problem.js";
import { displayPath, statOf } from "./files.js";

export interface FileChange {
  /** A real path. */
  path: string;
  /** Undefined for a new file. */
  before: Buffer | undefined;
  after: Buffer;
}

/**
 * Changes all the files or none, each by a rename, so that no reader sees half a file. Throws a `UserError` that names
 * the file relative to `root`. It is synchronous, so that a signal's handler cannot end it halfway.
 */
export function replaceFiles(root: string, changes: FileChange[]): void {
  const drafts: string[] = [];
  const draftOf = (path: string, bytes: Buffer): string => {
    const draft = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomUUID()}.tmp`);
    drafts.push(draft);
    writeLike(path, draft, bytes);
    return draft;
  };
  const done: { path: string; backup: string | undefined }[] = [];
  let current = "";
  try {
    // The old contents are written too, so that going back needs no room on the disk.
    const prepared = changes.map(({ path, before, after }) => {
      current = path;
      if (before) assertWritable(path);
      return {
        path,
        draft: draftOf(path, after),
        backup: before && changes.length > 1 ? draftOf(path, before) : undefined,
      };
    });
    for (const { path, before } of changes) {
      current = path;
      if (before ? !before.equals(fs.readFileSync(path)) : statOf(path))
        throw new Error("it has changed meanwhile");
    }
    for (const { path, draft, backup } of prepared) {
      current = path;
      fs.renameSync(draft, path);
      done.push({ path, backup });
    }
  } catch (error) {
    for (const { path, backup } of done) {
      if (backup) fs.renameSync(backup, path);
      else fs.rmSync(path);
    }
    const reason = messageOf(error).replace(/^E[A-Z]+: |, \w+ '.*/gs, "");
    throw new UserError(`${displayPath(root, current)} cannot be written: ${reason}. No file was changed.`);
  } finally {
    for (const draft of drafts) fs.rmSync(draft, { force: true });
  }
}

/** A rename would replace a read-only file, and the superuser may write any. */
function assertWritable(path: string): void {
  if ((fs.statSync(path).mode & 0o222) === 0) throw new Error("it is read-only");
  fs.accessSync(path, fs.constants.W_OK);
}

function writeLike(original: string, draft: string, bytes: Buffer): void {
  const stats = statOf(original);
  const handle = fs.openSync(draft, "wx", stats?.mode);
  try {
    fs.writeFileSync(handle, bytes);
    if (stats) keepOwner(handle, stats);
    if (stats) fs.fchmodSync(handle, stats.mode);
    fs.fsyncSync(handle);
  } finally {
    fs.closeSync(handle);
  }
}

function keepOwner(handle: number, { uid, gid }: fs.Stats): void {
  try {
    fs.fchownSync(handle, uid, gid);
  } catch {
    // Only the superuser can give a file away.
  }
}
