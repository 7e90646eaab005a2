import { Structure } from "../../engine/structure.js";
import { serveColouring } from "./colouring.js";
import { serveHierarchies } from "./hierarchies.js";
import * as lsp from "./protocol.js";
import { serveRanges } from "./ranges.js";
import { pathIn } from "./requests.js";
import { respondAt, respondIn } from "./responses.js";
import type { Session } from "./session.js";
import { serveSymbols } from "./symbols.js";

/** The request has no means to show that it is waiting. */
const MAX_SWITCH_WAIT_MS = 10_000;
const HIGHLIGHT_KINDS = { read: lsp.DocumentHighlightKind.Read, write: lsp.DocumentHighlightKind.Write };

export function serveStructure(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const structure = new Structure(session.workspace);
  const { documents } = session;

  connection.onTypeDefinition(async (params, token, progress) => {
    const types = await respondAt(session, params, { token, progress }, (at, wait) =>
      structure.typeDefinition(at, wait),
    );
    return types?.map(documents.toEditor()) ?? [];
  });
  connection.onImplementation(async (params, token, progress) => {
    const found = await respondAt(session, params, { token, progress }, (at, wait) =>
      structure.implementations(at, wait),
    );
    return found?.map(documents.toEditor()) ?? [];
  });
  connection.onDocumentHighlight(async (params, token) => {
    const found = await respondAt(session, params, { token }, (at, wait) => structure.highlights(at, wait));
    if (!found) return [];
    const convert = documents.rangesToEditor(pathIn(session, params)!);
    return found.map(({ range, access }) => ({
      range: convert(range),
      kind: access ? HIGHLIGHT_KINDS[access] : lsp.DocumentHighlightKind.Text,
    }));
  });
  connection.onDocumentLinks(async (params, token) => {
    const found = await respondIn(session, params, { token }, (path, wait) => structure.links(path, wait));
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
      const other = await respondIn(session, { textDocument }, { token }, (path, wait) =>
        structure.counterpart(path, { ...wait, maxWaitMs: MAX_SWITCH_WAIT_MS }),
      );
      return other === undefined ? null : documents.uriOf(other);
    },
  );

  return {
    typeDefinitionProvider: true,
    implementationProvider: true,
    documentHighlightProvider: true,
    documentLinkProvider: { resolveProvider: false },
    ...serveSymbols(connection, session, structure),
    ...serveHierarchies(connection, session, structure),
    ...serveColouring(connection, session, structure),
    ...serveRanges(connection, session),
  };
}
