// What the editor's commands and the terminal's do with notes.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { userInfo } from "node:os";
import { promisify } from "node:util";
import { sortedBy, uniqueBy } from "../../base/collections.js";
import { UserError } from "../../base/problem.js";
import { toolProcess } from "../../build/trust/gate.js";
import type { Answer, Project, WaitOptions, Workspace } from "../../engine/api.js";
import { withoutTwinAliases } from "../../features/subject-symbols.js";
import { anchorOf, placeNotes, type PlacedNote } from "../../features/notes/anchors.js";
import { formatNote, withNote, withoutNotes, type Note, type NoteLine } from "../../features/notes/format.js";
import { notableAt, notesAt } from "../../features/notes/notes-at.js";
import { notesPath, readNotes } from "../../features/notes/read.js";
import { mentioning, renamedNotes } from "../../features/notes/renamed.js";
import type { RenameEdit } from "../../features/rename/rename.js";
import { symbolKey, type CodeSymbol } from "../../features/symbols.js";
import type { Subject } from "../../features/targets.js";
import { changeNotes } from "./notes-file.js";

const MAX_TEXT = 10_000;
const MAX_AUTHOR = 200;
const MAX_TAGS = 20;
const TAG = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.:/-]{0,49}$/u;
const GIT_TIMEOUT_MS = 5000;

export interface NotesContext {
  workspace: Workspace;
  project: Project;
  wait?: WaitOptions;
}

export interface NoteContent {
  text: string;
  /** Each may be a list with commas. */
  tags?: string[];
  /** The default is Git's `user.name`, or else the user's login name. */
  author?: string;
}

/** Writes the note if the subject means just one symbol. Otherwise it gives those that it may mean. */
export async function addNote(
  { workspace, project, wait }: NotesContext,
  scope: Subject,
  content: NoteContent,
): Promise<{ note: Note; place: CodeSymbol } | { candidates: CodeSymbol[] }> {
  const { text, tags, author = await defaultAuthor(project.root) } = checked(content);
  const { value, incomplete } = await workspace.query(
    { project, scope, needs: "definitions" },
    (snapshot) => {
      const symbols = uniqueBy(withoutTwinAliases(snapshot, notableAt(snapshot, scope)), symbolKey);
      return { symbols, anchor: symbols.length === 1 ? anchorOf(snapshot, symbols[0]!) : undefined };
    },
    wait,
  );
  // A namesake that is not indexed yet could later be taken for the symbol.
  if (incomplete) throw new UserError(`The note is not added, because ${incomplete}. Try again later.`);
  if (!value.anchor) return { candidates: value.symbols };
  const id = randomBytes(4).toString("hex");
  const note = { ...value.anchor, id, author, date: today(), tags, text };
  await changeNotes(project.root, (notes) => withNote(notes, note));
  return { note, place: value.symbols[0]! };
}

/** By file and line, and those whose symbol is gone last. `problems` are the file's damaged lines and conflicts. */
export async function listNotes(
  { workspace, project, wait }: NotesContext,
  scope?: Subject,
  isWanted: (note: Note) => boolean = () => true,
): Promise<Answer<PlacedNote[]> & { problems: string[] }> {
  const { entries, problems } = readNotes(project.root);
  const lines = entries.filter(({ note }) => isWanted(note));
  if (lines.length === 0) return { value: [], problems };
  const found = await workspace.query(
    { project, scope, needs: "definitions" },
    (snapshot) => {
      if (!scope) return placeNotes(snapshot, lines);
      const ids = new Set(notesAt(snapshot, scope, lines).map(({ note }) => note.id));
      const named = lines.filter(
        ({ note }) => ids.has(note.id) || ("name" in scope && isNamed(note, scope.name)),
      );
      return placeNotes(snapshot, named).filter(({ note, place }) => ids.has(note.id) || !place);
    },
    wait,
  );
  const value = sortedBy(found.value, ({ note, place, line }) => [
    !place,
    place?.path ?? note.file,
    place?.range.start.line ?? 0,
    line,
  ]);
  return { ...found, value, problems };
}

export function removeNotes(project: Project, ids: string[]): Promise<void> {
  return changeNotes(project.root, (notes) => withoutNotes(notes, ids));
}

/** The edits that keep a project's notes with their symbols through a rename, with the lines as they will be. */
export async function noteEditsFor(
  { workspace, project, wait }: NotesContext,
  { oldName, edits }: { oldName: string; edits: RenameEdit[] },
  newName: string,
): Promise<{ edits: RenameEdit[]; lines: NoteLine[]; warnings: string[] }> {
  try {
    const { entries, lineEnd } = readNotes(project.root);
    const due = edits.length > 0 ? mentioning(entries, oldName) : [];
    if (due.length === 0) return { edits: [], lines: [], warnings: [] };
    const renaming = { oldName, newName: newName.replace(/^~/, ""), edits };
    const { value: lines, incomplete } = await workspace.query(
      { project, needs: "definitions" },
      (snapshot) => renamedNotes(snapshot, due, renaming),
      wait,
    );
    const path = notesPath(project.root);
    // Whole lines, since an editor may hold one unsaved from an earlier rename.
    const toEdit = ({ note, line }: NoteLine): RenameEdit => ({
      path,
      range: { start: { line, character: 0 }, end: { line: line + 1, character: 0 } },
      newText: formatNote(note) + lineEnd,
    });
    const warnings = incomplete ? [`Some notes may not follow the rename: ${incomplete}.`] : [];
    return { edits: lines.map(toEdit), lines, warnings };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { edits: [], lines: [], warnings: [`No notes follow the rename. ${error.message}`] };
  }
}

/** As `geo::Circle::area`, or `geo::Circle::area::scale` for a local. */
export function nameOfNote({ symbol, local }: Note): string {
  return local === undefined ? symbol : `${symbol}::${local}`;
}

function isNamed(note: Note, name: string): boolean {
  const full = `::${nameOfNote(note)}`;
  return name.startsWith("::") ? full === name : full.endsWith(`::${name}`);
}

function checked({ text, tags = [], author }: NoteContent): NoteContent & { tags: string[] } {
  const all = [...new Set(tags.flatMap((list) => list.split(",")).map((tag) => tag.trim()))];
  const wrong = all.find((tag) => !TAG.test(tag));
  if (wrong !== undefined)
    throw new UserError(
      `"${wrong.slice(0, 60)}" is no tag. A tag is one word of up to 50 letters, digits and _ . : / -`,
    );
  if (all.length > MAX_TAGS) throw new UserError(`A note can have at most ${MAX_TAGS} tags.`);
  if (text.length > MAX_TEXT)
    throw new UserError(`The text is longer than the limit of ${MAX_TEXT} characters.`);
  if (text.trim() === "" && all.length === 0) throw new UserError("A note needs a text or a tag.");
  if (author !== undefined && (author.trim() === "" || author.length > MAX_AUTHOR || /\p{Cc}/u.test(author)))
    throw new UserError(`The author must be one line of 1 to ${MAX_AUTHOR} characters.`);
  return { text: text.replace(/\r\n?/g, "\n").trim(), tags: all, author: author?.trim() };
}

async function defaultAuthor(root: string): Promise<string> {
  const options = { ...toolProcess({ root, trustWorkspace: false }), timeout: GIT_TIMEOUT_MS };
  const fromGit = await promisify(execFile)("git", ["-C", root, "config", "user.name"], options).catch(
    () => undefined,
  );
  try {
    return fromGit?.stdout.trim() || userInfo().username;
  } catch {
    // A container's user may have no name.
    return "unknown";
  }
}

function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
