import { join } from "node:path";
import { withErrorContext } from "../../base/error-context.js";
import { readSmallFile, stampOf } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { NOTES_FILE, parseNotes, type NoteLine, type NotesText } from "./format.js";

/** By project. Every hover asks. */
const known = new Map<string, { stamp: string; notes: NotesText }>();

/** Throws a `UserError` if a link leads out of the project, where a checkout could have us overwrite any file. */
export function notesPath(root: string): string {
  const path = realPath(join(root, NOTES_FILE));
  if (!isInside(root, path))
    throw new UserError(`${NOTES_FILE} is not used, because a link leads it out of the project.`);
  return path;
}

/** Throws a `UserError` if there is a file that cannot be used. */
export function readNotes(root: string): NotesText {
  const stamp = stampOf(join(root, NOTES_FILE));
  if (known.get(root)?.stamp !== stamp) {
    const path = stamp && notesPath(root);
    const text = path && withErrorContext(`${NOTES_FILE} cannot be read`, () => readSmallFile(path));
    known.set(root, { stamp, notes: parseNotes(text ?? "") });
  }
  return known.get(root)!.notes;
}

/** An editor has been sent these lines, and may hold them unsaved. Until the file changes, they count beside its own. */
export function expectLines(root: string, lines: NoteLine[]): void {
  const notes = readNotes(root);
  known.get(root)!.notes = { ...notes, entries: [...notes.entries, ...lines] };
}
