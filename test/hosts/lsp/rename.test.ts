import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { decodeText } from "../../../server/src/base/encoding.js";
import { applyEdits } from "../../features/rename/edits.js";
import { Fixture } from "../../support/fixture.js";
import { DEFAULT_CAPABILITIES, type LspClient } from "../../support/lsp-client.js";
import { startServer } from "../../support/server.js";

const PROJECT = `
  //- api.h
  int area(int);
  //- a.c
  #include "api.h"
  int area(int x) { return x; }
  #if 0
  int old = area(1);
  #endif
  //- b.c
  #include "api.h"
  int b(void) { return area(2); }
  //- windows.c unbuilt
  int w(void) { return area(3); }
`;
const AT = { line: 1, character: 5 };

function rename(client: LspClient, file: string, position: lsp.Position, newName: string) {
  return client.request<lsp.WorkspaceEdit>("textDocument/rename", { ...client.at(file, position), newName });
}

test("a plain client gets the certain edits in files of any encoding, and is told of the rest", async () => {
  const fixture = new Fixture(PROJECT);
  fixture.write("api.h", Buffer.from("\uFEFF/* 𝄞 */ int area(int);\r\n", "utf16le"));
  fixture.write(
    "b.c",
    Buffer.from('#include "api.h"\r\nint b(void) { /* é */ return area(2); }\r\n', "latin1"),
  );
  const client = await startServer(fixture);
  expect(client.initializeResult.capabilities.renameProvider).toBe(true);
  const { changes, documentChanges } = await rename(client, "a.c", AT, "size");
  const edited = Object.entries(changes).map(([uri, edits]) =>
    applyEdits(decodeText(readFileSync(fileURLToPath(uri))), edits),
  );
  expect(documentChanges).toBeUndefined();
  expect(edited).toEqual([
    '#include "api.h"\nint size(int x) { return x; }\n#if 0\nint old = area(1);\n#endif\n',
    "/* 𝄞 */ int size(int);\r\n",
    '#include "api.h"\r\nint b(void) { /* é */ return size(2); }\r\n',
  ]);
  const { message } = await client.messages.waitFor(({ message }) => message.includes("was left"));
  expect(message).toMatch(/no configuration compiles \(a.c:4\).*does not compile: windows.c\./);
  await expect(rename(client, "a.c", AT, "größe")).rejects.toThrow("b.c is saved in another encoding");
  await expect(rename(client, "a.c", AT, "b")).rejects.toMatchObject({
    code: lsp.LSPErrorCodes.RequestFailed,
  });
  await expect(rename(client, "a.c", AT, undefined)).rejects.toMatchObject({
    code: lsp.ErrorCodes.InvalidParams,
  });

  // No watcher has to have told of this yet.
  fixture.write("b.c", '#include "api.h"\n\nint b(void) { return area(2); }\n');
  expect((await rename(client, "a.c", AT, "size")).changes[client.uri("b.c")][0].range.start).toEqual({
    line: 2,
    character: 21,
  });
});

test("a capable client gets versions, its own columns, and doubtful edits to confirm", async () => {
  const fixture = new Fixture(PROJECT);
  const capabilities = {
    ...DEFAULT_CAPABILITIES,
    general: { positionEncodings: ["utf-8"] },
    workspace: { workspaceEdit: { documentChanges: true, changeAnnotationSupport: {} } },
    textDocument: { rename: { prepareSupport: true, honorsChangeAnnotations: true } },
  };
  const client = await startServer(fixture, { capabilities });
  expect(client.initializeResult.capabilities.renameProvider).toEqual({ prepareProvider: true });
  await client.open("api.h");
  await client.change("api.h", "\uFEFF/* é */ int area(int);\n");
  const prepare = (file: string, line: number, character: number) =>
    client.request("textDocument/prepareRename", client.at(file, { line, character }));
  const range = lsp.Range.create(0, 16, 0, 20);
  expect(await prepare("api.h", 0, 20)).toEqual({ range, placeholder: "area" });
  expect(await prepare("api.h", 0, 6)).toBeNull();
  await expect(prepare("a.c", 1, 19)).rejects.toThrow('"return" is a keyword');

  const { documentChanges, changeAnnotations } = await rename(client, "api.h", range.start, "size");
  const edit = (line: number, start: number) => ({
    range: lsp.Range.create(line, start, line, start + 4),
    newText: "size",
  });
  expect(documentChanges).toEqual([
    {
      textDocument: { uri: client.uri("a.c"), version: null },
      edits: [edit(1, 4), { ...edit(3, 10), annotationId: "inactive" }],
    },
    { textDocument: { uri: client.uri("api.h"), version: 2 }, edits: [edit(0, 16)] },
    { textDocument: { uri: client.uri("b.c"), version: null }, edits: [edit(1, 21)] },
  ]);
  expect(changeAnnotations.inactive.needsConfirmation).toBe(true);
  await client.messages.waitFor(({ message }) => /no configuration compiles \(a.c:4\)\. Tick/.test(message));
});

test("the compiler's check shows progress, and its button cancels the rename", async () => {
  const fixture = new Fixture(`
    //- a.cpp
    constexpr int limit = 1;
    template <int N> struct Count : Count<N - 1> {};
    template <> struct Count<0> {};
    Count<900> count;
  `);
  const client = await startServer(fixture);
  await client.indexed();
  const answer = rename(client, "a.cpp", { line: 0, character: 15 }, "most").catch((error) => error);
  const { token, cancellable } = await client.progress.waitFor(
    ({ title }) => title === "Checking the rename",
  );
  expect(cancellable).toBe(true);
  await client.notify("window/workDoneProgress/cancel", { token });
  expect(await answer).toMatchObject({ code: lsp.LSPErrorCodes.RequestCancelled });
  await client.progress.waitFor((event) => event.token === token && event.kind === "end");
});

test("folders that share a header are renamed together", async () => {
  const fixture = new Fixture(
    `
    //- lib/api.h
    int area(int);
    //- lib/a.c
    #include "api.h"
    int area(int x) { return x; }
    //- app/main.c
    #include "../lib/api.h"
    int main(void) { return area(1); }
  `,
    { database: false },
  );
  const client = await startServer(fixture, { folders: [fixture.path("lib"), fixture.path("app")] });
  const { changes } = await rename(client, "lib/a.c", AT, "size");
  expect(Object.keys(changes)).toEqual(
    ["app/main.c", "lib/a.c", "lib/api.h"].map((file) => client.uri(file)),
  );
});
