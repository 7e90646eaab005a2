import { serveColouring } from "./colouring.js";
import { serveHierarchies } from "./hierarchies.js";
import * as lsp from "./protocol.js";
import { serveRanges } from "./ranges.js";
import { pathIn, respondAt, respondIn } from "./requests.js";
import type { Session } from "./session.js";
import { serveSymbols } from "./symbols.js";

const MAX_SWITCH_WAIT_MS = 10_000;
const HIGHLIGHT_KINDS = { read: lsp.DocumentHighlightKind.Read, write: lsp.DocumentHighlightKind.Write };

export function serveStructure(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { documents, workspace } = session;

  connection.onDocumentHighlight(async (params, token) => {
    const found = await respondAt(session, params, { token }, (at, wait) => workspace.highlights(at, wait));
    if (!found) return [];
    const convert = documents.rangesToEditor(pathIn(session, params)!);
    return found.map(({ range, access }) => ({
      range: convert(range),
      kind: access ? HIGHLIGHT_KINDS[access] : lsp.DocumentHighlightKind.Text,
    }));
  });
  connection.onDocumentLinks(async (params, token) => {
    const found = await respondIn(session, params, { token }, (path, wait) => workspace.links(path, wait));
    if (!found) return [];
    const convert = documents.rangesToEditor(pathIn(session, params)!);
    const withTooltip = session.params.capabilities.textDocument?.documentLink?.tooltipSupport === true;
    return found.map(({ range, path }) => ({
      range: convert(range),
      target: documents.uriOf(path),
      tooltip: withTooltip ? path : undefined,
    }));
  });
  connection.onRequest(
    "textDocument/switchSourceHeader",
    async (textDocument: lsp.TextDocumentIdentifier, token: lsp.CancellationToken) => {
      const other = await respondIn(
        session,
        { textDocument },
        { token, onIncomplete: (reason) => session.messages.incomplete(reason) },
        (path, wait) => workspace.counterpart(path, { ...wait, maxWaitMs: MAX_SWITCH_WAIT_MS }),
      );
      return other === undefined ? null : documents.uriOf(other);
    },
  );

  return {
    documentHighlightProvider: true,
    documentLinkProvider: { resolveProvider: false },
    ...serveSymbols(connection, session),
    ...serveHierarchies(connection, session),
    ...serveColouring(connection, session),
    ...serveRanges(connection, session),
  };
}
