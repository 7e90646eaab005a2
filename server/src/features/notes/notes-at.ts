import { preferring } from "../../base/collections.js";
import { splitName } from "../../base/node-query.js";
import { UserError } from "../../base/problem.js";
import type { Snapshot } from "../../index/snapshot.js";
import { paragraph, strong } from "../../syntax/comments/doc.js";
import { toMarkdown } from "../../syntax/comments/markdown.js";
import { toPlainText } from "../../syntax/comments/plain-text.js";
import { symbolsAt, twinOf } from "../subject-symbols.js";
import { symbolKey, symbolsOf, type CodeSymbol } from "../symbols.js";
import { targetsOf, type Subject } from "../targets.js";
import { ownerOf, symbolsFor } from "./anchors.js";
import type { Note, NoteLine } from "./format.js";
import { readNotes } from "./read.js";

const MAX_SHOWN = 10;
const MAX_TEXT = 2000;

/** The subject's symbols. Of the definitions that a place can mean, that in its file or else the best. */
export function notableAt(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const all = symbolsAt(snapshot, subject);
  if ("name" in subject) return all;
  return preferring(all, ({ path }) => path === subject.path).filter(
    (one, at, kept) => kept.findIndex(({ id }) => id === one.id) === at,
  );
}

/** Those of `lines` that are on the subject. */
export function notesAt(snapshot: Snapshot, subject: Subject, lines: NoteLine[]): NoteLine[] {
  const names = new Set(targetsOf(snapshot, subject).map(({ id }) => snapshot.describe(id)?.name));
  const named = lines.filter(({ note }) => names.has(note.local ?? splitName(note.symbol).name));
  if (named.length === 0) return [];
  const symbols = notableAt(snapshot, subject).flatMap((one) => {
    const twin = twinOf(snapshot, one.id);
    return [one, ...(twin === undefined ? [] : symbolsOf(snapshot, twin))];
  });
  return named.filter(({ note }) =>
    symbolsFor(snapshot, note).some((found) =>
      symbols.some((one) =>
        note.local === undefined
          ? symbolKey(one) === symbolKey(found)
          : one.id !== found.id &&
            ownerOf(snapshot, one.id) === found.id &&
            (one.path === found.path || !note.exact?.includes("file")),
      ),
    ),
  );
}

/** Puts the subject's notes below a hover. Their text is never read as markup. */
export function withNotes<Hover extends { text: string }>(
  snapshot: Snapshot,
  subject: Subject,
  format: "markdown" | "plaintext",
  hover: Hover | undefined,
): Hover | undefined {
  const lines = hover ? readableNotes(snapshot.project.root) : [];
  const found = lines.length > 0 ? notesAt(snapshot, subject, lines) : [];
  const notes = [...new Map(found.map(({ note }) => [note.id, note])).values()];
  if (!hover || notes.length === 0) return hover;
  const blocks = notes.slice(0, MAX_SHOWN).map((note) => paragraph(strong("Note"), lineFor(note)));
  if (notes.length > MAX_SHOWN) blocks.push(paragraph(`… and ${notes.length - MAX_SHOWN} more notes`));
  const text = format === "markdown" ? `---\n\n${toMarkdown(blocks, "")}` : toPlainText(blocks);
  return { ...hover, text: `${hover.text}\n\n${text}` };
}

function lineFor({ author, date, tags, text }: Note): string {
  const shortened =
    text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT).replace(/[\uD800-\uDBFF]$/, "")}…` : text;
  const line = ` by ${author}, ${date}${tags.length > 0 ? ` (${tags.join(", ")})` : ""}${text && `: ${shortened}`}`;
  return line.replace(/\r\n?/g, "\n").replace(/(?![\t\n])\p{Cc}/gu, "\uFFFD");
}

/** Listing the notes says what is wrong with the file. */
function readableNotes(root: string): NoteLine[] {
  try {
    return readNotes(root).entries;
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}
