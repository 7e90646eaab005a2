import { describe, expect, test } from "vitest";
import { actionsIn, errorsIn, textsAfter } from "./actions.js";
import { Editor } from "./editor.js";

const SHAPE_H = `#pragma once
#define API __attribute__((visibility("default")))
#define RESULT(type) extern API type
namespace geo {
struct Point { int x; };
class Shape {
 public:
  enum Kind { Round, Flat };
  int first();
  //HERE
  int last();

 private:
  int sides_;
};
}
`;
const SHAPE_CPP = `#include "shape.h"

namespace geo {

int Shape::first() {
  return sides_;
}

// The last.
int Shape::last() {
  return 2;
}

}
`;
const LIBRARY = `#pragma once
namespace lib {
template <class T, class A = int> struct Vec { typedef T value_type; typedef unsigned long size_type; struct _Iter {}; typedef _Iter iterator;
  size_type size() const; value_type &at(int); iterator begin(); };
struct Text { Text(const char *); Text(const Text &); ~Text(); const char *data() const; int size() const; };
struct Lock { Lock(); ~Lock(); };
struct Owner { Owner(); Owner(Owner &&); ~Owner(); }; struct Pinned { Pinned(); Pinned(const Pinned &) = delete; };
template <class F> void each(F) {} struct Pair { int *a; Pair(); };
Pinned pin(); void hold(Pinned);
Text name(); Vec<Text> names(); typedef int Id; Id id();
inline namespace v1 { enum class Colour { Red, Green, Blue, Last = Blue }; }
class Secret { struct Key {}; public: static Key key(); };
template <class T> struct Sink { virtual void put(const T &item) = 0; };
struct Base { enum Mode { On }; virtual ~Base(); virtual Mode mode(Id id, int (*f)(char)) const = 0; virtual void stop() noexcept = 0; virtual void rest(); };
}
`;

const editor = new Editor({
  "main.cpp": "",
  "plain.c": "",
  "lib.h": LIBRARY,
  "shape.h": SHAPE_H,
  "shape.cpp": SHAPE_CPP,
  "util.h": "int one(void);\n",
  "util.c": '#include "util.h"\n\nint\none (void)\n{\n\treturn 1;\n}\n',
  "styled/.clang-format": "BasedOnStyle: LLVM\nIndentWidth: 3\nAllowShortFunctionsOnASingleLine: None\n",
  "styled/a.c": "",
  "old/.clangd": "CompileFlags:\n  Add: [-std=c89]\nDiagnostics:\n  UnusedIncludes: None\n",
  "old/a.c": "",
});

const HEAD = {
  "main.cpp": '#include "lib.h"\nint g(int); void use(...);\n',
  "plain.c": "int g(int); void use(int, ...);\n",
};

/** Each case is marked code, and what that becomes or `undefined` if the action must not be offered. The result must compile. */
function cases(title: RegExp, file: keyof typeof HEAD, rows: [string, string | undefined][]) {
  test.each(rows)(`${file} %j`, async (marked, expected) => {
    const action = (await actionsIn(editor, file, HEAD[file] + marked)).find((one) => title.test(one.title));
    const text = action && textsAfter(editor, file, action.edit)[file];
    expect(text?.slice(HEAD[file].length)).toBe(expected);
    expect(await errorsIn(editor, file, text ?? `${HEAD[file]}${marked.replace(/\$0|[«»]/g, "")}\n`)).toEqual(
      [],
    );
  });
}

describe("expanding auto", () => {
  const inBody = (code: string | undefined) => code && `void f(lib::Vec<lib::Id> v) { ${code} }`;
  const rows: [string, string | undefined][] = [
    ["$0auto n = v.size();", "unsigned long n = v.size();"],
    ["const au$0to &all = lib::names();", "const lib::Vec<lib::Text> &all = lib::names();"],
    ["auto$0 &&item = v.at(0);", "int &item = v.at(0);"],
    ["$0auto id = lib::id();", "lib::Id id = lib::id();"],
    ["static constexpr $0auto c = lib::Colour::Red;", "static constexpr lib::Colour c = lib::Colour::Red;"],
    ["$0auto *p = &g;", "int (*p)(int) = &g;"],
    ['const $0auto s = "é";', 'const char *const s = "é";'],
    ["$0decltype(g(1)) x;", "int x;"],
    ["$0auto l = [] {};", undefined],
    ["$0auto k = lib::Secret::key();", undefined],
    ["$0auto a = 1, *b = &a;", undefined],
  ];
  cases(/^Replace/, "main.cpp", [
    ...rows.map((row) => row.map(inBody) as (typeof rows)[0]),
    ["namespace lib { $0auto f() { return name(); } }", "namespace lib { Text f() { return name(); } }"],
    ["template <class T> void f(T t) { $0auto x = t; } void h() { f(1); }", undefined],
  ]);
});

describe("expanding a macro", () => {
  const MACROS =
    "#define N 3\n#define TWICE(x) ((x) + N * (x))\n#define NEG -1\n#define CAT_(a, b) a##b\n#define CAT(a, b) CAT_(a, b)\n#define g(x) g(x + 1)\n#define AT __LINE__\n";
  const rows: [string, string | undefined][] = [
    ["int a = $0TWICE(N + 1);", "int a = ((3 + 1) + 3 * (3 + 1));"],
    ["int a = -NE$0G;", "int a = - -1;"],
    ["int «CAT(a, N)»;", "int a3;"],
    ["int a = $0AT;", "int a = __LINE__;"],
    ["int $0CAT(a, __LINE__);", undefined],
    ["int f(void) { return $0g(1); }", undefined],
    ["#if $0N\n#endif", undefined],
    ["#if 0\nint a = $0N;\n#endif", undefined],
  ];
  cases(
    /^Expand macro/,
    "plain.c",
    rows.map(([from, to]) => [MACROS + from, to && MACROS + to]),
  );
});

describe("filling a switch", () => {
  cases(/missing case/, "main.cpp", [
    [
      "void f(lib::Colour c) {\n  $0switch (c) {}\n}",
      "void f(lib::Colour c) {\n  switch (c) {\n    case lib::Colour::Red:\n    case lib::Colour::Green:\n    case lib::Colour::Blue:\n      break;\n  }\n}",
    ],
    [
      "using lib::Colour; namespace lib { void f(Colour c) {\n\tswitch ($0c) {\n\tcase Colour::Last:\n\t\tg(1); // Why.\n\t}\n} }",
      "using lib::Colour; namespace lib { void f(Colour c) {\n\tswitch (c) {\n\tcase Colour::Last:\n\t\tg(1); // Why.\n\t\tbreak;\n\tcase Colour::Red:\n\tcase Colour::Green:\n\t\tbreak;\n\t}\n} }",
    ],
    ["void f(int c) { $0switch (c) {} }", undefined],
    ["void f(lib::Base::Mode m) { $0switch (m) { case 0: break; } }", undefined],
  ]);
  cases(/missing case/, "plain.c", [
    [
      "typedef enum { A, B } T;\nvoid f(T t) {\n  $0switch (t) {\n  case A: break;\n  default: g(1);\n  }\n}",
      "typedef enum { A, B } T;\nvoid f(T t) {\n  switch (t) {\n  case A: break;\n  case B:\n  default: g(1);\n  }\n}",
    ],
  ]);
});

describe("overriding pure virtual methods", () => {
  cases(/^Override/, "main.cpp", [
    [
      "class $0A : public lib::Base {\n public:\n  A();\n\n private:\n  int a;\n};",
      "class A : public lib::Base {\n public:\n  A();\n\n  Mode mode(lib::Id id, int (*f)(char)) const override;\n  void stop() noexcept override;\n\n private:\n  int a;\n};",
    ],
    [
      "class $0A : lib::Sink<lib::Text> {};",
      "class A : lib::Sink<lib::Text> {\npublic:\n    void put(const lib::Text &item) override;\n};",
    ],
    [
      "struct M : lib::Base { Mode mode(int, int (*)(char)) const; };\nstruct $0A : M {\n};",
      "struct M : lib::Base { Mode mode(int, int (*)(char)) const; };\nstruct A : M {\n    void stop() noexcept override;\n};",
    ],
    [
      "struct A : lib::Sink<int> {\n$0\n};",
      "struct A : lib::Sink<int> {\n    void put(const int &item) override;\n\n};",
    ],
    ["struct $0A : lib::Sink<int> { void put(const int &); };", undefined],
    ["template <class T> struct $0A : lib::Sink<T> {};", undefined],
  ]);
});

describe("extracting a variable", () => {
  const inBody = (code: string | undefined) => code && `int f(int a, int *p) {\n  ${code}\n  return 0;\n}`;
  const wrap = (rows: [string, string | undefined][]) =>
    rows.map((row) => row.map(inBody) as (typeof rows)[0]);
  cases(
    /to variable/,
    "main.cpp",
    wrap([
      ["use(«a + 1», 2);", "auto extracted = a + 1;\n  use(extracted, 2);"],
      ["use(1, $0g(a));", "auto extracted = g(a);\n  use(1, extracted);"],
      ["«g(a)»;", "auto extracted = g(a);"],
      ["«p[a]»++;", "auto &extracted = p[a];\n  extracted++;"],
      ["use(«lib::name()».size());", "auto extracted = lib::name();\n  use(extracted.size());"],
      ["if (a)\n    use(«a * 2»);", "if (a) {\n    auto extracted = a * 2;\n    use(extracted);\n  }"],
      ["if («g(a)» > 0) use();", "auto extracted = g(a);\n  if (extracted > 0) use();"],
      ["use(«lib::name().data()»);", undefined],
      ["lib::hold(«lib::pin()»);", undefined],
      ["«use()»;", undefined],
      ["int b = «a * 2»;", "auto extracted = a * 2;\n  int b = extracted;"],
      [
        "lib::each(«[a](int n) { return n + a; }»);",
        "auto extracted = [a](int n) { return n + a; };\n  lib::each(extracted);",
      ],
      ["use(p && «*p + 1»);", undefined],
      ["use(p ? «*p + 1» : 0);", undefined],
      ["while («g(a)») {}", undefined],
      ["use(sizeof(«g(a)»));", undefined],
      ["int b = 1, c = 2 * «(b + 1)»;", undefined],
      ["int list[«1 + 2»];", undefined],
      ["char list[] = {«1 + 2»};", undefined],
      ["p = «0»;", undefined],
      ["use(a++, «a + 1»);", undefined],
      ["use(2 * «a + 1»);", undefined],
      ["switch (a) { case «1 + 1»: break; }", undefined],
    ]),
  );
  cases(
    /to variable/,
    "plain.c",
    wrap([
      ["use(0, «p + 1»);", "int *extracted = p + 1;\n  use(0, extracted);"],
      ['use(0, «"a"»);', 'char *extracted = "a";\n  use(0, extracted);'],
      [
        "struct S { int n; } s[2];\n  use(0, «s + a»);",
        "struct S { int n; } s[2];\n  struct S *extracted = s + a;\n  use(0, extracted);",
      ],
      ["use(0, &«p[a]»);", undefined],
      ["#define SAFE(x) (p ? (x) : 0)\n  use(SAFE(«*p + 1»));", undefined],
      ["#define SUM 1 + 2\n  use(«a * SUM» * 2);", undefined],
    ]),
  );
});

describe("extracting a function", () => {
  cases(/to (?:function|method)/, "main.cpp", [
    [
      "// Doc.\nint f(int a, lib::Text t) {\n  int sum = 0;\n  «for (int i = 0; i < a; i++)\n    sum += t.size();»\n  return sum;\n}",
      "static void extracted(int a, int &sum, lib::Text &t) {\n  for (int i = 0; i < a; i++)\n    sum += t.size();\n}\n\n// Doc.\nint f(int a, lib::Text t) {\n  int sum = 0;\n  extracted(a, sum, t);\n  return sum;\n}",
    ],
    [
      "int f(int a) {\n  «int b = g(a);\n  b++;»\n  return b;\n}",
      "static int extracted(int a) {\n  int b = g(a);\n  b++;\n  return b;\n}\n\nint f(int a) {\n  int b = extracted(a);\n  return b;\n}",
    ],
    [
      "struct S {\n  int n;\n  int f(int a) const {\n    «if (a) return n;\n    return 2;»\n  }\n};",
      "struct S {\n  int n;\n  int extracted(int a) const {\n    if (a) return n;\n    return 2;\n  }\n\n  int f(int a) const {\n    return extracted(a);\n  }\n};",
    ],
    [
      "template <class T> void f(T t) {\n  «t.run();»\n}",
      "template <class T>\nstatic void extracted(T &t) {\n  t.run();\n}\n\ntemplate <class T> void f(T t) {\n  extracted<T>(t);\n}",
    ],
    ["int f(int a) { «if (a) return 1;» return 2; }", undefined],
    ["void f(int a) { while (a) { «if (g(a)) break;» } }", undefined],
    ["void f() { «lib::Lock lock; g(1);» g(2); }", undefined],
    ["int f() { «int a = 1, b = 2;» return a + b; }", undefined],
    [
      "#define TEST(name) struct name { void run(); }; void name::run()\nTEST(T) {\n  int k = 1;\n  «lib::Pair p; g(k);»\n  g(2);\n}",
      "#define TEST(name) struct name { void run(); }; void name::run()\nstatic void extracted(int k) {\n  lib::Pair p; g(k);\n}\n\nTEST(T) {\n  int k = 1;\n  extracted(k);\n  g(2);\n}",
    ],
    ["void f(int *q) { «lib::Pair p; q = p.a;» g(*q); }", undefined],
    ["lib::Owner f() { lib::Owner o; «g(1); return o;» }", undefined],
    ["void f() { «lib::Pinned p;» use(&p); }", undefined],
    ['void f() { constexpr int n = 1; «static_assert(n == 1, "");» }', undefined],
    ["void f() { struct L {}; «L l;» }", undefined],
    ["int f(int a) { «g(f(a));» return 0; }", undefined],
    ["void f(int a) { g(«a); g(2);» }", undefined],
  ]);
  cases(/to function/, "plain.c", [
    [
      "struct P { int x; };\nint f(int n)\n{\n\tstruct P p; int all[4], k = 0;\n\t«p.x = all[n];\n\tk++;\n\tuse(k, &k);»\n\treturn k + p.x;\n}",
      "struct P { int x; };\nstatic void extracted(struct P *p, int *all, int n, int *k)\n{\n\tp->x = all[n];\n\t(*k)++;\n\tuse(*k, k);\n}\n\nint f(int n)\n{\n\tstruct P p; int all[4], k = 0;\n\textracted(&p, all, n, &k);\n\treturn k + p.x;\n}",
    ],
    ["void f(void) { char all[4]; «use(sizeof all);» }", undefined],
    ["#define BUMP n++\nint f(int n) { «BUMP;» return n; }", undefined],
    ["void f(char *p) { «char all[4]; p = all;» use(0, p); }", undefined],
    ["void f(int n) { «if (n) goto out;» out:; }", undefined],
  ]);

  test("a method that is defined outside its class is declared in the header", async () => {
    const [action] = await actionsIn(editor, "shape.cpp", SHAPE_CPP.replace("return sides_;", "«$&»"));
    expect(textsAfter(editor, "shape.cpp", action.edit)).toEqual({
      "shape.h": SHAPE_H.replace("sides_;", "$&\n\n  int extracted();"),
      "shape.cpp": SHAPE_CPP.replace(
        "int Shape::first() {\n  return sides_;",
        "int Shape::extracted() {\n  return sides_;\n}\n\nint Shape::first() {\n  return extracted();",
      ),
    });
    await editor.close("shape.cpp");
  });

  test("new lines end as the file's do", async () => {
    const [action] = await actionsIn(
      editor,
      "plain.c",
      "int n;\r\nvoid f(void) {\r\n  «n++;\r\n  n--;»\r\n}\r\n",
    );
    expect(textsAfter(editor, "plain.c", action.edit)["plain.c"]).toBe(
      "int n;\nstatic void extracted(void) {\n  n++;\n  n--;\n}\n\nvoid f(void) {\n  extracted();\n}\n".replaceAll(
        "\n",
        "\r\n",
      ),
    );
  });

  test("the project's .clang-format lays out the new code, and no other", async () => {
    const [action] = await actionsIn(editor, "styled/a.c", "int  odd;\nvoid f(int a) {\n   «odd=a;»\n}\n");
    expect(textsAfter(editor, "styled/a.c", action.edit)["a.c"]).toBe(
      "int  odd;\nstatic void extracted(int a) {\n   odd = a;\n}\n\nvoid f(int a) {\n   extracted(a);\n}\n",
    );
  });
});

test("C89 gets its declarations first, and a .clangd turns off unused includes", async () => {
  const text = '#include "../shared.h"\nint f(int a) {\n  int b;\n  b = a;\n  return «b + 1» > 2;\n}\n';
  editor.fixture.write("shared.h", "#pragma once\nint shared(void);\n");
  const actions = await actionsIn(editor, "old/a.c", text, { only: ["refactor.extract", "source"] });
  expect(actions.map(({ edit }) => textsAfter(editor, "old/a.c", edit)["a.c"])).toEqual([
    text
      .replace("int b;", "$&\n  int extracted;")
      .replace("return «b + 1»", "extracted = b + 1;\n  return extracted"),
  ]);
});

describe("a client that resolves actions", () => {
  const codeAction = {
    codeActionLiteralSupport: { codeActionKind: { valueSet: [] } },
    dataSupport: true,
    resolveSupport: { properties: ["edit"] },
  };
  const lazy = new Editor(
    { ".clang-format": "BasedOnStyle: LLVM\n", "a.c": "" },
    { textDocument: { codeAction } },
  );

  test("gets formatted edits when it asks, unless the text has changed", async () => {
    const [action] = await actionsIn(lazy, "a.c", "#define SUM 1+2\nint a = $0SUM;\n");
    expect(action.edit).toBeUndefined();
    const { edit } = await lazy.client.request<typeof action>("codeAction/resolve", action);
    expect(textsAfter(lazy, "a.c", edit)["a.c"]).toBe("#define SUM 1+2\nint a = 1 + 2;\n");
    await lazy.type("a.c", "int b;");
    await expect(lazy.client.request("codeAction/resolve", action)).rejects.toThrow(/has changed/);
  });
});

describe("defining a function, and moving a body", () => {
  async function inHeader(member: string) {
    const actions = await actionsIn(editor, "shape.h", SHAPE_H.replace("//HERE", member));
    return actions.map(({ title, edit }) => ({ title, ...textsAfter(editor, "shape.h", edit) }));
  }
  const inSource = (definition: string) => SHAPE_CPP.replace("// The last", `${definition}\n\n$&`);

  test.each([
    [
      "virtual Kind $0kind(Point p, int n = g(1, 2)) const noexcept final;",
      "Shape::Kind Shape::kind(Point p, int n) const noexcept",
    ],
    ["[[nodiscard]] API static const Shape *$0make();", "const Shape *Shape::make()"],
    [
      "explicit $0Shape(int sides,\n                 int size);",
      "Shape::Shape(int sides,\n             int size)",
    ],
    ["virtual $0~Shape() = 0;", "Shape::~Shape()"],
    ["bool $0operator()(int) &&;", "bool Shape::operator()(int) &&"],
    ["friend Kind $0kindOf(const Shape &, Kind k);", "Shape::Kind kindOf(const Shape &, Shape::Kind k)"],
  ])("%j is defined after its neighbour", async (declaration, head) => {
    const [action] = await inHeader(
      `static int g(int, int) { return 0; } ${declaration}`.replace(/^(.*\} )(explicit)/, "$2"),
    );
    expect(action.title).toMatch(/^Define '.*' in shape.cpp$/);
    expect(action["shape.cpp"]).toContain(`\n\n${head} {\n}\n`);
    if (!declaration.startsWith("friend")) expect(action["shape.cpp"]).toBe(inSource(`${head} {\n}`));
  });

  test("a body moves to the source", async () => {
    expect(await inHeader("inline $0Shape(int n = 3)\n      : sides_(n) {\n    first();\n  }")).toEqual([
      {
        title: "Move the body of 'Shape' to shape.cpp",
        "shape.h": SHAPE_H.replace("//HERE", "Shape(int n = 3);"),
        "shape.cpp": inSource("Shape::Shape(int n)\n    : sides_(n) {\n  first();\n}"),
      },
    ]);
  });

  test.each([
    "int second(); }; class Other { int $0third() = delete;",
    "virtual void $0pure() = 0;",
    "constexpr int $0size() { return 1; }",
  ])("nothing is offered for %j", async (member) => expect(await inHeader(member)).toEqual([]));

  test("nor for a function that another file defines", async () => {
    expect(await actionsIn(editor, "shape.h", SHAPE_H.replace("first", "$0first"))).toEqual([]);
    await editor.close("shape.h");
  });

  test("C follows the source's layout, names parameters, and sees through an export macro", async () => {
    const header =
      "#define EXPORT(t) extern __attribute__((cold)) t\nint one(void);\nEXPORT(char *) $0two(int, char *);\n";
    const [action] = await actionsIn(editor, "util.h", header);
    expect(textsAfter(editor, "util.h", action.edit)["util.c"]).toMatch(
      /1;\n}\n\nchar \*\ntwo\(int arg1, char \*arg2\)\n{\n}\n$/,
    );
  });

  cases(/^(?:Define|Move)/, "main.cpp", [
    [
      "template <class T, int N = 1> struct Box {\n  typedef T Item;\n  Item $0get(Box other) const { return T(); }\n};",
      "template <class T, int N = 1> struct Box {\n  typedef T Item;\n  Item get(Box other) const;\n};\n\ntemplate <class T, int N>\ntypename Box<T, N>::Item Box<T, N>::get(Box other) const { return T(); }",
    ],
    [
      "namespace {\nstruct S { struct In { In &$0self(); }; };\n}",
      "namespace {\nstruct S { struct In { In &self(); }; };\n\nS::In &S::In::self() {\n}\n}",
    ],
    [
      "static int $0later(int n);\nint f() { return later(1); }\n",
      "static int later(int n);\nint f() { return later(1); }\n\nstatic int later(int n) {\n}\n",
    ],
    ["static int $0later();\nint later() { return 1; }", undefined],
    ["void f() { struct L { void $0m() {} }; }", undefined],
  ]);
});
