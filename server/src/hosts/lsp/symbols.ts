import type { OutlineItem } from "../../features/outline.js";
import type { CodeSymbol } from "../../features/symbols.js";
import * as lsp from "./protocol.js";
import { pathIn, respond, respondIn } from "./requests.js";
import type { Session } from "./session.js";

const { SymbolKind } = lsp;

/** The second is for clients that know only the kinds of the protocol's first version. */
const KINDS: Record<OutlineItem["kind"], [lsp.SymbolKind, lsp.SymbolKind?]> = {
  namespace: [SymbolKind.Namespace],
  "namespace-alias": [SymbolKind.Namespace],
  class: [SymbolKind.Class],
  struct: [SymbolKind.Struct, SymbolKind.Class],
  union: [SymbolKind.Struct, SymbolKind.Class],
  enum: [SymbolKind.Enum],
  enumerator: [SymbolKind.EnumMember, SymbolKind.Constant],
  typedef: [SymbolKind.Class],
  function: [SymbolKind.Function],
  method: [SymbolKind.Method],
  constructor: [SymbolKind.Constructor],
  destructor: [SymbolKind.Constructor],
  field: [SymbolKind.Field],
  variable: [SymbolKind.Variable],
  parameter: [SymbolKind.Variable],
  "template-parameter": [SymbolKind.TypeParameter, SymbolKind.Variable],
  concept: [SymbolKind.Interface],
  label: [SymbolKind.Key, SymbolKind.Constant],
  macro: [SymbolKind.Constant],
  interface: [SymbolKind.Interface],
  property: [SymbolKind.Property],
  expansion: [SymbolKind.Function],
  mark: [SymbolKind.File],
};

export function symbolKindOf(kind: OutlineItem["kind"], known: lsp.SymbolKind[] | undefined): lsp.SymbolKind {
  const [best, plain = best] = KINDS[kind];
  return known?.includes(best) ? best : plain;
}

export function tagsOf(
  symbol: CodeSymbol | undefined,
  support: { valueSet?: lsp.SymbolTag[] } | undefined,
): lsp.SymbolTag[] | undefined {
  const { Deprecated } = lsp.SymbolTag;
  return symbol?.isDeprecated && support?.valueSet?.includes(Deprecated) ? [Deprecated] : undefined;
}

export function serveSymbols(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { documents } = session;
  const { textDocument, workspace } = session.params.capabilities;

  connection.onDocumentSymbol(async (params, token) => {
    const items = await respondIn(session, params, { token }, (path, wait) =>
      session.workspace.outline(path, wait),
    );
    if (!items) return [];
    const { symbolKind, tagSupport, hierarchicalDocumentSymbolSupport } = textDocument?.documentSymbol ?? {};
    const convert = documents.rangesToEditor(pathIn(session, params)!);
    const nested = ({
      name,
      detail,
      kind,
      extent,
      range,
      children,
      symbol,
    }: OutlineItem): lsp.DocumentSymbol => ({
      name,
      detail,
      kind: symbolKindOf(kind, symbolKind?.valueSet),
      tags: tagsOf(symbol, tagSupport),
      range: convert(extent),
      selectionRange: convert(range),
      children: children.length > 0 ? children.map(nested) : undefined,
    });
    const symbols = items.map(nested);
    return hierarchicalDocumentSymbolSupport ? symbols : flattened(symbols, params.textDocument.uri);
  });

  connection.onWorkspaceSymbol(async (params, token, progress) => {
    if (typeof params?.query !== "string")
      throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, "The request needs a query.");
    // Editors search on every key, so the warning is rate-limited.
    const onIncomplete = (reason: string): void => session.messages.incomplete(reason, "search");
    const found = await respond(session, { token, progress, onIncomplete }, (wait) =>
      session.workspace.search(params.query, wait),
    );
    const convert = documents.toEditor();
    return (found ?? []).map((symbol) => ({
      name: symbol.name,
      kind: symbolKindOf(symbol.kind, workspace?.symbol?.symbolKind?.valueSet),
      tags: tagsOf(symbol, workspace?.symbol?.tagSupport),
      location: convert(symbol),
      containerName: symbol.scope,
    }));
  });

  return { documentSymbolProvider: true, workspaceSymbolProvider: true };
}

function flattened(symbols: lsp.DocumentSymbol[], uri: string, containerName = ""): lsp.SymbolInformation[] {
  return symbols.flatMap(({ name, kind, tags, range, children = [] }) => [
    { name, kind, tags, location: { uri, range }, containerName },
    ...flattened(children, uri, containerName ? `${containerName}::${name}` : name),
  ]);
}
