import { describe, expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { Editor } from "./editor.js";

const editor = new Editor({
  "main.cpp": "",
  "plain.c": "",
  "outer.h": '#include "inner.h"\n',
  "inner.h": "int inner;\n",
  "list.def": "ITEM(one)\nITEM(two)\n",
  "box.h": "template <class T> int size(T t) { return t.size; }\n",
});

async function diagnose(text: string, file = "main.cpp") {
  const published = editor.published(file);
  await editor.type(file, text);

  const params = { ...editor.whole(file), context: { diagnostics: [] } };
  const actions = await editor.client.request<lsp.CodeAction[]>("textDocument/codeAction", params);
  return { diagnostics: await published, actions };
}

describe("diagnostics", () => {
  test.each([
    ["struct S {}; int f(S a, S b) { return a + b; }", "a + b", undefined],
    ["int f(int *p) { return missing; }", "missing", undefined],
    ["void f() { /* é😀 */ int idle; }", "idle", [1]],
    ["[[deprecated]] int old(); int f() { return old(); }", "old", [2]],
    ["void f(int a) { a == 1; }", "a == 1", undefined],
    ["#define BAD (1 + missing)\nint x = BAD;", "BAD", undefined],
    ['#include "absent.h"', '"absent.h"', undefined],
  ])("in %j it is on %j", async (code, underlined, tags) => {
    const [{ range, tags: found }] = (await diagnose(code)).diagnostics;
    expect([editor.textIn("main.cpp", range), found]).toEqual([underlined, tags]);
  });

  test("an error in a header's template follows after a pause, and stays with its line until that is edited", async () => {
    const text = '#include "box.h"\nint x = size(1);';
    const late = editor.published("main.cpp", (diagnostics) => diagnostics.length > 0);
    await editor.type("main.cpp", text);
    expect(editor.textIn("main.cpp", (await late)[0].range)).toBe("size");
    expect((await diagnose(text.replace("\n", "\n\n"))).diagnostics).toMatchObject([
      { range: { start: { line: 2 } } },
    ]);
    expect((await diagnose('#include "box.h"\nint x = 1;')).diagnostics).toEqual([]);
  });

  test("notes are related information", async () => {
    const [{ message, relatedInformation }] = (await diagnose("int twice;\nfloat twice;")).diagnostics;
    expect(message).toMatch(/^redefinition of 'twice'.*$/);
    expect(relatedInformation).toMatchObject([
      { message: "previous definition is here", location: { range: { start: { line: 0, character: 4 } } } },
    ]);
  });

  test("errors in a file that is included twice are on the line that causes them", async () => {
    const text =
      '#define ITEM(n) int n;\n#include "list.def"\n#undef ITEM\n#define ITEM(n) bad n##2;\n#include "list.def"';
    const { diagnostics } = await diagnose(text, "plain.c");
    expect(diagnostics.map(({ range }) => range.start.line)).toEqual([4]);
  });

  test("they follow a header in the editor and on disk, the flags, and closing", async () => {
    const text = '#include "outer.h"\n#ifdef STRICT\n#error strict\n#endif\n';
    const after = async (count: number, cause: () => unknown) =>
      (await Promise.all([editor.published("plain.c", ({ length }) => length === count), cause()]))[0];
    expect((await diagnose(text, "plain.c")).diagnostics).toEqual([]);
    expect(await after(1, () => editor.type("inner.h", "bad inner;\n"))).toMatchObject([
      {
        message: "In included file: unknown type name 'bad'",
        range: { start: { line: 0, character: 9 }, end: { line: 0, character: 18 } },
        relatedInformation: [{ location: { uri: editor.client.uri("inner.h") } }],
      },
    ]);
    await after(0, () => editor.close("inner.h"));
    editor.fixture.write("forced.h", "worse forced;\n");
    const flagged = await after(2, () =>
      editor.setFlags(["plain.c", "main.cpp"], "-DSTRICT -include forced.h"),
    );
    expect(flagged.map(({ message }) => message)).toEqual([
      "In included file: unknown type name 'worse'",
      "strict",
    ]);
    await after(1, () => editor.fixture.write("forced.h", "\n"));
    await after(0, () => editor.close("plain.c"));
  });
});

describe("quick fixes", () => {
  const fixed = (action: lsp.CodeAction) =>
    editor.applied("main.cpp", action.edit.changes[editor.client.uri("main.cpp")]);

  test.each([
    ["int f() { return 1 }", "Insert ';'", "int f() { return 1; }"],
    [
      "int counter; /* é😀 */ int x = countr;",
      "Change 'countr' to 'counter'",
      "int counter; /* é😀 */ int x = counter;",
    ],
    ["struct S { int a; } *s; int x = s.a;", "Change '.' to '->'", "struct S { int a; } *s; int x = s->a;"],
    [
      "#define ID(x) x\nint counter, y = ID(countr);",
      "Change 'countr' to 'counter'",
      "#define ID(x) x\nint counter, y = ID(counter);",
    ],
  ])("%j is mended by %s", async (code, title, result) => {
    const { actions, diagnostics } = await diagnose(code);
    expect(actions).toMatchObject([{ title, kind: "quickfix", isPreferred: true, diagnostics }]);
    expect(fixed(actions[0])).toBe(result);
  });

  test("notes offer alternatives", async () => {
    const { actions } = await diagnose("void f(int a) { if (a = 1) {} }");
    expect(actions.map((action) => [fixed(action), action.isPreferred])).toEqual([
      ["void f(int a) { if ((a = 1)) {} }", undefined],
      ["void f(int a) { if (a == 1) {} }", undefined],
    ]);
  });

  test.each([
    "// Licence.\n\n«#include <string.h>\n»/** Doc. */\n",
    '#include "inner.h" // Why.\r\n«#include <string.h>\r\n»#if 0\r\n#include "outer.h"\r\n#endif\r\n',
    "#define _GNU_SOURCE\n«#include <string.h>\n»\n",
    '#ifndef GUARD\n#define GUARD\n#include "inner.h"\n«#include <string.h>\n»',
  ])("a function of the C library gets its header: %j", async (head) => {
    const code = `int f(void) { return strlen("a"); }\n${head.includes("GUARD") ? "#endif" : ""}`;
    const { actions } = await diagnose(head.replace(/«.*»/s, "") + code, "plain.c");
    expect(actions.map(({ title }) => title)).toEqual(["Add #include <string.h>"]);
    const edits = actions[0].edit.changes[editor.client.uri("plain.c")];
    expect(editor.applied("plain.c", edits)).toBe(head.replace(/[«»]/g, "") + code);
  });

  test("a macro's body is not edited for one of its uses", async () => {
    const { actions, diagnostics } = await diagnose("#define GET countr\nint counter, x = GET;");
    expect([diagnostics.length, actions]).toEqual([1, []]);
  });

  test("only those at the place and of the kind that is asked for", async () => {
    await diagnose("int counter;\nint x = countr;");
    const ask = async (line: number, only?: string[]) => {
      const range = { start: { line, character: 9 }, end: { line, character: 9 } };
      const params = { ...editor.whole("main.cpp"), range, context: { diagnostics: [], only } };
      return (await editor.client.request<lsp.CodeAction[]>("textDocument/codeAction", params)).length;
    };
    expect([await ask(1), await ask(0), await ask(1, ["refactor"])]).toEqual([1, 0, 0]);
  });
});

describe("inlay hints", () => {
  const DECLARATIONS = `
    struct Box { Box(int width, int height); Box(const char *name); void set_width(int width); int width; int area(); };
    int scale(int factor, bool round = true); void fill(int &result, int, const Box &box); int abs(int x);
    template <class... T> void log(int level, T... values); template <class T> T *make();
    struct Pair { int a; char b; }; typedef int (*Reader)(char *into); struct Ops { Reader read; int (*seek)(long to); };
    #define TWICE(x) ((x) + (x))
    #define HIDDEN(x) scale(x, false)
    #define NOTHING 0
    #define CASE(name) struct name { void run(); }; void name::run()
  `;

  async function hinted(file: string, text: string, range?: lsp.Range) {
    await editor.type(file, text);
    const params = { ...editor.whole(file), ...(range && { range }) };
    const hints = await editor.client.request<lsp.InlayHint[]>("textDocument/inlayHint", params);
    const edits = hints.map(({ position, label }) => ({
      range: { start: position, end: position },
      newText: `«${label as string}»`,
    }));
    return editor.applied(file, edits);
  }

  test.each([
    "int a = scale(«factor:»2, «round:»false), b = scale(«factor:»NOTHING);",
    'Box a(«width:»1, «height:»2), b{«width:»1, «height:»2}, c = "name", d(a), *e = new Box(«name:»"e");',
    "void f(Box box, int factor) { scale(factor, /*round=*/true); box.set_width(1); abs(1); Box(box.width, «height:»2); }",
    'void f(int n) { fill(«&result:»n, 1, «box:»"name"); log(«level:»1, 2, 3); }',
    "int a = TWICE(scale(«factor:»2)), b = HIDDEN(2);",
    "CASE(Test) { scale(«factor:»2); }",
    "namespace n { struct S { int f() { return [] { return scale(«factor:»2); }(); } }; }",
    "void f(Ops *ops) { ops->read(«into:»0); ops->seek(«to:»1); }",
    "void f(Box box, Pair pair) { auto a«: int» = box.area(); const auto &b«: const Box &» = box; auto [x«: int», y«: char»] = pair; }",
    'auto a = Box(«name:»"a"); auto b = new Pair; auto c = static_cast<long>(1); auto d = [] {}; auto e«: Box *» = make<Box>();',
    "auto f()«-> double» { return 1.0; } auto g() -> int { return 1; }",
    "template <class T> void f(T t) { auto a = t.get(); }",
    "template <class T> void f(T t) { scale(«factor:»t, «round:»false); log(«level:»1, t, t); }",
    "void g(int left); void g(char *right); template <class T> void f(T t) { g(t); }",
    "#if 0\nint a = scale(2);\n#endif\n/* é😀 */ int b = scale(«factor:»2);",
  ])("%s", async (expected) => {
    const text = DECLARATIONS + expected.replace(/«.*?»/g, "");
    expect((await hinted("main.cpp", text)).slice(DECLARATIONS.length)).toBe(expected);
  });

  test("only in the range", async () => {
    const range = { start: { line: 2, character: 0 }, end: { line: 3, character: 0 } };
    const text = "int g(int count) {\n  g(1);\n  g(2);\n  g(3);\n}";
    expect(await hinted("main.cpp", text, range)).toBe(text.replace("(2", "(«count:»2"));
  });
});
