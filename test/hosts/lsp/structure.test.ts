import { expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { Fixture } from "../../support/fixture.js";
import type { LspClient } from "../../support/lsp-client.js";
import { startServer } from "../../support/server.js";

const PROJECT = `
  //- config.h
  #define FAST 0
  //- main.cpp
  #include "config.h"
  struct Base { virtual int f(); };
  /* é😀 */ struct Sub : Base { int f() override { return 1; } };
  /* é😀 */ int call(Sub s) {
  #if FAST
    return 0; // é
  #else
    return s.f();
  #endif
  }
`;

function about(client: LspClient, file: string) {
  return <Result>(method: string, more = {}) =>
    client.request<Result>(`textDocument/${method}`, { textDocument: { uri: client.uri(file) }, ...more });
}

function decoded(client: LspClient, { data }: lsp.SemanticTokens) {
  const { tokenTypes } = client.initializeResult.capabilities.semanticTokensProvider.legend;
  const tokens: string[] = [];
  for (let at = 0, line = 0, column = 0; at < data.length; at += 5) {
    line += data[at];
    column = data[at + 1] + (data[at] === 0 ? column : 0);
    tokens.push(`${line}:${column}+${data[at + 2]} ${tokenTypes[data[at + 3]]}`);
  }
  return tokens;
}

const range = (line: number, from: number, to: number) => lsp.Range.create(line, from, line, to);

test("a plain client that counts bytes gets flat symbols, dimming by tokens, and a refresh when a header changes them", async () => {
  const fixture = new Fixture(PROJECT);
  const capabilities: lsp.ClientCapabilities = {
    general: { positionEncodings: ["utf-8"] },
    workspace: { semanticTokens: { refreshSupport: true } },
  };
  const client = await startServer(fixture, { capabilities });
  const refreshed = new Promise<void>((done) =>
    client.connection.onRequest("workspace/semanticTokens/refresh", () => done()),
  );
  const ask = about(client, "main.cpp");
  const uri = client.uri("main.cpp");
  await client.open("main.cpp");

  const symbols = await ask<lsp.SymbolInformation[]>("documentSymbol");
  expect(symbols.map(({ containerName, name, kind }) => [containerName, name, kind])).toEqual([
    ["", "Base", lsp.SymbolKind.Class],
    ["Base", "f", lsp.SymbolKind.Method],
    ["", "Sub", lsp.SymbolKind.Class],
    ["Sub", "f", lsp.SymbolKind.Method],
    ["", "call", lsp.SymbolKind.Function],
  ]);
  const tokens = decoded(client, await ask("semanticTokens/full"));
  expect(tokens).toEqual(expect.arrayContaining(["2:20+3 struct", "5:0+17 comment", "7:11+1 method"]));
  expect(decoded(client, await ask("semanticTokens/range", { range: range(7, 0, 15) }))).toEqual([
    "7:9+1 parameter",
    "7:11+1 method",
  ]);
  expect(await ask("documentHighlight", { position: { line: 3, character: 26 } })).toEqual([
    { range: range(3, 26, 27), kind: lsp.DocumentHighlightKind.Text },
    { range: range(7, 9, 10), kind: lsp.DocumentHighlightKind.Read },
  ]);
  expect(await ask("documentLink")).toEqual([{ range: range(0, 9, 19), target: client.uri("config.h") }]);
  expect(await ask("foldingRange")).toContainEqual({
    startLine: 3,
    startCharacter: 30,
    endLine: 9,
    endCharacter: 0,
  });
  expect(await ask("selectionRange", { positions: [{ line: 3, character: 18 }] })).toMatchObject([
    { range: range(3, 17, 21), parent: { range: range(3, 17, 28) } },
  ]);
  const sub = { uri, range: range(2, 20, 23) };
  expect(await ask("typeDefinition", { position: { line: 7, character: 9 } })).toEqual([sub]);
  expect(await ask("implementation", { position: { line: 1, character: 8 } })).toEqual([sub]);
  expect(await client.request("workspace/symbol", { query: "sub" })).toMatchObject([
    { name: "Sub", location: sub },
  ]);
  expect(await client.request("textDocument/switchSourceHeader", { uri })).toBeNull();

  const [base] = await ask<lsp.TypeHierarchyItem[]>("prepareTypeHierarchy", {
    position: { line: 1, character: 8 },
  });
  const [derived] = await client.request<lsp.TypeHierarchyItem[]>("typeHierarchy/subtypes", { item: base });
  expect(derived.selectionRange).toEqual(sub.range);
  expect(await client.request("typeHierarchy/supertypes", { item: { ...derived, data: undefined } })).toEqual(
    [base],
  );
  const [item] = await ask<lsp.CallHierarchyItem[]>("prepareCallHierarchy", {
    position: { line: 7, character: 11 },
  });
  const [{ from }] = await client.request<lsp.CallHierarchyIncomingCall[]>("callHierarchy/incomingCalls", {
    item,
  });
  expect(await client.request("callHierarchy/outgoingCalls", { item: from })).toEqual([
    { to: item, fromRanges: [range(7, 11, 12)] },
  ]);

  fixture.write("config.h", "#define FAST 1\n");
  await refreshed;
  expect(decoded(client, await ask("semanticTokens/full"))).toContain("7:0+15 comment");

  // An item outlives an edit above it, and a search sees the edit.
  await client.change(
    "main.cpp",
    `int unsaved;\n${fixture.texts.get(fixture.path("main.cpp"))}`.replace("Base {", "Base {\n"),
  );
  expect(await client.request("typeHierarchy/subtypes", { item: base })).toMatchObject([{ name: "Sub" }]);
  expect(await client.request("workspace/symbol", { query: "unsvd" })).toMatchObject([{ name: "unsaved" }]);

  for (const method of ["semanticTokens/range", "selectionRange", "documentHighlight"])
    await expect(ask(method)).rejects.toMatchObject({ code: lsp.ErrorCodes.InvalidParams });
  for (const method of ["workspace/symbol", "callHierarchy/incomingCalls", "textDocument/switchSourceHeader"])
    await expect(client.request(method, {})).rejects.toMatchObject({ code: lsp.ErrorCodes.InvalidParams });
  expect(client.messages.all).toEqual([]);
});

test("a full client gets nested symbols and inactive regions, and waits for no other file", async () => {
  const fixture = new Fixture(`${PROJECT}
  //- slow.c
  #include "pipe"
  //- lonely.h
  [[deprecated]] int alone;
  `);
  const pipe = fixture.makePipe("pipe");
  const textDocument = {
    documentSymbol: {
      hierarchicalDocumentSymbolSupport: true,
      symbolKind: { valueSet: Object.values(lsp.SymbolKind) },
      tagSupport: { valueSet: [lsp.SymbolTag.Deprecated] },
    },
    foldingRange: { lineFoldingOnly: true },
    inactiveRegionsCapabilities: { inactiveRegions: true },
  };
  const client = await startServer(fixture, { capabilities: { textDocument } });
  const writer = await pipe.openedByReader();
  const ask = about(client, "main.cpp");
  const regions = (expected: lsp.Range) =>
    client.notifications.waitFor(
      ({ method, params }) =>
        method === "textDocument/inactiveRegions" &&
        JSON.stringify(params) ===
          JSON.stringify({ textDocument: { uri: client.uri("main.cpp") }, regions: [expected] }),
    );
  await client.open("main.cpp");
  await regions(range(5, 0, 16));
  expect((await ask<lsp.DocumentSymbol[]>("documentSymbol"))[1]).toMatchObject({
    name: "Sub",
    kind: lsp.SymbolKind.Struct,
    selectionRange: range(2, 17, 20),
    children: [{ name: "f", detail: "int () override" }],
  });
  expect(decoded(client, await ask("semanticTokens/full")).join()).not.toContain("comment");
  expect(await ask("foldingRange")).toContainEqual({ startLine: 3, endLine: 8 });

  await client.open("lonely.h");
  expect(await about(client, "lonely.h")("documentSymbol")).toMatchObject([
    { name: "alone", tags: [lsp.SymbolTag.Deprecated] },
  ]);
  await client.open("config.h", "#define FAST 1\n");
  await regions(range(7, 0, 15));
  expect(client.messages.all).toEqual([]);
  await writer.close();
});

test("call hierarchy marks indirect calls in both directions", async () => {
  const fixture = new Fixture(`
    //- main.c
    static void beep(void) {}
    void (*hook)(void) = beep;
    void run(void) { hook(); }
  `);
  const client = await startServer(fixture);
  const prepare = about(client, "main.c");
  const [item] = await prepare<lsp.CallHierarchyItem[]>("prepareCallHierarchy", {
    position: { line: 0, character: 12 },
  });
  const [detail, fromRanges] = ["(indirect, through hook)", [range(2, 17, 21)]];
  const incoming = await client.request<lsp.CallHierarchyIncomingCall[]>("callHierarchy/incomingCalls", {
    item,
  });
  expect(incoming).toMatchObject([{ from: { name: "run", detail }, fromRanges }]);
  expect(await client.request("callHierarchy/outgoingCalls", { item: incoming[0].from })).toMatchObject([
    { to: { name: "hook" }, fromRanges },
    { to: { name: "beep", detail }, fromRanges },
  ]);
});
