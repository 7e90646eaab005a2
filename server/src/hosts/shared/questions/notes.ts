import { resolve } from "node:path";
import { plural } from "../../../base/listing.js";
import { UserError } from "../../../base/problem.js";
import type { Note } from "../../../features/notes/format.js";
import { readNotes } from "../../../features/notes/read.js";
import type { CodeSymbol } from "../../../features/symbols.js";
import { addNote, listNotes, nameOfNote, removeNotes, type NoteContent } from "../notes.js";
import { parseSubject, printable } from "../places.js";
import { ambiguity } from "./candidates.js";
import {
  listingOf,
  pathShowerOf,
  placeShowerOf,
  unitWarnings,
  type Listing,
  type QueryContext,
} from "./context.js";

export interface ShownNote extends Pick<Note, "id" | "kind" | "author" | "date" | "tags" | "text"> {
  symbol: string;
  /** Then the path is where it was, and there is no line or column. */
  isGone: boolean;
  path: string | null;
  line: number | null;
  column: number | null;
}

export interface NoteFilter {
  /** Any of these. */
  tag?: string[];
  author?: string;
}

/** Undefined if there is no such symbol. */
export async function add(
  context: QueryContext,
  written: string,
  content: NoteContent,
): Promise<ShownNote | undefined> {
  const added = await addNote(context, parseSubject(written, context.folder), content);
  if ("note" in added) return noteShower(context)(added);
  if (added.candidates.length > 0) throw ambiguity(context, written, added.candidates);
  return undefined;
}

export function list(
  context: QueryContext,
  written: string | undefined,
  { tag, author }: NoteFilter,
): Promise<Listing<ShownNote>> {
  const tags = tag?.flatMap((some) => some.split(",")).map((one) => one.trim());
  const isWanted = (note: Note): boolean =>
    (tags?.some((one) => note.tags.includes(one)) ?? true) &&
    note.author.toLowerCase().includes(author?.toLowerCase() ?? "");
  return listWhere(context, written, isWanted);
}

/** Removes the note with an id, or that on a subject. Several on one subject need `all`. Gives those that it removed. */
export async function remove(
  context: QueryContext,
  written: string,
  { all }: { all?: boolean },
): Promise<Listing<ShownNote>> {
  const isKnown = readNotes(context.project.root).entries.some(({ note }) => note.id === written);
  // No name starts with a digit.
  if (isKnown || /^\d\w*$/.test(written)) return removeById(context, written);
  const found = await listWhere(context, written, () => true);
  if (found.total > 1 && !all) {
    const lines = found.items().map(formatNote).join("\n");
    throw new UserError(
      `${written} has ${plural(found.total, "note")}. Give the id of one, or remove all with --all.\n${lines}`,
    );
  }
  return removeListed(context, found, written);
}

export async function removeById(context: QueryContext, id: string): Promise<Listing<ShownNote>> {
  return removeListed(context, await listWhere(context, undefined, (note) => note.id === id), id);
}

async function removeListed(
  { project }: QueryContext,
  found: Listing<ShownNote>,
  written: string,
): Promise<Listing<ShownNote>> {
  if (found.total > 0)
    await removeNotes(
      project,
      found.items().map(({ id }) => id),
    );
  return { ...found, ifNone: `No note found for ${written}.` };
}

export function formatNote({
  id,
  symbol,
  kind,
  isGone,
  path,
  line,
  column,
  author,
  date,
  tags,
  text,
}: ShownNote): string {
  const place = isGone ? `${path ?? "(a library)"}: GONE:` : `${path}:${line}:${column}:`;
  const about = [id, `${author}, ${date}`, tags.join(", ")].filter(Boolean).join("; ");
  return [`${place} ${kind} ${symbol}  [${about}]`, ...(text ? text.split("\n") : [])]
    .map(printable)
    .join("\n    ");
}

async function listWhere(
  context: QueryContext,
  written: string | undefined,
  isWanted: (note: Note) => boolean,
): Promise<Listing<ShownNote>> {
  const subject = written === undefined ? undefined : parseSubject(written, context.folder);
  const found = await listNotes(context, subject, isWanted);
  const isAnyGone = found.value.some(({ place }) => !place);
  return listingOf(found, noteShower(context), {
    format: formatNote,
    noun: "note",
    ifNone: `No notes found${written === undefined ? "" : ` for ${written}`}.`,
    warnings: [...found.problems, ...(isAnyGone ? await unitWarnings(context) : [])],
  });
}

function noteShower(
  context: QueryContext,
): (placed: { note: Note; place: CodeSymbol | undefined }) => ShownNote {
  const [show, showPath] = [placeShowerOf(context), pathShowerOf(context)];
  return ({ note, place }) => {
    const { id, file, author, date, tags, text } = note;
    const { path, line, column } = place
      ? show({ path: place.path, range: place.range })
      : { path: file ? showPath(resolve(context.project.root, file)) : null, line: null, column: null };
    const kind = place?.kind ?? (note.local === undefined ? note.kind : "variable");
    return {
      id,
      symbol: nameOfNote(note),
      kind,
      isGone: !place,
      path,
      line,
      column,
      author,
      date,
      tags,
      text,
    };
  };
}
