import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CancellationTokenSource, LSPErrorCodes } from "vscode-languageserver-protocol";
import { Fixture } from "../../support/fixture.js";
import { DEFAULT_CAPABILITIES } from "../../support/lsp-client.js";
import { marked, shown, startServer } from "../../support/server.js";

const AREA = `
  //- area.h
  /// The area of a square.
  int area(int side);
  //- area.c
  #include "area.h"
  int «area»(int side) { return side * side; }
  //- main.c
  #include "area.h"
  int main(void) { return $0area(2); }
`;
const at = (line: number, character: number) => ({ line, character });
const insert = (line: number, character: number, text: string) => ({
  range: { start: at(line, character), end: at(line, character) },
  text,
});

test("a request straight after initialized waits for the index, in a folder with an awkward name", async () => {
  const fixture = new Fixture(AREA, { folder: "my #1 größe" });
  const client = await startServer(fixture);
  const { position } = fixture.cursor;
  const [definition, declaration, references, hover] = await Promise.all([
    client.definition("main.c", position),
    client.declaration("main.c", position),
    client.references("main.c", position, false),
    client.hover("main.c", position),
  ]);
  expect(shown(fixture, definition)).toEqual(marked(fixture));
  expect(shown(fixture, declaration)).toEqual(["area.h:2:5-9"]);
  expect(shown(fixture, references)).toEqual(["main.c:2:25-29"]);
  expect(hover).toMatchObject({
    contents: { kind: "markdown", value: expect.stringContaining("The area of a square.") },
  });
  await client.indexed();
  const indexing = client.progress.all.filter(({ token }) => token === client.progress.all[0].token);
  expect(indexing.map(({ kind }) => kind).join()).toMatch(/^begin,(report,)*end$/);
  expect(client.messages.all).toEqual([]);
});

test("5,000 calls give 5,000 references", async () => {
  const calls = `void f(void);\nstatic void g(void) {\n${"  f();\n".repeat(1000)}}\n`;
  const fixture = new Fixture([1, 2, 3, 4, 5].map((n) => `//- ${n}.c\n${calls}`).join(""));
  const client = await startServer(fixture);
  expect(await client.references("1.c", at(0, 5), false)).toHaveLength(5000);
});

test("unsaved edits show at once, in the edited file and in those that include it", async () => {
  const fixture = new Fixture(AREA);
  const client = await startServer(fixture);
  await client.open("area.c");
  await client.change("area.c", [insert(1, 0, "int four(void) { return area(2); }\n")]);
  expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual([
    "area.c:3:5-9",
  ]);
  expect(shown(fixture, await client.references("main.c", fixture.cursor.position, false))).toEqual([
    "main.c:2:25-29",
    "area.c:2:25-29",
  ]);

  await Promise.all([client.open("area.h"), client.open("main.c")]);
  await client.change("area.h", [insert(0, 0, "enum { SIDE = 3 };\n")]);
  await client.change("main.c", [insert(1, 29, "SIDE + ")]);
  expect(shown(fixture, await client.definition("main.c", at(1, 30)))).toEqual(["area.h:1:8-12"]);

  await client.close("area.c");
  expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(marked(fixture));
});

test("a text that is not on disk navigates into the project", async () => {
  const fixture = new Fixture(AREA);
  const client = await startServer(fixture);
  for (const name of ["new.c", "untitled:Untitled-1"]) {
    await client.open(name, '#include "area.h"\nint f(void) { return area(1); }\n', "c");
    expect(shown(fixture, await client.definition(name, at(1, 22)))).toEqual(marked(fixture));
  }
});

test("columns count UTF-8 bytes when the client prefers that", async () => {
  const fixture = new Fixture(`
    //- a.c
    /* é😀 */ int total;
    //- b.c
    extern int total; /* 😀 */ int *p = &total;
  `);
  const capabilities = { ...DEFAULT_CAPABILITIES, general: { positionEncodings: ["utf-8", "utf-16"] } };
  const client = await startServer(fixture, { capabilities });
  expect(client.initializeResult.capabilities.positionEncoding).toBe("utf-8");
  await client.open("b.c");
  await client.change("b.c", [insert(0, 25, "é")]);
  expect(shown(fixture, await client.references("b.c", at(0, 41)))).toEqual([
    "b.c:1:12-17",
    "b.c:1:42-47",
    "a.c:1:18-23",
  ]);
});

test("a client without Markdown or progress gets plain text and no progress", async () => {
  const fixture = new Fixture(AREA);
  const client = await startServer(fixture, { capabilities: {} });
  const { contents } = await client.hover("main.c", fixture.cursor.position);
  expect(contents).toEqual({
    kind: "plaintext",
    value: 'int area(int side)\n\nThe area of a square.\n\nHeader: "area.h"',
  });
  expect(client.progress.all).toEqual([]);
});

test("a request that waits can be cancelled", async () => {
  const fixture = new Fixture(`${AREA}//- slow.c\n  #include "pipe.h"\n  int f(void) { return area(1); }\n`);
  fixture.makePipe("pipe.h");
  const client = await startServer(fixture);
  const source = new CancellationTokenSource();
  const params = {
    ...client.at("main.c", fixture.cursor.position),
    context: { includeDeclaration: true },
    workDoneToken: "mine",
  };
  const answer = client.request("textDocument/references", params, source.token);
  await client.progress.waitFor(({ token }) => token === "mine");
  source.cancel();
  await expect(answer).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
  expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(marked(fixture));
});

test("a bad message or position costs only that request", async () => {
  const fixture = new Fixture(AREA);
  const client = await startServer(fixture);
  const works = async () =>
    expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(
      marked(fixture),
    );
  for (const bytes of [
    "Content-Length: 5\r\n\r\n{oops",
    "Content-Length: 4\r\n\r\nnull",
    "Content-Length: x\r\n\r\n{}",
    "no header at all\r\n\r\n",
    '{"no":"header"}',
  ]) {
    client.writeRaw(bytes);
    await works();
  }
  await expect(client.definition("main.c", at(-1, 0))).rejects.toThrow(/position/);
  await expect(client.request("textDocument/hover", {})).rejects.toThrow(/textDocument/);
  expect(await client.definition("main.c", at(9999, 9999))).toEqual([]);
  expect(await client.definition("missing.c", at(0, 0))).toEqual([]);
  await client.notify("textDocument/didChange", { textDocument: { uri: client.uri("never-opened.c") } });
  await client.notify("textDocument/didOpen", {});
  await works();
});

test("a command picks the configuration of an open file", async () => {
  const fixture = new Fixture(`
    //- main.c | -DFAST
    #ifdef FAST
    #error fast
    #endif
  `);
  const client = await startServer(fixture, { choose: ({ actions }) => actions[1].title });
  const errors = async () =>
    (await client.notifications.next(({ method }) => method.endsWith("publishDiagnostics"))).params[
      "diagnostics"
    ];
  const run = (command: string, ...args: string[]) =>
    client.request("workspace/executeCommand", { command, arguments: [client.uri("main.c"), ...args] });
  expect((await Promise.all([errors(), client.open("main.c")]))[0]).toEqual([]);
  expect(await run("clindex.listConfigurations")).toEqual([
    { label: "default", active: true },
    { label: "-DFAST", active: false },
  ]);
  expect((await Promise.all([errors(), run("clindex.pickConfiguration")]))[0]).toMatchObject([
    { message: "fast" },
  ]);
  expect((await Promise.all([errors(), run("clindex.pickConfiguration", "default")]))[0]).toEqual([]);
  await expect(run("clindex.pickConfiguration", "-DSLOW")).rejects.toThrow(/There are: default; -DFAST/);
});

describe("folders", () => {
  test("answers keep the spelling of a project that is opened through a link", async () => {
    const fixture = new Fixture(AREA);
    const link = join(fixture.root, "../link");
    symlinkSync(fixture.root, link);
    const client = await startServer(fixture, { cwd: link });
    await client.open("main.c");
    const references = await client.references("main.c", fixture.cursor.position);
    expect(references.map(({ uri }) => uri)).toEqual(
      ["main.c", "area.c", "area.h"].map((name) => client.uri(name)),
    );
  });

  test("several answer together, also one that is added later", async () => {
    const fixture = new Fixture(
      AREA.replace("area.h\n", "lib/area.h\n")
        .replace("area.c", "lib/area.c")
        .replace("main.c", "app/main.c"),
      { database: false },
    );
    fixture.write("app/compile_flags.txt", "-I../lib\n");
    const client = await startServer(fixture, { folders: ["app"] });
    const ask = async () => shown(fixture, await client.definition("app/main.c", fixture.cursor.position));
    expect(await ask()).toEqual(["lib/area.h:2:5-9"]);
    await client.notify("workspace/didChangeWorkspaceFolders", {
      event: { added: [{ uri: client.uri("lib"), name: "lib" }], removed: [] },
    });
    expect(await ask()).toEqual(marked(fixture));
    expect(shown(fixture, await client.references("lib/area.c", at(1, 5), false))).toEqual([
      "app/main.c:2:25-29",
    ]);
  });

  test("with none, a file brings its project", async () => {
    const fixture = new Fixture(AREA);
    const client = await startServer(fixture, { folders: [] });
    await client.open("main.c");
    expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(
      marked(fixture),
    );
  });
});

describe("settings", () => {
  const FLAGGED = `
    //- main.c
    #ifdef FAST
    #define «SPEED» 2
    #else
    #define SPEED 1
    #endif
    int speed = $0SPEED;
  `;

  test("come from the editor, and follow its changes", async () => {
    const fixture = new Fixture(FLAGGED);
    let settings: object = { addFlag: ["-DFAST"] };
    const client = await startServer(fixture, { configuration: () => settings });
    expect((await client.messages.waitFor()).message).toContain('"addFlag"');
    settings = { addFlags: ["-DFAST"] };
    await client.notify("workspace/didChangeConfiguration", { settings: null });
    expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(
      marked(fixture),
    );
  });

  test("without libclang there is one message, which says what to do", async () => {
    const fixture = new Fixture(AREA);
    const client = await startServer(fixture, {
      initializationOptions: { libclang: "/nowhere/libclang.so" },
    });
    await client.open("main.c");
    expect(await client.definition("main.c", fixture.cursor.position)).toEqual([]);
    expect(await client.hover("main.c", fixture.cursor.position)).toBeNull();
    expect(client.messages.all).toMatchObject([
      { type: 1, message: expect.stringContaining("does not exist") },
    ]);
  });

  test("a compiler in the workspace is run only after the user agrees", async () => {
    const fixture = new Fixture(FLAGGED);
    const trace = join(fixture.root, "../ran");
    fixture.write("tools/arm-none-eabi-gcc", `#!/bin/sh\necho >> '${trace}'\nexec gcc "$@"\n`);
    fixture.writeDatabase(["tools/arm-none-eabi-gcc -c main.c"]);
    let agree: (title: string) => void;
    const client = await startServer(fixture, { choose: () => new Promise((resolve) => (agree = resolve)) });
    await client.messages.waitFor(({ actions }) => actions !== undefined);
    await client.indexed();
    expect(existsSync(trace)).toBe(false);
    const again = client.progress.all.length;
    agree("Allow");
    await client.indexed(again);
    expect(existsSync(trace)).toBe(true);
  });
});
