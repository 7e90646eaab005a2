import { utimesSync } from "node:fs";
import { expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import type { Status } from "../../../server/src/hosts/lsp/status-protocol.js";
import { Fixture } from "../../support/fixture.js";
import type { LspClient } from "../../support/lsp-client.js";
import { cli, startServer } from "../../support/server.js";

const FILES = {
  "CMakeLists.txt":
    "cmake_minimum_required(VERSION 3.14)\nproject(p C)\nadd_library(p a.c)\nadd_definitions(-DPOSIX)\n",
  "port.h": "#ifdef POSIX\ntypedef int lock;\n#define FREE 0\n#endif\nextern lock shared;\n",
  "a.c": '#include "port.h"\nlock own;\nint f(void) { return FREE; }\n',
};

/** The messages of the next diagnostics of a file that pass the test, after `cause`. */
async function published(client: LspClient, file: string, cause: () => unknown, count?: number) {
  const next = client.notifications.next(({ params }) => {
    const { uri, diagnostics } = (params ?? {}) as lsp.PublishDiagnosticsParams;
    return uri === client.uri(file) && diagnostics?.length === (count ?? diagnostics?.length);
  });
  await cause();
  return ((await next).params as lsp.PublishDiagnosticsParams).diagnostics.map(
    ({ message }) => message.split("\n")[0],
  );
}

test("guessed flags are announced, their errors held back, and the project is configured with consent", async () => {
  const fixture = new Fixture(FILES);
  const before = fixture.listing();
  let accept: (title: string) => void;
  const accepted = new Promise<string>((resolve) => (accept = resolve));
  const client = await startServer(fixture, {
    choose: ({ actions }) => (actions[0].title === "Allow" ? "Allow" : accepted),
  });
  const status = async () => (await client.request<Status>("clindex/status", {})).build;
  expect(await published(client, "a.c", () => client.open("a.c"))).toEqual([
    "In included file: unknown type name 'lock' (the flags are guessed; 2 diagnostics that may follow from this are not shown)",
  ]);
  expect(await published(client, "b.c", () => client.open("b.c", "int a = ONE;\nint b = TWO;\n"))).toEqual([
    expect.stringMatching(/^use of undeclared identifier 'ONE' \(the flags are guessed; 1 diagnostic/),
  ]);
  expect(await status()).toMatchObject({ isGuessed: true, buildSystem: "CMake" });
  expect(await published(client, "a.c", () => accept("Configure with CMake"), 0)).toEqual([]);
  expect(client.messages.all.map(({ message }) => message)).toEqual([
    expect.stringMatching(/no compilation database.* cmake -B build/),
    expect.stringMatching(/Do you trust/),
  ]);
  expect((await status()).isGuessed).toBeUndefined();
  expect(fixture.listing()).toEqual(before);

  const soon = new Date(Date.now() + 60_000);
  utimesSync(fixture.path("CMakeLists.txt"), soon, soon);
  expect((await cli(fixture, "doctor")).stdout).toMatch(/Using .*cache.builds[^]*CMakeLists.txt has changed/);
});

test("doctor --configure needs trust, and gives the build system's error", async () => {
  const script = 'project(p NONE)\nfile(WRITE $ROOT/ran "")\nmessage(FATAL_ERROR "no zlib")\n';
  const fixture = new Fixture({ "CMakeLists.txt": script });
  expect((await cli(fixture, "doctor", "--configure")).stderr).toContain("add --trust-workspace");
  expect(fixture.listing()).not.toContain("ran");
  const { code, stderr } = await cli(fixture, "doctor", "--configure", "--trust-workspace");
  expect([code, stderr]).toEqual([2, expect.stringMatching(/CMake failed.*\nCMake Error[^]*no zlib/)]);
  fixture.writeDatabase([]);
  expect((await cli(fixture, "doctor", "--configure", "--trust-workspace")).stderr).toContain(
    "nothing to configure",
  );
});

test("after a missing header only other errors stay, and a .clangd chooses diagnostics and hints", async () => {
  const fixture = new Fixture(`
    //- main.cpp -Wall
    #include "absent.h"
    #include "late.h"
    Widget w;
    int f(int count) { return make(w) + LIMIT; }


    int *p = 1.5;
    int g() { return 1 }
    //- late.h
    #pragma once
    Widget late;
    //- other.cpp -Wall
    int scale(int factor);
    void h() { auto idle = 1; scale(2); missing = 1; }
    void i() { int unused; }
    //- deep/er/x.h
  `);
  fixture.write("deep/er/.clangd", "Style: { FullyQualifiedNamespaces: a }");
  const client = await startServer(fixture);
  expect(await published(client, "main.cpp", () => client.open("main.cpp"))).toEqual([
    "'absent.h' file not found (3 diagnostics that may follow from this are not shown)",
    "cannot initialize a variable of type 'int *' with an rvalue of type 'double'",
    "expected ';' after return statement",
  ]);
  expect(await published(client, "late.h", () => client.open("late.h"))).toEqual([
    "Before this header is included: 'absent.h' file not found (1 diagnostic that may follow from this is not shown)",
  ]);

  const range = { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } };
  const params = { textDocument: { uri: client.uri("other.cpp") }, range };
  const hints = async () =>
    (await client.request<lsp.InlayHint[]>("textDocument/inlayHint", params)).map(({ label }) => label);
  expect(await published(client, "other.cpp", () => client.open("other.cpp"))).toHaveLength(2);
  expect(await hints()).toEqual([": int", "factor:"]);
  const clangd =
    "If: { PathMatch: other.* }\nDiagnostics: { Suppress: undeclared_var_use }\nInlayHints: { DeducedTypes: No }";
  expect(await published(client, "other.cpp", () => fixture.write(".clangd", clangd), 1)).toEqual([
    "unused variable 'unused'",
  ]);
  expect(await hints()).toEqual(["factor:"]);
  const own = { byPath: [{ files: "other.cpp", suppress: "-Wunused-*" }] };
  expect(await published(client, "other.cpp", () => fixture.write(".clindex.json", own), 0)).toEqual([]);
  expect(await client.request("workspace/executeCommand", { command: "clindex.doctor" })).toMatch(
    /^Config +\.clangd\n +deep.er.\.clangd$[^]*\.clangd: clindex does not use Style\./m,
  );
});
