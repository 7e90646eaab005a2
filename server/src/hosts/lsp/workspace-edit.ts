import type { FileEdit } from "../../base/action.js";
import { groupBy } from "../../base/collections.js";
import type * as lsp from "./protocol.js";
import type { Session } from "./session.js";

/** For the documents as they are now. */
export function toWorkspaceEdit({ documents, params }: Session, edits: FileEdit[]): lsp.WorkspaceEdit {
  const convert = documents.toEditor();
  const files = [...groupBy(edits, ({ path }) => path)].map(([path, inFile]) => ({
    textDocument: { uri: documents.uriOf(path), version: documents.versionOf(path) ?? null },
    edits: inFile.map((edit) => ({ range: convert(edit).range, newText: edit.text })),
  }));
  return params.capabilities.workspace?.workspaceEdit?.documentChanges
    ? { documentChanges: files }
    : { changes: Object.fromEntries(files.map((file) => [file.textDocument.uri, file.edits])) };
}
