import { expect, test } from "vitest";
import {
  DeclReferenceMap,
  resolveLocation,
  TranslationUnit,
} from "../../../server/src/hosts/library/index.js";
import { Fixture } from "../../support/fixture.js";

/** What stands at `$0` in the last file's unit, and what the map has for it, without paths. */
function ask(markup: string) {
  const fixture = new Fixture(markup);
  const file = [...fixture.texts.keys()].at(-1);
  const unit = TranslationUnit.parse(file, { arguments: file.endsWith(".cpp") ? ["-std=c++20"] : [] });
  expect(unit.diagnostics().filter(({ severity }) => severity === "error")).toEqual([]);
  const { path, position } = fixture.cursor;
  const location = resolveLocation(unit, { path, line: position.line + 1, column: position.character + 1 });
  const show = (shown: unknown) => String(shown).replaceAll(/(?<=<|, )\/[^:]*:/g, "");
  const map = new DeclReferenceMap(unit);
  const all = (what: string) => (location?.referenced ? map[what](location.referenced).map(show) : []);
  const answer = {
    at: show(location),
    refs: all("references"),
    defs: all("definitions"),
    decls: all("declarations"),
  };
  unit.dispose();
  return answer;
}

test.each([
  ["int a = 1, $0b = 2;", "[Decl: Var b] <1:12, 1:16>"],
  ["$0static int a[3];", "[Decl: Var a] <1:12, 1:15>"],
  ["int f(int na$0me);", "[Decl: ParmVar name] <1:11, 1:11>"],
  ["int $0f(void) {\n  return 0;\n}", "[Decl: Function f] <1:5, 3:1>"],
  ["typedef struct $0s { int x; } t;", "[Decl: Record s] <1:16, 1:27>"],
  ["typedef struct s { int x; } $0t;", "[Decl: Typedef t] <1:29, 1:29>"],
  ["enum { $0A = 1 + 2 };", "[Decl: EnumConstant A] <1:8, 1:16>"],
  ["void f(int a) { int b = $0a; }", "[Decl: Var b | Stmt: DeclRefExpr a] <1:25, 1:25>"],
  ["void f(int a) { a $0+ /* c */\n 10; }", "[Decl: Function f | Stmt: BinaryOperator a + 10] <1:17, 2:2>"],
  ["void f(int a) { f$0(a); }", "[Decl: Function f | Stmt: CallExpr f(a)] <1:17, 1:20>"],
  [
    "#define ID(x) (x)\nint a; int f() { return ID($0a); }",
    "[Decl: Function f | Stmt: DeclRefExpr a] <2:28, 2:28>",
  ],
  ["#define GET(n) int n(void) { return 0; }\n$0GET(f)", "[Decl: Function f] <2:5, 2:6>"],
  ["int a; $0 int b;", "null"],
])("in C, %j is %s", (code, expected) => {
  expect(ask(`//- a.c\n${code}`).at).toBe(expected);
});

test("a field's references include designators, and not its namesakes", () => {
  const { refs } = ask(`//- a.c
struct p { int $0x; }; struct q { int x; };
struct p origin = { .x = 0 };
int f(struct p *p, struct q q) { return p->x + q.x; }`);
  expect(refs).toEqual([
    "[Decl: Var origin | Stmt: MemberRef x] <2:22, 2:22>",
    "[Decl: Function f | Stmt: MemberExpr p->x] <3:41, 3:44>",
  ]);
});

test("a tentative definition is one, and a macro's uses come once each", () => {
  const answer = ask(`//- a.c
extern int $0n;
int n;
#define N n
#define TWICE(x) x + x
int f(void) { return N + TWICE(n); }`);
  expect(answer).toMatchObject({
    decls: ["[Decl: Var n] <1:12, 1:12>", "[Decl: Var n] <2:5, 2:5>"],
    defs: ["[Decl: Var n] <2:5, 2:5>"],
    refs: [
      "[Decl: Function f | Stmt: DeclRefExpr n] <5:22, 5:22>",
      "[Decl: Function f | Stmt: DeclRefExpr n] <5:32, 5:32>",
    ],
  });
});

test("a file that is included inside a declaration has positions", () => {
  const answer = ask(
    `//- list.inc\nRED, $0BLUE\n//- a.c\nenum colour {\n#include "list.inc"\n};\nint sky = BLUE;`,
  );
  expect(answer).toMatchObject({
    at: "[Decl: EnumConstant BLUE] <1:6, 1:6>",
    refs: ["[Decl: Var sky | Stmt: DeclRefExpr BLUE] <4:11, 4:11>"],
  });
});

test("overloads stay apart, through a namespace and a method's definition", () => {
  const answer = ask(`//- a.cpp
namespace n { struct S { int $0f(int) const; int f(char) const; }; }
int n::S::f(int) const { return 0; }
int g(n::S s) { return s.f('c') + s.f(1); }`);
  expect(answer).toMatchObject({
    at: "[Decl: CXXMethod f] <1:30, 1:37>",
    defs: ["[Decl: CXXMethod f] <2:11, 2:36>"],
    refs: ["[Decl: Function g | Stmt: MemberExpr s.f] <3:35, 3:37>"],
  });
});

test("a type is referred to once for each time that it is written", () => {
  const { refs } = ask(
    "//- a.cpp\nstruct $0B { static int n; };\nstruct D : B {};\nB one, two;\nint k = B::n;",
  );
  expect(refs).toEqual([
    "[Decl: CXXRecord D | Stmt: TypeRef B] <2:12, 2:12>",
    "[Decl: Var one | Stmt: TypeRef B] <3:1, 3:1>",
    "[Decl: Var k | Stmt: TypeRef B] <4:9, 4:9>",
  ]);
});

test("constructors and operators are used without being named", () => {
  const code = "struct S { S(int) {} S operator+(S); };\nS a(1);\nS b = a + 2;";
  expect(ask(`//- a.cpp\n${code.replace("S(int", "$0S(int")}`).refs).toEqual([
    "[Decl: Var a | Stmt: CXXConstructExpr a(1)] <2:3, 2:6>",
    "[Decl: Var b | Stmt: CXXConstructExpr 2] <3:11, 3:11>",
  ]);
  expect(ask(`//- a.cpp\n${code.replace("a +", "a $0+")}`)).toMatchObject({
    at: "[Decl: Var b | Stmt: DeclRefExpr operator+] <3:9, 3:9>",
    decls: ["[Decl: CXXMethod operator+] <1:24, 1:35>"],
  });
});

test("uses of instantiations, and dependent names, lead to what is written", () => {
  const code = `//- a.cpp
template <class T> struct Box { T get(); };
template <class T> T open(T box) { box.get(); return box; }
template <class T> constexpr T one = 1;
int n = open(Box<int>()).get() + one<int>;
using Nested = Box<Box<int>>;`;
  const at = (word: string) => ask(code.replace(word, `$0${word}`.replace("$", "$$$$")));
  expect(at("get").refs).toEqual([
    "[Decl: FunctionTemplate open | Stmt: MemberExpr box.get] <2:36, 2:40>",
    "[Decl: Var n | Stmt: MemberExpr open(Box<int>()).get] <4:9, 4:26>",
  ]);
  expect(at("open(Box").defs).toEqual(["[Decl: FunctionTemplate open] <2:22, 2:59>"]);
  expect(at("one").refs).toEqual(["[Decl: Var n | Stmt: DeclRefExpr one<int>] <4:34, 4:41>"]);
  expect(at("Nested").at).toBe("[Decl: TypeAlias Nested] <5:7, 5:28>");
});
