import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import type * as lsp from "vscode-languageserver-protocol";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Editor } from "./editor.js";

/** Makes this the file's text, and asks for the actions at its `$0` or between its `«»`. */
export async function actionsIn(
  editor: Editor,
  file: string,
  marked: string,
  context: Partial<lsp.CodeActionContext> = {},
) {
  const text = marked.replace(/\$0|[«»]/g, "");
  const document = TextDocument.create(file, "", 0, text);
  const start = marked.search(/\$0|«/);
  const end = marked.includes("»") ? marked.indexOf("»") - 1 : start;
  const { textDocument } = await editor.type(file, text);
  return editor.client.request<lsp.CodeAction[]>("textDocument/codeAction", {
    textDocument,
    range: { start: document.positionAt(start), end: document.positionAt(end) },
    context: { diagnostics: [], ...context },
  });
}

/** The texts after an edit, by base name. `open` is in the editor, and the others are as on disk. */
export function textsAfter(editor: Editor, open: string, { changes }: lsp.WorkspaceEdit) {
  const entries = Object.entries(changes).map(([uri, edits]) => {
    const path = fileURLToPath(uri);
    if (uri === editor.client.uri(open)) return [basename(path), editor.applied(open, edits)];
    return [
      basename(path),
      TextDocument.applyEdits(TextDocument.create(uri, "", 0, readFileSync(path, "utf8")), edits),
    ];
  });
  return Object.fromEntries(entries) as Record<string, string>;
}

/** The errors that the compiler finds in a text. */
export async function errorsIn(editor: Editor, file: string, text: string) {
  const published = editor.published(file);
  await editor.type(file, text);
  return (await published).flatMap(({ severity, message }) => (severity === 1 ? message : []));
}
