// The text of the notes file, which docs/notes.md describes. Later releases must keep reading it.
import { splitLines } from "../../base/position.js";
import { UserError } from "../../base/problem.js";

export const NOTES_FILE = ".clindex/notes.jsonl";
const VERSION = 1;
const CONFLICT_MARK = /^(?:<{7}|\|{7}|={7}|>{7})/;

/** Names a symbol in a way that holds when its lines move, on any machine and with any libclang. */
export interface Anchor {
  /** Where it is defined, relative to the project; empty outside it. */
  file: string;
  /** The qualified name. */
  symbol: string;
  kind: string;
  /** What tells it from its overloads: mostly the types of its parameters. */
  signature?: string;
  /** What told it from a namesake when the note was written, and so must still fit. */
  exact?: ("file" | "signature")[];
  /** The note is on this local or parameter of the symbol. */
  local?: string;
}

export interface Note extends Anchor {
  id: string;
  author: string;
  /** As 2026-03-01. */
  date: string;
  tags: string[];
  text: string;
}

export interface NoteLine {
  /** It also holds the fields that a later release has added. */
  note: Note;
  /** From 0. */
  line: number;
}

export interface NotesText {
  /** Without their ends. A change keeps those that it is not about, damaged ones too. */
  lines: string[];
  lineEnd: string;
  /** After a merge, one id can have several lines. */
  entries: NoteLine[];
  hasHeader: boolean;
  hasConflict: boolean;
  /** Damaged lines and conflicts. */
  problems: string[];
}

/** Throws a `UserError` if the text is of a later version. */
export function parseNotes(text: string): NotesText {
  const lines = splitLines(text);
  if (lines.at(-1) === "") lines.pop();
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const notes: NotesText = {
    lines,
    lineEnd,
    entries: [],
    hasHeader: false,
    hasConflict: false,
    problems: [],
  };
  const report = (line: number, message: string): unknown =>
    notes.problems.push(`${NOTES_FILE}:${line + 1}: ${message}`);
  let isInConflict = false;
  lines.forEach((written, line) => {
    if (CONFLICT_MARK.test(written)) {
      if (!isInConflict)
        report(line, "there is a merge conflict. The notes of both sides count; delete its marker lines.");
      notes.hasConflict = true;
      isInConflict = !written.startsWith(">");
    } else if (written.trim() !== "") {
      const value = objectIn(written);
      const version = value?.clindexNotes;
      if (typeof version === "number" && version > VERSION)
        throw new UserError(
          `${NOTES_FILE} is of version ${version}, and this clindex reads version ${VERSION}. Update it.`,
        );
      const fault = version === VERSION ? undefined : value ? faultOf(value) : "it is not a JSON object";
      if (fault) report(line, `this line is damaged, and is kept as it is: ${fault}.`);
      else if (version === VERSION) notes.hasHeader = true;
      else notes.entries.push({ note: value as object as Note, line });
    }
  });
  return notes;
}

export function formatNote({ file, symbol, kind, signature, exact, local, ...rest }: Note): string {
  return JSON.stringify({ file, symbol, kind, signature, exact, local, ...rest });
}

/** Notes are sorted by file and symbol, so that two branches seldom add at the same line. */
export function withNote({ lines, lineEnd, entries, hasHeader, hasConflict }: NotesText, note: Note): string {
  const isLater = ({ note: { file, symbol } }: NoteLine): boolean =>
    file === note.file ? symbol > note.symbol : file > note.file;
  // A line inside a conflict would be lost with the side that it is on.
  const at = (hasConflict ? undefined : entries.find(isLater)?.line) ?? lines.length;
  const header = hasHeader ? [] : [JSON.stringify({ clindexNotes: VERSION })];
  return joined([...header, ...lines.toSpliced(at, 0, formatNote(note))], lineEnd);
}

export function withoutNotes({ lines, lineEnd, entries }: NotesText, ids: string[]): string {
  const gone = new Set(entries.flatMap(({ note, line }) => (ids.includes(note.id) ? line : [])));
  return joined(
    lines.filter((_, line) => !gone.has(line)),
    lineEnd,
  );
}

function joined(lines: string[], lineEnd: string): string {
  return lines.map((line) => line + lineEnd).join("");
}

function objectIn(line: string): Record<string, unknown> | undefined {
  try {
    // Joining files can leave a byte-order mark on any line.
    const value: unknown = JSON.parse(line.replace(/^\uFEFF/, ""));
    return typeof value === "object" && value !== null && !Array.isArray(value) ? { ...value } : undefined;
  } catch {
    return undefined;
  }
}

function faultOf(value: Record<string, unknown>): string | undefined {
  const isText = (one: unknown): boolean => typeof one === "string";
  const isList = (one: unknown): boolean => Array.isArray(one) && one.every(isText);
  const wrong = [
    ...["file", "symbol", "kind", "id", "author", "date", "text"].filter((name) => !isText(value[name])),
    ...["signature", "local"].filter((name) => !isText(value[name] ?? "")),
    ...(isList(value.tags) ? [] : ["tags"]),
    ...(isList(value.exact ?? []) ? [] : ["exact"]),
  ];
  return wrong[0] && `"${wrong[0]}" is missing or of the wrong type`;
}
