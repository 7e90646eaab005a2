import type * as lsp from "vscode-languageserver-protocol/node";

/** An open document, and the marked names in it. */
export interface Document {
  textDocument: lsp.TextDocumentIdentifier;
  positions: lsp.Position[];
  whole: lsp.Range;
}

/** Sends one request and measures it. A rename that is refused gives null. */
export type Send = <Result>(method: string, params: object) => Promise<Result | null>;

const AT_POSITION = {
  definition: {},
  declaration: {},
  typeDefinition: {},
  implementation: {},
  hover: {},
  references: { context: { includeDeclaration: true } },
  documentHighlight: {},
  prepareRename: {},
  rename: { newName: "renamed" },
  signatureHelp: {},
};
const HIERARCHIES = {
  prepareCallHierarchy: ["callHierarchy/incomingCalls", "callHierarchy/outgoingCalls"],
  prepareTypeHierarchy: ["typeHierarchy/supertypes", "typeHierarchy/subtypes"],
};
const OF_FILE = ["documentSymbol", "foldingRange", "documentLink", "semanticTokens/full"];
const OPTIONS = { tabSize: 2, insertSpaces: true };

/** Makes every request that the server offers about a document. */
export async function requestEverything({ textDocument, positions, whole }: Document, send: Send) {
  for (const position of positions) {
    const at = { textDocument, position };
    for (const [name, more] of Object.entries(AT_POSITION))
      await send(`textDocument/${name}`, { ...at, ...more });
    for (const [name, expansions] of Object.entries(HIERARCHIES)) {
      const [item] = (await send<object[]>(`textDocument/${name}`, at)) ?? [];
      for (const method of item ? expansions : []) await send(method, { item });
    }
  }
  const last = positions.at(-1);
  // Each marked name starts with an ASCII letter.
  const typed = { textDocument, position: { ...last, character: last.character + 1 } };
  const [item] = (await send<lsp.CompletionList>("textDocument/completion", typed))?.items ?? [];
  if (item) await send("completionItem/resolve", item);

  const screen = { start: { line: Math.max(0, last.line - 50), character: 0 }, end: last };
  for (const name of OF_FILE) await send(`textDocument/${name}`, { textDocument });
  await send("textDocument/semanticTokens/range", { textDocument, range: screen });
  await send("textDocument/selectionRange", { textDocument, positions });
  await send("textDocument/inlayHint", { textDocument, range: whole });
  await send("textDocument/codeAction", { textDocument, range: whole, context: { diagnostics: [] } });
  await send("textDocument/formatting", { textDocument, options: OPTIONS });
  await send("textDocument/rangeFormatting", { textDocument, range: screen, options: OPTIONS });
  await send("textDocument/switchSourceHeader", textDocument);
  for (const query of ["", "e1"]) await send("workspace/symbol", { query });
  await send("workspace/executeCommand", {
    command: "clindex.listConfigurations",
    arguments: [textDocument.uri],
  });
  await send("clindex/status", { textDocument });
}
