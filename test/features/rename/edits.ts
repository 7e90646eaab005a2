import type { TextEdit } from "vscode-languageserver-protocol";
import { TextDocument } from "vscode-languageserver-textdocument";

/** Columns are UTF-16 units. Throws if edits overlap. */
export function applyEdits(text: string, edits: TextEdit[]) {
  return TextDocument.applyEdits(TextDocument.create("", "", 0, text), edits);
}
