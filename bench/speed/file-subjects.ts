import { readFileSync, realpathSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { decodeText } from "../../server/src/base/encoding.js";
import type { LspClient } from "../../test/support/lsp-client.js";
import { readEntries } from "../support/database.js";
import { Places } from "../support/places.js";
import type { Project } from "../support/projects.js";
import { nextDiagnostics, openParsed } from "../support/servers.js";
import { runCompiler } from "../support/used-files.js";
import { Editor } from "./editor.js";
import type { FileKind } from "./measures.js";
import { cpuSeconds } from "./processes.js";
import { errorsAmong, hoverNames } from "./questions.js";
import { statementsIn, wordsOf, type Statement } from "./statements.js";
import type { Call, Name, Survey } from "./survey.js";
import { typeStatements } from "./typing.js";

/** What every server is given to do in one file. */
export interface FileSubject {
  file: string;
  /** How many errors clangd finds in it. A header may not compile by itself. */
  errors: number;
  statements: Statement[];
  /** The beginnings of statements after which clangd has signature help. It has none for macros. */
  signatures: string[];
  /** A name in the first statement. */
  hovered: Name;
  /** That name in the line of `editedLine`. */
  edited: Call;
}

const STATEMENTS_TYPED = 2;
const MAX_STATEMENTS_TRIED = 12;
const MAX_FILES_TRIED = 20;
const LONGEST_WEIGHED = 8;

/** What an edit writes below `statement`: a copy of it, and a use of `operand`. */
export function editedLine({ indent, text }: Statement, operand: string): string {
  return `${indent}${text} (void)${operand};`;
}

/** The text proposes and clangd, with its index complete, confirms. clindex has no say. */
export async function chooseFileSubject(
  clangd: LspClient,
  project: Project,
  survey: Survey,
  kind: FileKind,
): Promise<FileSubject | undefined> {
  const files =
    kind === "heaviest"
      ? await heaviestFirst(project, survey.longestUnits.slice(0, LONGEST_WEIGHED))
      : survey[kind === "header" ? "headers" : "typicalUnits"];
  let tried = 0;
  for (const file of files) {
    const candidates = statementsIn(decodeText(readFileSync(join(project.root, file))));
    if (candidates.length < STATEMENTS_TYPED) continue;
    const subject = await rehearse(new Editor(clangd, file), new Places(project.root), candidates);
    if (subject || ++tried === MAX_FILES_TRIED) return subject;
    await clangd.close(file);
  }
  return undefined;
}

/** By the CPU time in which the project's own compiler checks them. */
async function heaviestFirst(project: Project, files: string[]): Promise<string[]> {
  const entries = new Map(readEntries(project).map((entry) => [realpathSync(entry.file), entry]));
  const weighed = [];
  for (const file of files) {
    // A child's time is added to its parent's when it ends.
    const before = cpuSeconds(process.pid);
    await runCompiler(entries.get(join(project.root, file))!, "-fsyntax-only");
    weighed.push({ file, seconds: cpuSeconds(process.pid) - before });
  }
  return weighed.sort((a, b) => b.seconds - a.seconds).map(({ file }) => file);
}

/** Takes the first statements whose copies compile, and in which clangd completes every word. */
async function rehearse(
  editor: Editor,
  places: Places,
  candidates: Statement[],
): Promise<FileSubject | undefined> {
  const { client, file } = editor;
  const errors = errorsAmong(await openParsed(client, file)).length;
  await client.indexed();
  const statements: Statement[] = [];
  const signatures: string[] = [];
  let names: Pick<FileSubject, "hovered" | "edited"> | undefined;
  for (const statement of candidates.slice(0, MAX_STATEMENTS_TRIED)) {
    if (statements.some(({ text }) => text === statement.text)) continue;
    const checked = nextDiagnostics(client, file);
    await editor.addLineBelow(statement.line, editedLine(statement, "undeclared"));
    // Inactive code has no new error, and a declaration has two.
    const compiles = errorsAmong(await checked).length === errors + 1;
    const found = compiles && (names ?? (await confirmedName(editor, places, statement)));
    await revert(editor);
    if (!found) continue;
    const waits = await typeStatements(editor, [statement], true);
    await revert(editor);
    if (waits.some(({ kind, isRight }) => kind === "completion" && !isRight)) continue;
    names = found;
    signatures.push(
      ...waits.filter(({ kind, isRight }) => kind === "signature" && isRight).map(({ after }) => after),
    );
    if (statements.push(statement) === STATEMENTS_TYPED)
      return { file, errors, statements, signatures, ...names };
  }
  return undefined;
}

/** A name of the statement that has one definition in the project; a member, if there is one. */
async function confirmedName({ client, file }: Editor, places: Places, { line, indent, text }: Statement) {
  const words = wordsOf(text).sort((a, b) => Number(!a.trigger) - Number(!b.trigger));
  for (const { name, start } of words) {
    const hovered = { name, file, position: { line, character: indent.length + start } };
    const position = { ...hovered.position, line: line + 1 };
    const [definition, ...others] = places.of(await client.definition(file, position));
    const isPlain = definition && others.length === 0 && !isAbsolute(definition);
    if (isPlain && (await hoverNames(client, hovered)))
      return { hovered, edited: { name, file, position, definition } };
  }
  return undefined;
}

/** clangd answers in order, so after this request no diagnostics of an earlier text are to come. */
async function revert(editor: Editor): Promise<void> {
  await editor.revert();
  await editor.client.hover(editor.file, editor.cursor);
}
