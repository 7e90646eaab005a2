import { DiagnosticSeverity, type PublishDiagnosticsParams } from "vscode-languageserver";
import type { Diagnostic } from "../model/diagnostic.js";
import type { EditorDocuments } from "./documents.js";

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};
/** A binary file has one on every line. */
const MAX_DIAGNOSTICS = 1000;

export function toPublished(
  documents: EditorDocuments,
  path: string,
  diagnostics: Diagnostic[],
  withNotes: boolean,
): PublishDiagnosticsParams {
  const convert = documents.toEditor();
  return {
    uri: documents.uriOf(path),
    version: documents.versionOf(path),
    diagnostics: diagnostics.slice(0, MAX_DIAGNOSTICS).map(({ range, severity, message, option, notes }) => ({
      range: convert({ path, range }).range,
      severity: SEVERITIES[severity],
      source: "clindex",
      code: option,
      message,
      relatedInformation:
        withNotes && notes.length > 0
          ? notes.map((note) => ({ location: convert(note.location), message: note.message }))
          : undefined,
    })),
  };
}
