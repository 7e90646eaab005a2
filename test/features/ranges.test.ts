import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folds } from "../../server/src/features/folding.js";
import { selections } from "../../server/src/features/selection.js";
import { encloses, splitLines, touches } from "../../server/src/base/position.js";

function folded(lines: string[], options = {}) {
  return folds(lines.join("\n"), { wholeLines: true, ...options }).map(({ start, end, kind }) =>
    `${start.line + 1}-${end.line + 1} ${kind ?? ""}`.trim(),
  );
}

function selected(marked: string) {
  const text = marked.replace("$0", "");
  const before = marked.slice(0, marked.indexOf("$0")).split("\n");
  const offset = ({ line, character }) =>
    text.split("\n").slice(0, line).join("\n").length + (line && 1) + character;
  return selections(text, { line: before.length - 1, character: before.at(-1).length }).map(
    ({ start, end }) => text.slice(offset(start), offset(end)),
  );
}

const anyCode = fc
  .array(
    fc.constantFrom(
      ...[
        "{",
        "}",
        "(",
        ")",
        "[",
        "]",
        "<",
        ">",
        ">>",
        ";",
        ",",
        ":",
        "?",
        "=",
        "+",
        "*",
        ".",
        " ",
        "\n",
        "\n",
        "\n",
      ],
      ...[
        "a",
        "é😀",
        "if",
        "else",
        "do",
        "while",
        "case",
        "public",
        "template",
        "return",
        '"s t"',
        '"',
        "'",
        "\\\n",
      ],
      ...[
        "\n#if A\n",
        "\n#if 0\n",
        "\n#else\n",
        "\n#endif\n",
        "\n#define M(x) ",
        "\n#include <a>\n",
        "\n#",
        "/*",
        "*/",
        "//",
      ],
      ...["\n#pragma region\n", "\n#pragma endregion\n"],
    ),
    { maxLength: 60, size: "max" },
  )
  .map((parts) => parts.join(""));

describe("folding", () => {
  test("blocks keep their closing line, and comments, includes, macros and regions fold whole", () => {
    const lines = [
      ...["#include <a.h>", "#include <b.h>", "// one", "// two", "/* three", " */", "#define M \\", "  1"],
      ...[
        "#pragma region r",
        "int f(int a, // trailing",
        "      int b, // too",
        "      int c) {",
        '  g("{");',
        "}",
        "#pragma endregion",
      ],
    ];
    expect(folded(lines)).toEqual([
      "1-2 imports",
      "3-4 comment",
      "5-6 comment",
      "7-8",
      "9-14 region",
      "10-11",
      "12-13",
    ]);
  });

  test("a brace that each branch opens is closed once", () => {
    const lines = [
      "void f() {",
      "#if A",
      "  if (a) {",
      "#else",
      "  if (b) {",
      "#endif",
      "    g();",
      "  }",
      "  h();",
      "}",
    ];
    expect(folded(lines)).toEqual(expect.arrayContaining(["1-9", "2-3"]));
    expect(folded(["void f() {", "#if 0", "  if (a) {", "#endif", "  g();", "}"])).toEqual(["1-5", "2-3"]);
  });

  test("cases and access sections fold up to the next", () => {
    const lines = [
      "class A : public B {",
      "public:",
      "  A() = default;",
      "private slots:",
      "  void f() {",
      "    switch (x) {",
    ];
    lines.push("    case K::a:", "      break;", "    default:", "      break;", "    }", "  }", "};");
    expect(folded(lines)).toEqual(["1-12", "2-3", "4-12", "5-11", "6-10", "7-8", "9-10"]);
    expect(folded(lines, { limit: 3 })).toEqual(["1-12", "2-3", "4-12"]);
  });

  test("with characters, a block folds between its braces", () => {
    expect(folds("/*😀*/ f() {\n  }")).toMatchObject([
      { start: { line: 0, character: 12 }, end: { line: 1, character: 2 } },
    ]);
  });

  test("the folds of any text nest, whatever its line ends", () => {
    const property = fc.property(anyCode, fc.boolean(), (text, wholeLines) => {
      const all = folds(text, { wholeLines });
      expect(folds(text.replaceAll("\n", "\r\n"), { wholeLines })).toEqual(all);
      for (const [at, { start, end }] of all.entries()) {
        expect(start.line < end.line && end.line < splitLines(text).length).toBe(true);
        expect(
          all.slice(at + 1).filter((later) => later.start.line < end.line && later.end.line > end.line),
        ).toEqual([]);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

describe("selection", () => {
  test("grows through operands, operators, arguments, statements and blocks", () => {
    const body = "{ int i; if (ok) x = f(1, a + p->q$0.r(2) * 3 - c); else g(); }";
    const plain = body.replace("$0", "");
    expect(selected(`int v;\nvoid h() ${body}\n`)).toEqual([
      "q",
      "p->q",
      "p->q.r",
      "p->q.r(2)",
      "p->q.r(2) * 3",
      "a + p->q.r(2) * 3",
      "a + p->q.r(2) * 3 - c",
      "1, a + p->q.r(2) * 3 - c",
      "(1, a + p->q.r(2) * 3 - c)",
      "f(1, a + p->q.r(2) * 3 - c)",
      "x = f(1, a + p->q.r(2) * 3 - c)",
      "x = f(1, a + p->q.r(2) * 3 - c);",
      "if (ok) x = f(1, a + p->q.r(2) * 3 - c);",
      "if (ok) x = f(1, a + p->q.r(2) * 3 - c); else g();",
      plain.slice(2, -2),
      plain,
      `void h() ${plain}`,
      `int v;\nvoid h() ${plain}`,
      `int v;\nvoid h() ${plain}\n`,
    ]);
  });

  test.each([
    [
      "void f(map<int, vector<ch$0ar>> m, int n);",
      ["char", "map<int, vector<char>>", "map<int, vector<char>> m"],
    ],
    ["void f(const char *na$0me, int n);", ["name", "const char *name"]],
    ["bool b = a < $0c && d > e;", ["c", "a < c", "a < c && d > e"]],
    ['f("two wo$0rds");', ["words", "two words", '"two words"']],
    ["int a; /* a no$0te */ int b;", ["note", "/* a note */"]],
    ["#define M(x) (x$0 + 1)\nint a;", ["x", "x + 1", "(x + 1)", "#define M(x) (x + 1)"]],
    ["int a;\n#if 0\nint b$0;\n#endif\nint c;", ["b", "int b;", "#if 0\nint b;\n#endif"]],
    ["int a; struct s { int $0m; } v; int b;", ["int m;", "struct s { int m; } v;"]],
    ["void f() { do { $0g(); } while (a); h(); }", ["g()", "do { g(); } while (a);"]],
  ])("%s", (marked, steps) => {
    expect(selected(marked).filter((step) => steps.includes(step))).toEqual(steps);
  });

  test("at any place in any text, each range holds the place and the range before", () => {
    const property = fc.property(anyCode, fc.nat(), fc.nat(), (text, row, column) => {
      const lines = splitLines(text);
      const line = row % lines.length;
      const characters = [...lines[line]];
      const position = {
        line,
        character: characters.slice(0, column % (characters.length + 1)).join("").length,
      };
      const ranges = selections(text, position);
      expect(touches(ranges[0], position)).toBe(true);
      expect(ranges.slice(1).every((range, at) => encloses(range, ranges[at]))).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});
