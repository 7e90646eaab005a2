import { describe, expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { Editor } from "./editor.js";

const editor = new Editor({
  "include/geo.h": `#pragma once
    namespace geo {
    inline namespace v1 {
    /// Makes a square.
    /// @param side Its length.
    int make_square(int side, bool filled = false);
    }
    enum class Color { Red, Green };
    struct Shape { virtual void draw(int scale) const; int layer; };
    struct Box : Shape {
      /// From its sides.
      Box(int width, int height);
      /// The area.
      int area() const;
      /// Evenly.
      void grow(int by);
      /// Each way.
      void grow(int across, int down = 0, ...);
      [[deprecated]] int size;
    private:
      void secret(int key = 1) const;
    };
    struct Other { /** Not of a box. */ int area() const; };
    template <class T> struct Ptr { T *operator->(); void reset(); };
    template <class T, class... Args> T *make(Args &&...args);
    }
    /// The larger.
    #define LARGER(a, b) ((a) > (b) ? (a) : (b))
    ${Array.from({ length: 300 }, (_, n) => `int many_${n};`).join("\n")}`,
  "include/sub/deep.h": "",
  "buffer.h": `typedef struct { /** In bytes. */ int length; int (*read)(char *into, int size); } buffer;
    struct node { int value; };
    int print(const char *format, ...);`,
  "steps.inc": "total += 1;\n",
  "main.cpp": '#include "geo.h"\n',
  "plain.c": '#include "buffer.h"\n',
  "host.c":
    'struct pair { int left; };\nint sum(struct pair *pair) {\nint total = 0;\n#include "steps.inc"\n}\n',
});

const cpp = (code: string) => ["main.cpp", `#include "geo.h"\n${code}`] as const;
const body = (code: string) => cpp(`void f(geo::Box box, geo::Box *raw, geo::Ptr<geo::Box> ptr) { ${code} }`);
const c = (code: string) => ["plain.c", `#include "buffer.h"\n${code}`] as const;

async function complete([file, text]: readonly [string, string], triggerCharacter?: string) {
  const context = { triggerKind: triggerCharacter ? 2 : 1, triggerCharacter };
  const params = { ...(await editor.type(file, text)), context };
  return editor.client.request<lsp.CompletionList>("textDocument/completion", params);
}

const labels = async (...request: Parameters<typeof complete>) =>
  (await complete(...request)).items.map(({ label }) => label);

describe("completion", () => {
  test.each([
    [body("box.ar$0"), "box.area()"],
    [body("box.gr$0"), "box.grow($1)"],
    [body("box.dr$0"), "box.draw(${1:int scale})"],
    [body("box.ar$0();"), "box.area();"],
    [body("raw.ar$0"), "raw->area()"],
    [body("box->ar$0"), "box.area()"],
    [body("ptr.ar$0"), "ptr->area()"],
    [body("ptr.res$0"), "ptr.reset()"],
    [body("raw.\n ar$0"), "raw->\n area()"],
    [body("geo::msq$0"), "geo::make_square(${1:int side})"],
    [body("using namespace geo; make_s$0"), "; make_square(${1:int side})"],
    [body("LARG$0"), "LARGER(${1:a}, ${2:b})"],
    [body("int many_local; many_$0"), "; many_local }"],
    [body("geo::Color color; switch (color) { case Re$0 }"), "case geo::Color::Red }"],
    [body("auto member = &geo::Box::ar$0;"), "&geo::Box::area;"],
    [body("whi$0"), "while (${1:condition}) {\n\t${2:statements}\n}"],
    [body('const char *text = "é😀"; box.lay$0'), "box.layer }"],
    [cpp("namespace geo { int g() { return make_s$0 } }"), "return make_square("],
    [cpp("namespace g2 = geo; g2::Col$0"), "g2::Color"],
    [cpp("int geo::Box::area() const { return make_s$0 }"), "return make_square("],
    [cpp("void geo::Box::sec$0"), "void geo::Box::secret(int key) const"],
    [cpp("struct Dot : geo::Shape { dra$0 };"), "{ void draw(int scale) const override }"],
    [cpp("using namespace ge$0"), "using namespace geo"],
    [cpp("int x;\n#define TWICE(a) 2 * LARG$0"), "2 * LARGER(${1:a}, ${2:b})"],
    [cpp("int x;\n#ifdef LARG$0\n#endif"), "#ifdef LARGER\n"],
    [cpp("#if LARG$0\n#endif"), "#if LARGER\n"],
    [cpp("#if def$0\n#endif"), "#if defined(${1:macro})"],
    [cpp("#if __has_include(<sub/d$0)\n#endif"), "(<sub/deep.h>)"],
    [cpp("#if 0\nvoid f(geo::Box box) { box.ar$0 }\n#endif"), "box.area()"],
    [
      cpp("#ifdef NO\n#if 1\nint a;\n#endif\n#if NO\nint quiet = 1, b = qui$0;\n#endif\n#endif"),
      "b = quiet;",
    ],
    [cpp("int x;\r\n#if 1\r\nvoid f() {}\r\n#else\r\nvoid f() { int inner; inn$0 }\r\n#endif"), "; inner }"],
    [body("\n#ifdef NO\nint inner;\n#if NO\n#elif 0\ninn$0\n#endif\n#endif\n"), "\ninner\n"],
    [["steps.inc", "#if 0\ntotal += pair->$0\n#endif"], "pair->left"],
    [body("do$0"), "} while ("],
    [cpp("#ifn$0"), "#ifndef ${1:macro}"],
    [cpp('#include "su$0"'), '#include "sub/"'],
    [cpp('#include "sub/d$0"\n'), '#include "sub/deep.h"\n'],
    [cpp("#include <sub/$0"), "#include <sub/deep.h>"],
    [c("struct no$0"), "struct node"],
    [c("struct node first = { .$0 };"), "{ .value }"],
    [c("#if 0\nint skipped;\n#endif\nvoid f(void) { prin$0 }"), "print(${1:const char *format})"],
    [["steps.inc", "total += pair->$0"], "pair->left"],
    [["steps.inc", "tot$0"], "total"],
    [["steps.inc", '#include "buf$0'], '"buffer.h"'],
    [["include/sub/deep.h", '#ifndef D\n#define D\n#include "../geo.h"\ngeo::Sh$0\n#endif'], "geo::Shape\n"],
  ] as const)("the first item in %j gives %j", async (place, expected) => {
    const [{ textEdit, additionalTextEdits = [] }] = (await complete(place)).items;
    expect(editor.applied(place[0], [textEdit as lsp.TextEdit, ...additionalTextEdits])).toContain(expected);
  });

  test("members are those that can be used, the likely ones first", async () => {
    const { items, isIncomplete } = await complete(body("box.$0"), ".");
    expect(items.slice(0, 4).map(({ label }) => label)).toEqual(["grow", "area", "draw", "layer"]);
    expect(items.filter(({ label }) => /^(?:secret|Box|Shape)$/.test(label))).toEqual([]);
    expect(items.filter(({ tags }) => tags).map(({ label }) => label)).toEqual(["size"]);
    expect(items[1]).toMatchObject({ detail: "int", labelDetails: { detail: "() const" } });
    expect(isIncomplete).toBe(false);
  });

  test.each([
    ["often", "many_7 = 1; many_7 = 2; many_7 = 3; many_5 = 4; (void)many_$0", "many_7"],
    ["close by", `many_5 = 1; ${"box.area(); ".repeat(50)} many_7 = 2; (void)many_$0`, "many_7"],
    ["further down", "many_$0;\nmany_7 = 1;", "many_7"],
    ["after the same tokens", "box.grow(many_7); many_5 = many_5 + 1; box.grow(many_$0", "many_7"],
    ["but not the word under the cursor", "many_$07 = 1;", "many_0"],
  ])("names that the code uses come first: %s", async (_, code, first) => {
    expect((await labels(body(code)))[0]).toBe(first);
  });

  test("a reserved name needs its underscore or its very first letters", async () => {
    expect(await labels(body("int pointed, __pointer; poin$0"))).toEqual([
      "pointed",
      "std::pointer_traits",
      "__pointer",
    ]);
    expect(await labels(body("__poin$0"))).toContain("__POINTER_WIDTH__");
  });

  test("after goto come the labels of that function", async () => {
    const other = "void g(void) {\nother: ;\n}\n";
    const own = "switch (n) { case ONE: default: goto unwritten; }\nagain: n = n ? n : 1;\ngoto $0\nout: ;";
    expect(await labels(c(`${other}void f(int n) {\n${own}\n}\n${other}`))).toEqual([
      "again",
      "out",
      "unwritten",
    ]);
  });

  test("a long list is cut, and narrows as the user types on", async () => {
    const broad = await complete(body("many$0"));
    expect([broad.items.length, broad.isIncomplete]).toEqual([100, true]);
    expect((await labels(body("many_29$0")))[0]).toBe("many_29");
    expect(await labels(body("many_299$0"))).toEqual(["many_299"]);
    expect(await labels(body("many_28$0"))).toContain("many_280");
  });

  test("what is out of scope comes with its qualifier, and what is no longer there is not offered", async () => {
    expect(await labels(body("make_sq$0"))).toEqual(["geo::make_square"]);
    expect(await labels(cpp("namespace geo {} void g() { make_sq$0 }"))).toEqual(["geo::make_square"]);
    expect(await labels(cpp("int fleeting; void g() { fleeti$0 }"))).toEqual(["fleeting"]);
    expect(await labels(cpp("void g() { fleeti$0 }"))).toEqual([]);
    expect(await labels(cpp("int x;\n#undef LARGER\nvoid g() { LARGE$0 }"))).not.toContain("LARGER");
  });

  test("an unsaved header counts", async () => {
    expect(await labels(c("void f(void) { fresh$0 }"))).toEqual([]);
    await editor.type("buffer.h", "int fresh_name;");
    expect(await labels(c("void f(void) { fresh$0 }"))).toEqual(["fresh_name"]);
    await editor.close("buffer.h");
    expect(await labels(c("void f(void) { fresh$0 }"))).toEqual([]);
  });

  test.each([
    ["// box.$0\n", "."],
    ["/* many$0 */", undefined],
    ['"many$0"', undefined],
    ["'m$0'", undefined],
    ["1.$0", "."],
    ["many_1 >$0", ">"],
    ["many_1 <$0", "<"],
    ["true ? 1 :$0", ":"],
    ["many_1 /$0", "/"],
  ])("there is nothing in %j", async (code, trigger) => {
    expect(await labels(body(code), trigger)).toEqual([]);
  });

  test.each([
    [body("box.area$0"), "The area."],
    [body("geo::make_square$0"), "Makes a square."],
    [body("LARGER$0"), "The larger."],
    [body("\n// Mine.\nint many_1;\nmany_1$0"), "Mine."],
    [c("int f(buffer *b) { return b->length$0; }"), "In bytes."],
  ] as const)("the documentation in %j is that of hover", async (place, words) => {
    const [item] = (await complete(place)).items;
    expect(item.documentation).toBeUndefined();
    const { documentation } = await editor.client.request<lsp.CompletionItem>("completionItem/resolve", item);
    const whole = place[1].replace(/(area|square|LARGER)\$0/, (_, name) => `${name}$0(${ARGUMENTS[name]});`);
    const { contents } = await editor.client.hover(place[0], (await editor.type(place[0], whole)).position);
    const { value } = documentation as lsp.MarkupContent;
    expect(value).toContain(words);
    // At a use, hover adds what the macro expands to.
    if (!value.includes("#define")) expect(documentation).toEqual(contents);
  });
  const ARGUMENTS = { area: "", square: "1", LARGER: "1, 2" };

  test("malformed requests are refused or come back empty", async () => {
    const { client } = editor;
    await expect(client.request("textDocument/completion", {})).rejects.toThrow(/needs a textDocument/);
    const item = { label: "x", data: { uri: client.uri("main.cpp"), symbol: { name: 3 } } };
    expect(await client.request("completionItem/resolve", item)).toEqual(item);
    const closed = client.at("host.c", { line: 99, character: 99 });
    expect(await client.request("textDocument/completion", closed)).toMatchObject({ items: [] });
  });
});

describe("signature help", () => {
  async function help([file, text]: readonly [string, string]) {
    const at = await editor.type(file, text);
    return editor.client.request<lsp.SignatureHelp | null>("textDocument/signatureHelp", at);
  }

  test.each([
    [body("geo::make_square($0)"), "int make_square(«int side», bool filled = false)", "Makes a square."],
    [
      body("geo::make_square(box.area(), tr$0"),
      "int make_square(int side, «bool filled = false»)",
      "Makes a square.",
    ],
    [body("box.grow(1, $0)"), "void grow(int across, «int down = 0», ...)", "Each way."],
    [body("geo::Box other(1, $0)"), "Box(int width, «int height»)", "From its sides."],
    [body("geo::Box other{1, $0}"), "Box{int width, «int height»}", "From its sides."],
    [body("LARGER(box.area(), (1, $0))"), "LARGER(a, «b»)", "The larger."],
    [
      body("LARGER(1, geo::make_square($0))"),
      "int make_square(«int side», bool filled = false)",
      "Makes a square.",
    ],
    [body("geo::make<int>($0)"), "T *make<class T>(«Args &&args...»)", undefined],
    [body("geo::make<geo::Box>($0)"), "Box(«int width», int height)", "From its sides."],
    [body("geo::Ptr<$0> p;"), "struct Ptr<«class T»>", undefined],
    [body("box.grow(geo::make<geo::Ptr<int>, $0"), "T *make<class T, «class ...Args»>()", undefined],
    [body("box.grow(many_1<2, $0)"), "void grow(int across, «int down = 0», ...)", "Each way."],
    [body("\n#if 0\nbox.grow(1, $0);\n#endif\n"), "void grow(int across, «int down = 0», ...)", "Each way."],
    [body("geo::Other().area($0)"), "int area()", "Not of a box."],
    [c('void f(void) { print("a, b", 1, 2$0); }'), "int print(const char *format, «...»)", undefined],
    [c("void f(buffer *b) { b->read(0, $0); }"), "int read(char *into, «int size»)", undefined],
    [c("/** New. */ void g(int n);\nvoid f(void) { g($0); }"), "void g(«int n»)", "New."],
  ] as const)("%j shows %s", async (place, expected, words) => {
    const { signatures, activeSignature, activeParameter } = await help(place);
    const { label, parameters, documentation } = signatures[activeSignature];
    const [start, end] = (parameters[activeParameter]?.label ?? []) as number[];
    const marked = end ? `${label.slice(0, start)}«${label.slice(start, end)}»${label.slice(end)}` : label;
    expect([marked, (documentation as lsp.MarkupContent)?.value]).toEqual([expected, words]);
  });

  test("each overload and parameter has its own documentation", async () => {
    const { signatures } = await help(body("box.grow($0)"));
    expect(signatures.map(({ documentation }) => documentation["value"]).sort()).toEqual([
      "Each way.",
      "Evenly.",
    ]);
    const [{ parameters }] = (await help(body("geo::make_square($0)"))).signatures;
    expect(parameters.map(({ documentation }) => documentation?.["value"])).toEqual([
      "Its length.",
      undefined,
    ]);
  });

  test.each(["if ($0) {}", "box.area()$0;", "box.grow([] { $0 }());", "unknown($0);", "many_1<$0"])(
    "there is none in %s",
    async (code) => expect(await help(body(code))).toBeNull(),
  );
});
