import type * as lsp from "vscode-languageserver";
import { serveCodeActions } from "./code-actions.js";
import { serveCompletion } from "./completion.js";
import { setAudience } from "./diagnostics.js";
import { serveFormatting } from "./formatting.js";
import { serveInlayHints } from "./inlay-hints.js";
import type { Session } from "./session.js";
import { serveSignatureHelp } from "./signature-help.js";

/** The features that help while the user types. */
export function serveEditing(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { documents, params } = session;
  const { textDocument, workspace } = params.capabilities;
  const completion = serveCompletion(connection, session);
  const hasFormatter = serveFormatting(connection, session);
  serveInlayHints(connection, session);

  const parsedVersions = new Map<string, number | undefined>();
  const onPublished = (path: string): void => {
    const version = documents.versionOf(path);
    // The same version is reparsed when a header or flag changes, which the editor cannot know.
    const isEdit = parsedVersions.get(path) !== version;
    parsedVersions.set(path, version);
    completion.onParsed(path, isEdit);
    if (!isEdit && workspace?.inlayHint?.refreshSupport)
      connection.languages.inlayHint.refresh().catch(() => {});
  };
  setAudience(documents, { client: textDocument?.publishDiagnostics, onPublished });

  return {
    completionProvider: completion.options,
    signatureHelpProvider: serveSignatureHelp(connection, session),
    codeActionProvider: serveCodeActions(connection, session),
    inlayHintProvider: true,
    documentFormattingProvider: hasFormatter || undefined,
    documentRangeFormattingProvider: hasFormatter || undefined,
  };
}
