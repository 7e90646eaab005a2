import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { findFormatter } from "../../../server/src/engine/formatter.js";
import { Fixture } from "../../support/fixture.js";
import { startServer } from "../../support/server.js";
import { Editor } from "./editor.js";

const installed = findFormatter([]);
const options = { tabSize: 4, insertSpaces: true };

describe("a client that announces nothing but UTF-8 columns", () => {
  const editor = new Editor({ "main.c": "" }, { general: { positionEncodings: ["utf-8"] } });
  const DECLARATION = "/** Adds. */ int add(int left, int right);\n";
  const at = (character: number) => editor.client.at("main.c", { line: 1, character });

  test("gets plain completions and signatures", async () => {
    await editor.type("main.c", `${DECLARATION}void f(void) { /*é*/ add(1, 2); }`);
    const { client } = editor;
    const [item] = (await client.request<lsp.CompletionList>("textDocument/completion", at(24))).items;
    expect(item).toMatchObject({
      label: "add(int left, int right)",
      insertTextFormat: 1,
      textEdit: { newText: "add", range: { start: { character: 22 }, end: { character: 24 } } },
    });
    const { documentation } = await client.request<lsp.CompletionItem>("completionItem/resolve", item);
    expect(documentation).toMatch(/^int add\(int left, int right\)\n\nAdds\./);
    expect(await client.request("textDocument/signatureHelp", at(28))).toMatchObject({
      signatures: [{ documentation: "Adds.", parameters: [{ label: "int left" }, { label: "int right" }] }],
      activeParameter: 1,
    });
    expect(await client.request("textDocument/inlayHint", editor.whole("main.c"))).toMatchObject([
      { position: { character: 26 } },
      { position: { character: 29 } },
    ]);
  });

  test("gets notes in the message, and neither tags nor actions", async () => {
    const published = editor.published("main.c");
    await editor.type("main.c", `${DECLARATION}void f(void) { int idle; add(1); }`);
    const diagnostics = await published;
    expect(diagnostics[0].message).toMatch(/^too few arguments.*\nmain.c:1: 'add' declared here$/);
    expect(diagnostics.filter(({ tags, relatedInformation }) => tags ?? relatedInformation)).toEqual([]);
    expect(editor.client.initializeResult.capabilities.codeActionProvider).toBeUndefined();
  });
});

describe.skipIf(!installed)("formatting", () => {
  const editor = new Editor({
    "styled/.clang-format": "IndentWidth: 3\n",
    "broken/.clang-format": "Nonsense: 1\n",
  });
  const TEXT = "void f() {\r\n/* é😀 */ g( 1<2 );\r\nh( );\r\n}\r\n";

  async function formatted(file: string, text: string, range?: lsp.Range) {
    await editor.type(file, text);
    const params = { textDocument: editor.whole(file).textDocument, options, range };
    const method = range ? "textDocument/rangeFormatting" : "textDocument/formatting";
    return editor.applied(file, await editor.client.request(method, params));
  }

  test("follows the project's style, or else the editor's indentation", async () => {
    expect(await formatted("styled/a.c", TEXT)).toBe(
      "void f() {\r\n   /* é😀 */ g(1 < 2);\r\n   h();\r\n}\r\n",
    );
    expect(await formatted("a.c", "\uFEFFvoid  f() {\ng();h();\n}\n")).toBe(
      "\uFEFFvoid f() {\n    g();\n    h();\n}\n",
    );
  });

  test("a range leaves the other lines alone", async () => {
    const range = { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } };
    expect(await formatted("a.c", "int  a;\nint  b;\n", range)).toBe("int a;\nint  b;\n");
  });

  test("a broken style is reported", async () => {
    await expect(formatted("broken/a.c", TEXT)).rejects.toThrow(/unknown key 'Nonsense'/);
  });
});

describe.skipIf(process.platform === "win32")("a clang-format inside the workspace", () => {
  function withOwnFormatter() {
    const fixture = new Fixture("//- a.c\nint  a;", { database: false });
    fixture.write("bin/clang-format", `#!/bin/sh\n: > "${fixture.path("ran")}"\n`);
    return fixture;
  }

  test("is announced only with consent", async () => {
    const fixture = withOwnFormatter();
    const env = { PATH: fixture.path("bin") };
    const announced = async (initializationOptions: object) =>
      (await startServer(fixture, { env, initializationOptions })).initializeResult.capabilities
        .documentFormattingProvider;
    expect([await announced({}), await announced({ trustWorkspace: true })]).toEqual([undefined, true]);
  });

  test.skipIf(!installed)("gives way to one outside, whose name has a version", async () => {
    const fixture = withOwnFormatter();
    const outside = fixture.path("../bin");
    fixture.link("../bin/clang-format-19", installed);
    const client = await startServer(fixture, { env: { PATH: `${fixture.path("bin")}:${outside}` } });
    await client.open("a.c");
    const params = { textDocument: { uri: client.uri("a.c") }, options };
    expect(await client.request("textDocument/formatting", params)).toMatchObject([{ newText: " " }]);
    expect(existsSync(fixture.path("ran"))).toBe(false);
  });
});
