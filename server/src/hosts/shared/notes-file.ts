import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { decodeText } from "../../base/encoding.js";
import { linkStatOf, statOf } from "../../base/files/files.js";
import { replaceFiles } from "../../base/files/replace.js";
import { messageOf, UserError } from "../../base/problem.js";
import { NOTES_FILE, parseNotes, type NotesText } from "../../features/notes/format.js";
import { notesPath, readNotes } from "../../features/notes/read.js";

/** A change holds the lock for milliseconds, so an older one is that of a process that was killed. */
const STALE_LOCK_MS = 10_000;
const RETRY_MS = 20;
/** Git then keeps the lines of both branches, also where both add at the same place. */
const ATTRIBUTES = "notes.jsonl merge=union\n";

/** Replaces the notes file with what `change` makes of it. Commands that run at once take turns. */
export async function changeNotes(root: string, change: (notes: NotesText) => string): Promise<void> {
  // This refuses a file that cannot be used before anything is made.
  readNotes(root);
  const path = notesPath(root);
  const unlock = await lock(path);
  try {
    const before = statOf(path) && readFileSync(path);
    const after = Buffer.from(change(parseNotes(before ? decodeText(before) : "")));
    const attributes = join(dirname(path), ".gitattributes");
    const isFirst = !before && !linkStatOf(attributes);
    const extra = isFirst ? [{ path: attributes, before: undefined, after: Buffer.from(ATTRIBUTES) }] : [];
    replaceFiles(root, [...extra, { path, before, after }]);
  } finally {
    unlock();
  }
}

async function lock(path: string): Promise<() => void> {
  const file = `${path}.lock`;
  const unlock = (): void => rmSync(file, { force: true });
  for (;;) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(file, "", { flag: "wx" });
      return unlock;
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      const held = linkStatOf(file);
      if (code !== "EEXIST" || syscall !== "open" || held?.isDirectory())
        throw new UserError(`${NOTES_FILE} cannot be written: ${messageOf(error)}.`);
      if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_LOCK_MS) unlock();
      else await delay(RETRY_MS);
    }
  }
}
