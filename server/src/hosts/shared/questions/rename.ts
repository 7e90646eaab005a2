import { readFileSync } from "node:fs";
import { FILE_HEADERS_ONLY, formatPatch, structuredPatch } from "diff";
import { groupBy, sortedBy } from "../../../base/collections.js";
import { decodeText, utf16Encoding } from "../../../base/encoding.js";
import { displayPath } from "../../../base/files/files.js";
import { portablePath } from "../../../base/files/paths.js";
import { replaceFiles, type FileChange } from "../../../base/files/replace.js";
import type { PointRange } from "../../../base/node-summary.js";
import { splitLines, type FilePosition } from "../../../base/position.js";
import { UserError } from "../../../base/problem.js";
import { candidatesFor, spellingOf } from "../../../features/subject-symbols.js";
import { leftoverNote } from "../../../features/rename/leftovers.js";
import { Refusal } from "../../../features/rename/refusal.js";
import type { RenameEdit, RenamePlan } from "../../../features/rename/rename.js";
import { editBytes } from "../../../syntax/byte-edits.js";
import { noteEditsFor } from "../notes.js";
import { parseSubject } from "../places.js";
import { ambiguity } from "./candidates.js";
import { pathShowerOf, placeShowerOf, type QueryContext } from "./context.js";

export interface RenameRequest {
  /** Also edit the places whose meaning the compiler cannot confirm. */
  unconfirmed?: boolean;
  write?: boolean;
}

export interface ShownRename {
  oldName: string;
  newName: string;
  /** With the notes file, if a note follows the symbol. */
  files: string[];
  edits: (PointRange & { newText: string })[];
  /** A unified diff of the files' bytes, with paths from the project's folder. */
  diff: Buffer;
  warnings: string[];
  isWritten: boolean;
}

/** Undefined if nothing has the name. Throws a `UserError` with the reason for a refusal. */
export async function rename(
  context: QueryContext,
  written: string,
  newName: string,
  { unconfirmed = false, write = false }: RenameRequest,
): Promise<ShownRename | undefined> {
  const { workspace, project } = context;
  project.recheckAll();
  const at = await startOf(context, written);
  if (!at) return undefined;
  const plan = await planAt(context, at, newName);
  const { oldName } = plan;
  const edits = sortedBy(
    plan.edits.filter(({ doubt }) => unconfirmed || !doubt),
    ({ path, range: { start } }) => [path, start.line, start.character],
  );
  const aboutBuild = await workspace.renameNote(plan);
  const notes = await noteEditsFor(context, { oldName, edits }, newName);
  const changes = [...changesFor(project.root, edits, oldName), ...changesFor(project.root, notes.edits, "")];
  const show = placeShowerOf(context);
  const shown = edits.map(({ path: file, range, newText }) => {
    const { path, line, column, endLine, endColumn } = show({ path: file, range });
    return { path, line, column, endLine, endColumn, newText };
  });
  if (write) {
    replaceFiles(project.root, changes);
    project.touched(changes.map(({ path }) => path));
  }
  const left = unconfirmed ? undefined : leftoverNote(project.root, plan);
  const wide = write ? [] : changes.filter(({ before }) => utf16Encoding(before));
  const ofWide = wide.map(
    ({ path }) => `${displayPath(project.root, path)} is UTF-16, so its part of the diff will not apply.`,
  );
  return {
    oldName,
    newName,
    files: changes.map(({ path }) => path).map(pathShowerOf(context)),
    edits: shown,
    diff: Buffer.concat(changes.map((change) => diffOf(project.root, change))),
    warnings: [left ?? [], aboutBuild ?? [], plan.notes, notes.warnings, ofWide].flat(),
    isWritten: write,
  };
}

async function startOf(context: QueryContext, written: string): Promise<FilePosition | undefined> {
  const scope = parseSubject(written, context.folder);
  if (!("name" in scope)) return scope;
  const { value, incomplete } = await context.workspace.query(
    { scope, needs: "definitions" },
    (snapshot) => {
      const symbols = candidatesFor(snapshot, scope.name);
      return { symbols, at: symbols[0] && spellingOf(snapshot, symbols[0]) };
    },
    context.wait,
  );
  if (incomplete) throw new UserError(`The index is incomplete: ${incomplete}. Try again when it is done.`);
  if (value.symbols.length > 1) throw ambiguity(context, written, value.symbols);
  if (value.symbols.length === 1 && !value.at)
    throw new UserError(`A macro makes the declaration of ${written}, so its name is not written there.`);
  return value.at;
}

async function planAt(
  { workspace, wait }: QueryContext,
  at: FilePosition,
  newName: string,
): Promise<RenamePlan> {
  try {
    return await workspace.rename(at, newName, {
      ...wait,
      onProgress: (done, total) => wait?.onProgress?.({ done, total }),
    });
  } catch (error) {
    throw error instanceof Refusal ? new UserError(error.message) : error;
  }
}

/** Checking a rename takes a while, so the edits are compared with the files as they are now. */
function changesFor(root: string, edits: RenameEdit[], oldName: string): (FileChange & { before: Buffer })[] {
  return [...groupBy(edits, ({ path }) => path)].map(([path, inFile]) => {
    const before = readFileSync(path);
    const lines = splitLines(decodeText(before));
    const isInPlace = ({ range: { start, end } }: RenameEdit): boolean => {
      const text = lines[start.line]?.slice(
        start.character,
        end.line > start.line ? undefined : end.character,
      );
      // A name can be written with escapes, or across lines.
      return text !== undefined && (text.includes(oldName) || text.includes("\\"));
    };
    if (!inFile.every(isInPlace))
      throw new UserError(`${displayPath(root, path)} has changed during the rename. Try again.`);
    const after = editBytes(
      before,
      inFile.map(({ range, newText }) => ({ range, text: newText })),
    );
    return { path, before, after };
  });
}

/** `patch` and `git apply` compare bytes. They cannot read UTF-16, which is shown as UTF-8. */
function diffOf(root: string, { path, before, after }: FileChange & { before: Buffer }): Buffer {
  const bytesOf = (contents: Buffer): string =>
    (utf16Encoding(contents) ? Buffer.from(decodeText(contents)) : contents).toString("latin1");
  const name = portablePath(root, path);
  const patch = structuredPatch(
    `a/${name}`,
    `b/${name}`,
    bytesOf(before),
    bytesOf(after),
    undefined,
    undefined,
    { context: 3 },
  );
  const text = formatPatch(patch, FILE_HEADERS_ONLY);
  // A tab ends a name that has spaces.
  return Buffer.from(name.includes(" ") ? text.replace(/^(.*)\n(.*)\n/, "$1\t\n$2\t\n") : text, "latin1");
}
