import { existsSync } from "node:fs";
import { expect, test, vi } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { diagnose } from "../../../server/src/engine/api.js";
import { readTidyConfig } from "../../../server/src/engine/tidy/config.js";
import { startProject } from "../../support/checks.js";
import { Fixture } from "../../support/fixture.js";
import { Editor } from "./editor.js";

const SOURCE = `#include "a.h"\r\n/* é */ int *First() { return 0; }\r\n#ifdef EXTRA\r\nint *second() { return 0; }\r\n#endif\r\n`;

const editor = new Editor({
  ".clang-tidy": `Checks: >\n  -*,\n  modernize-use-nullptr\nWarningsAsErrors: 'modernize-*'\n`,
  "src/.clang-tidy": `---
InheritParentConfig: true
Checks: [readability-identifier-naming]
CheckOptions:
  - { key: readability-identifier-naming.FunctionCase, value: lower_case }
ExtraArgs: [-DEXTRA, -Xclang, -dependency-file, -Xclang, $ROOT/written, -Xclang, -MT, -Xclang, target]
...
`,
  "src/a.h": "#pragma once\ninline int *Shared() { return 0; }\n",
  "src/a.cpp": SOURCE,
  "bad/.clang-tidy": "Checks: [\n",
  "bad/b.c": "int b;\n",
});

function shown(file: string, diagnostics: lsp.Diagnostic[]) {
  return diagnostics.map(
    ({ range, source, code, severity }) =>
      `${range.start.line} ${editor.textIn(file, range)} ${source} ${code} ${severity}`,
  );
}

async function fixes(file: string) {
  const actions = await editor.client.request<lsp.CodeAction[]>("textDocument/codeAction", {
    ...editor.whole(file),
    context: { diagnostics: [], only: ["quickfix"] },
  });
  return actions.filter(({ diagnostics }) => diagnostics[0].source === "clang-tidy");
}

test("findings come on opening, follow their lines with their fixes, and are renewed on saving", async () => {
  const file = "src/a.cpp";
  let next = editor.published(file, (all) => all.some(({ source }) => source === "clang-tidy"));
  await editor.type(file, SOURCE);
  expect(shown(file, await next)).toEqual([
    "1 First clang-tidy readability-identifier-naming 2",
    "1 0 clang-tidy modernize-use-nullptr 1",
    "3 0 clang-tidy modernize-use-nullptr 1",
  ]);
  expect(existsSync(editor.fixture.path("written"))).toBe(false);

  const edited = SOURCE.replace("/*", "int *added = 0;\r\n/*").replace("second", "third");
  await editor.type(file, edited);
  const actions = await fixes(file);
  expect(actions.map(({ title }) => title)).toEqual(["Change 'First' to 'first'", "Change '0' to 'nullptr'"]);
  expect(editor.applied(file, Object.values(actions[1].edit.changes)[0])).toContain(
    "é */ int *First() { return nullptr; }",
  );

  next = editor.published(file, (all) => all.filter(({ source }) => source === "clang-tidy").length === 4);
  editor.fixture.write(file, Buffer.from(`\uFEFF${edited}`, "utf16le"));
  await editor.client.notify("textDocument/didSave", { textDocument: { uri: editor.client.uri(file) } });
  expect(shown(file, await next)).toContain("1 0 clang-tidy modernize-use-nullptr 1");
});

test("a .clangd adds and removes checks, sets their options and suppresses findings", async () => {
  editor.fixture.write(
    "src/more/.clangd",
    `Diagnostics:
      Suppress: readability-else-after-return
      ClangTidy:
        Remove: modernize-*
        Add: [readability-else-after-return, modernize-use-using]
        CheckOptions: { readability-identifier-naming.FunctionCase: UPPER_CASE }`,
  );
  const [file, text] = [
    "src/more/c.cpp",
    "typedef int *P;\nP low(P p) { if (p) return 0; else return p; }\n",
  ];
  editor.fixture.write(file, text);
  const next = editor.published(file, (all) => all.length > 0);
  await editor.type(file, text);
  expect(shown(file, await next)).toEqual(["1 low clang-tidy readability-identifier-naming 2"]);
});

test("a header is checked without a fix that would break its includers, and the setting takes findings away", async () => {
  const file = "src/a.h";
  let next = editor.published(file, (all) => all.length === 2);
  await editor.type(file, "#pragma once\ninline int *Shared() { return 0; }\n");
  await next;
  expect((await fixes(file)).map(({ title }) => title)).toEqual(["Change '0' to 'nullptr'"]);

  await editor.type("bad/b.c", "int b;\n");
  await editor.client.messages.waitFor(({ message }) =>
    /not checked bad.b.c: .*\.clang-tidy cannot be read/.test(message),
  );

  next = editor.published(file, (all) => all.length === 0);
  await editor.client.notify("workspace/didChangeConfiguration", {
    settings: { clindex: { clangTidy: false } },
  });
  await next;
});

test("only the harmless parts of a configuration are passed on", () => {
  const fixture = new Fixture({
    ".clang-tidy": Buffer.from(
      `\uFEFFChecks: "*"\rFormatStyle: file:x\r\nCheckOptions:\r\n  a.Limit: 010\r\n  clang-analyzer-ctu-dir: .\r\n` +
        `  clang-analyzer-optin.taint.TaintPropagation:Config: x\r\n  clang-analyzer-cplusplus.Move:Strict: true\r\n`,
      "utf16le",
    ),
    "empty/.clang-tidy": "",
  });
  expect(readTidyConfig([fixture.path("empty/.clang-tidy"), fixture.path(".clang-tidy")]).options).toEqual({
    Checks: "*",
    WarningsAsErrors: "",
    CheckOptions: [
      { key: "a.Limit", value: "010" },
      { key: "clang-analyzer-cplusplus.Move:Strict", value: "true" },
    ],
  });
});

test("doctor says when the only clang-tidy is the workspace's own", async () => {
  const fixture = new Fixture({
    "src/.clang-tidy": "Checks: '*'\n",
    "src/a.c": "",
    "bin/clang-tidy": "#!/bin/sh\n",
  });
  const { project } = startProject(fixture, { index: false });
  const engine = await project.engine();
  vi.stubEnv("PATH", fixture.path("bin"));
  vi.spyOn(engine, "libclang", "get").mockReturnValue({
    ...engine.libclang,
    path: fixture.path("lib/libclang.so"),
  });
  const { problems } = await diagnose(project).finally(() => vi.unstubAllEnvs());
  expect(problems.map(({ message }) => message)).toContainEqual(
    expect.stringContaining("src/.clang-tidy asks for clang-tidy, but none was found"),
  );
});
