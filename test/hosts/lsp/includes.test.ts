import { describe, expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { actionsIn, errorsIn, textsAfter } from "./actions.js";
import { Editor } from "./editor.js";

const once = (code: string) => `#pragma once\n${code}\n`;

const editor = new Editor({
  "src/main.cpp": "",
  "src/plain.c": "",
  "src/.clangd": "Diagnostics: { UnusedIncludes: None }",
  ".clindex.json": '{ "unusedIncludes": true }',
  "src/user.cpp":
    '#include <geo/circle.h>\n#include "local.h"\n#include "all.h"\n#ifdef _WIN32\n#  include "geo/circle.h" // Again.\n#endif\ngeo::Circle c; int n = geo::circumference(c) + hidden_gem();\n',
  "src/user.c": '#include "node.h"\nstruct node first;\n',
  "src/local.h": once('#include "beside.h"\nint local_count();'),
  "src/beside.h": "",
  "src/static.c":
    "static int circumspect(void) { return 0; }\nint circulate(void) { return circumspect(); }\n",
  "include/geo/circle.h": once(
    "namespace geo { struct Circle { int radius; void SeekToFirst(); private: int radios; }; int circumference(Circle); }",
  ),
  "include/node.h": once("struct node { int value; };\nint node_count(void);\n#define NODE_LIMIT 8"),
  "include/all.h": once('#include "detail.h"\nint all;'),
  "include/detail.h": once('// IWYU pragma: private, include "all.h"\nint hidden_gem();'),
  "include/idle.h": once("int idle(void);"),
  "include/spare.h": once("int spare(void);"),
  "include/outer.h": once('#include "node.h"\nint outer(void);'),
  "include/exports.h": once('#include "node.h" // IWYU pragma: export\nint exports(void);'),
  "include/config.h": once("#define WIDE 1"),
  "include/width.h": once("#ifdef WIDE\ntypedef long width;\n#else\ntypedef int width;\n#endif"),
  "include/base.h": once("typedef int base;"),
  "include/needy.h": once("base needy(void);"),
  "include/defines.h": once("int counter = 1;"),
  "include/unguarded.h": "int unguarded(void);\n",
});

describe("completion of what is not included", () => {
  async function accepted(file: string, marked: string, label: string) {
    const { items } = await editor.client.request<lsp.CompletionList>(
      "textDocument/completion",
      await editor.type(file, marked),
    );
    const found = items.filter((item) => item.label === label);
    expect(found.length).toBeLessThan(2);
    return (
      found[0] &&
      editor.applied(file, [found[0].textEdit as lsp.TextEdit, ...(found[0].additionalTextEdits ?? [])])
    );
  }

  test.each([
    ["void f() { uniq$0 }", "std::unique_ptr", "#include <memory>\nvoid f() { std::unique_ptr<$1> }"],
    ["void f() { std::$0 }", "any", "#include <any>\nvoid f() { std::any }"],
    [
      "void f() { std::chrono::mil$0 }",
      "milliseconds",
      "#include <chrono>\nvoid f() { std::chrono::milliseconds }",
    ],
    [
      "void f() { circumf$0 }",
      "geo::circumference",
      "#include <geo/circle.h>\nvoid f() { geo::circumference($1) }",
    ],
    ["namespace geo { Circ$0 }", "Circle", "#include <geo/circle.h>\nnamespace geo { Circle }"],
    ["#include <geo/circle.h>\nCirc$0", "geo::Circle", "#include <geo/circle.h>\ngeo::Circle"],
    ["int a = hidden_g$0", "hidden_gem", '#include "all.h"\nint a = hidden_gem($1)'],
    ["int a = local_c$0", "local_count", '#include "local.h"\nint a = local_count($1)'],
    ["int a = strle$0", "strlen", "#include <cstring>\nint a = strlen($1)"],
    ["int a = circul$0", "circulate", undefined],
    ["int a = radi$0", "radius", undefined],
    ["void f() { int uniq$0 }", "std::unique_ptr", undefined],
    ["void f() { expec$0 }", "std::expected", undefined],
  ])("%j offers %s", async (marked, label, result) =>
    expect(await accepted("src/main.cpp", marked, label)).toBe(result),
  );

  test.each([
    ["struct nod$0", "node", '#include "node.h"\nstruct node'],
    ["int a = NODE_L$0", "NODE_LIMIT", '#include "node.h"\nint a = NODE_LIMIT'],
    ['#include "outer.h"\nint a = node_c$0', "node_count", '#include "outer.h"\nint a = node_count()'],
    ["int a = circumf$0", "geo::circumference", undefined],
    ["uint3$0", "uint32_t", "#include <stdint.h>\nuint32_t"],
  ])("in C, %j offers %s", async (marked, label, result) =>
    expect(await accepted("src/plain.c", marked, label)).toBe(result),
  );
});

describe("quick fixes", () => {
  test.each([
    ["src/main.cpp", "$0std::size_t n;", "Add #include <cstddef>", "#include <cstddef>\nstd::size_t n;"],
    [
      "src/main.cpp",
      "$0geo::Circle c;",
      "Add #include <geo/circle.h>",
      "#include <geo/circle.h>\ngeo::Circle c;",
    ],
    [
      "src/main.cpp",
      "$0Circle c;",
      "Add #include <geo/circle.h> for 'geo::Circle'",
      "#include <geo/circle.h>\ngeo::Circle c;",
    ],
    [
      "src/main.cpp",
      "#include <cstddef>\nstd::$0uint8_t n;",
      "Add #include <cstdint>",
      "#include <cstddef>\n#include <cstdint>\nstd::uint8_t n;",
    ],
    [
      "src/plain.c",
      "int f(struct node *n) { return n$0->value; }",
      'Add #include "node.h"',
      '#include "node.h"\nint f(struct node *n) { return n->value; }',
    ],
    [
      "src/plain.c",
      "/* é😀 */ int n = $0NODE_LIMIT;",
      'Add #include "node.h"',
      '#include "node.h"\n/* é😀 */ int n = NODE_LIMIT;',
    ],
    [
      "src/main.cpp",
      "#include <geo/circle.h>\nvoid f(geo::Circle *é) { é->Seek$0ToFrist(); }",
      "Change 'SeekToFrist' to 'SeekToFirst'",
      "#include <geo/circle.h>\nvoid f(geo::Circle *é) { é->SeekToFirst(); }",
    ],
    [
      "src/main.cpp",
      "#include <geo/circle.h>\nint n = geo::Circle().$0radiso;",
      "Change 'radiso' to 'radius'",
      "#include <geo/circle.h>\nint n = geo::Circle().radius;",
    ],
    [
      "src/plain.c",
      '#include "node.h"\nint f(struct node n) { return n.$0vaule; }',
      "Change 'vaule' to 'value'",
      '#include "node.h"\nint f(struct node n) { return n.value; }',
    ],
  ])("%s %j", async (file, marked, title, result) => {
    const actions = await actionsIn(editor, file, marked, { only: ["quickfix"] });
    expect(actions[0]).toMatchObject({ title, isPreferred: true });
    expect(Object.values(textsAfter(editor, file, actions[0].edit))).toEqual([result]);
    expect(await errorsIn(editor, file, result)).toEqual([]);
  });

  test.each(["int n = $0circulate();", "#include <geo/circle.h>\nint n = geo::Circle().$0weight;"])(
    "none for %j",
    async (marked) => expect(await actionsIn(editor, "src/main.cpp", marked)).toEqual([]),
  );
});

describe("unused includes", () => {
  const FILE = "src/plain.c";

  // The project's `.clangd` turns them off, and its `.clindex.json` wins.
  test("are faded after a pause, have a fix, and are no longer faded once they are used", async () => {
    const text = '#include "idle.h" // Old.\n#include "node.h"\n#include "spare.h"\nstruct node n;\n';
    const faded = editor.published(FILE, ({ length }) => length > 0);
    await editor.type(FILE, text);
    expect(await faded).toMatchObject([
      {
        severity: 4,
        tags: [1],
        code: "unused-includes",
        range: { start: { line: 0 }, end: { character: 17 } },
      },
      { message: 'Nothing from "spare.h" is used' },
    ]);
    const actions = await actionsIn(editor, FILE, `$0${text}`);
    expect(actions.map(({ title, edit }) => [title, textsAfter(editor, FILE, edit)["plain.c"]])).toEqual([
      ['Remove #include "idle.h"', text.replace(/.*\n/, "")],
      ["Remove all unused includes", '#include "node.h"\nstruct node n;\n'],
    ]);
    const used = `${text}int f(void) { return idle(); }\n`;
    const fewer = editor.published(FILE, ({ length }) => length === 1);
    expect(await actionsIn(editor, FILE, `$0${used}`)).toEqual([]);
    expect(await fewer).toMatchObject([{ range: { start: { line: 2 } } }]);
  });

  // The lines that end in `//-` are the unused ones.
  test.each([
    "#include <stdlib.h> //-\n#include <string.h>\nint f(char *s) { return strlen(s); }",
    '#include "outer.h"\n#include "idle.h" //-\nstruct node n;',
    '#include "outer.h" //-\n#include "node.h"\n#include "exports.h"\nint n = NODE_LIMIT;',
    '#include "idle.h" // IWYU pragma: keep\n// IWYU pragma: begin_keep\n#include "node.h"\n// IWYU pragma: end_keep\n#include "spare.h" //-\n',
    '#include "idle.h"\n#include "spare.h"\n#if 0\nint n = idle();\n#endif\n#define LATER spare()\n',
    '#include "config.h"\n#include "width.h"\nwidth w;',
    '#include "base.h"\n#include "needy.h"\nint f(void) { return needy(); }',
    '#include "base.h"\n#include "needy.h" //-\n',
    '#include "defines.h"\n#include "unguarded.h"\n#ifndef X\n#include "idle.h"\n#endif\n',
  ])("%j", async (text) => {
    const [action] = await actionsIn(editor, FILE, `$0${text}`, { only: ["source"] });
    expect(action ? textsAfter(editor, FILE, action.edit)["plain.c"] : text).toBe(
      text.replace(/.*\/\/-\n/g, ""),
    );
  });
});

describe("moving files", () => {
  async function moved(from: string, to: string) {
    const files = [{ oldUri: editor.client.uri(from), newUri: editor.client.uri(to) }];
    const edit = await editor.client.request<lsp.WorkspaceEdit>("workspace/willRenameFiles", { files });
    const texts = Object.entries(textsAfter(editor, "src/main.cpp", edit ?? { changes: {} }));
    return Object.fromEntries(texts.map(([name, text]) => [name, text.match(/["<].*[">]/g)]));
  }

  test("each line keeps its form, in inactive branches and unsaved text too", async () => {
    await editor.close("src/plain.c");
    await editor.type("src/main.cpp", '#include "../include/geo/circle.h"\n// #include <geo/circle.h>\n');
    expect(await moved("include/geo/circle.h", "include/shapes/ring.hpp")).toEqual({
      "main.cpp": ['"../include/shapes/ring.hpp"', "<geo/circle.h>"],
      "user.cpp": ["<shapes/ring.hpp>", '"local.h"', '"all.h"', '"shapes/ring.hpp"'],
    });
  });

  test("a folder", async () =>
    expect((await moved("include/geo", "include/math/geo"))["user.cpp"][0]).toBe("<math/geo/circle.h>"));

  test("the includes of the moved file follow", async () => {
    expect(await moved("src/local.h", "src/sub/local.h")).toEqual({
      "local.h": ['"../beside.h"'],
      "user.cpp": ["<geo/circle.h>", '"sub/local.h"', '"all.h"', '"geo/circle.h"'],
    });
  });

  test("lines that still find the header stay, and other files are ignored", async () => {
    expect((await moved("src/local.h", "include/local.h"))["user.cpp"]).toBeUndefined();
    expect(await moved("README.md", "NOTES.md")).toEqual({});
    await expect(editor.client.request("workspace/willRenameFiles", { files: [{}] })).rejects.toThrow(
      /oldUri/,
    );
  });
});
