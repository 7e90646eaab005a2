import { join } from "node:path";
import { UserError } from "../../base/problem.js";
import type { Project } from "../../engine/api.js";
import type { PlacedNote } from "../../features/notes/anchors.js";
import { expectLines } from "../../features/notes/read.js";
import type { RenameEdit, RenamePlan } from "../../features/rename/rename.js";
import { addNote, listNotes, nameOfNote, noteEditsFor, removeNotes } from "../shared/notes.js";
import * as lsp from "./protocol.js";
import { subjectOf } from "./requests.js";
import type { Session } from "./session.js";
import { COMMAND, type ListedNote, type NoteList } from "./status-protocol.js";

const WAIT = { maxWaitMs: 60_000 };

/** The arguments are a file's URI, a position, the text and optionally a list of tags. */
export async function addNoteAt(
  session: Session,
  project: Project,
  [uri, position, text, tags]: unknown[],
): Promise<ListedNote> {
  const isText = (one: unknown): one is string => typeof one === "string";
  const words: unknown = tags ?? [];
  if (!lsp.Position.is(position) || !isText(text) || !Array.isArray(words) || !words.every(isText))
    throw invalid(`${COMMAND.addNote} needs a URI, a position, a text and optionally a list of tags.`);
  const at = subjectOf(session, { textDocument: { uri: uri as string }, position })!;
  const added = await addNote({ workspace: session.workspace, project, wait: WAIT }, at, {
    text,
    tags: words,
  });
  if ("note" in added) return toListed(session, project, added);
  throw new UserError(
    added.candidates.length > 0
      ? "This name has several meanings here. Add the note at the declaration of one."
      : "There is no symbol here.",
  );
}

export async function allNotes(session: Session, only: Project | undefined): Promise<NoteList> {
  const all: NoteList = { notes: [], problems: [] };
  for (const project of only ? [only] : session.workspace.projects) {
    const { value, incomplete, problems } = await listNotes({
      workspace: session.workspace,
      project,
      wait: WAIT,
    });
    all.notes.push(...value.map((placed) => toListed(session, project, placed)));
    all.problems.push(
      ...problems,
      ...(incomplete ? [`Some symbols may only seem to be gone: ${incomplete}.`] : []),
    );
  }
  return all;
}

/** Gives the note that it has removed. */
export async function removeNote(session: Session, project: Project, id: unknown): Promise<ListedNote> {
  if (typeof id !== "string")
    throw invalid(`${COMMAND.removeNote} needs a URI in the project and the id of a note.`);
  const { value } = await listNotes(
    { workspace: session.workspace, project, wait: WAIT },
    undefined,
    (note) => note.id === id,
  );
  if (!value[0]) throw new UserError(`There is no note ${id}.`);
  await removeNotes(project, [id]);
  return toListed(session, project, value[0]);
}

/** The notes' lines are edits of the rename like any other, so the editor previews, saves and undoes them with it. */
export async function noteEditsOfRename(
  { workspace }: Session,
  plan: RenamePlan,
  newName: string,
  signal: AbortSignal | undefined,
): Promise<{ edits: RenameEdit[]; warnings: string[] }> {
  const certain = { ...plan, edits: plan.edits.filter(({ doubt }) => !doubt) };
  const all = { edits: [] as RenameEdit[], warnings: [] as string[] };
  for (const project of workspace.projects) {
    const { edits, lines, warnings } = await noteEditsFor(
      { workspace, project, wait: { ...WAIT, signal } },
      certain,
      newName,
    );
    if (lines.length > 0) expectLines(project.root, lines);
    all.edits.push(...edits);
    all.warnings.push(...warnings);
  }
  return all;
}

function toListed(
  { documents }: Session,
  { root }: Project,
  { note, place }: Pick<PlacedNote, "note" | "place">,
): ListedNote {
  const { id, author, date, tags, text, file } = note;
  const where = place ? documents.toEditor()(place) : { uri: documents.uriOf(join(root, file)) };
  return { id, symbol: nameOfNote(note), author, date, tags, text, project: documents.uriOf(root), ...where };
}

function invalid(message: string): lsp.ResponseError {
  return new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, message);
}
