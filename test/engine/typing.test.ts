import { expect, test } from "vitest";
import type { FilePosition } from "../../server/src/base/position.js";
import { PROJECT } from "../features/structure-project.js";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

/** Parses the file without the line that holds the cursor, then types that line. The first answer must be that of a full parse. */
async function typed(markup: string) {
  const fixture = new Fixture(markup);
  const { project, workspace } = await openProject(fixture);
  const { live } = await project.engine();
  const { cursor } = fixture;
  const text = `${fixture.texts.get(cursor.path)}// unsaved\n`;
  project.openDocument(cursor.path, text.split("\n").with(cursor.position.line, "").join("\n"));
  await live.file(cursor.path).fetch("file");
  project.changeDocument(cursor.path, text);
  const ask = () => Promise.all([workspace.definition(cursor), workspace.hover(cursor, "markdown")]);
  const early = await ask();
  await live.file(cursor.path).fetch("bodies");
  expect(early).toEqual(await ask());
  expect(early[0].value.map((place) => fixture.show(place)).sort()).toEqual(
    fixture.marks.map((mark) => fixture.show(mark)).sort(),
  );
  return { fixture, workspace };
}

test("a name in a new line is resolved by itself, and the other lines count afterwards", async () => {
  const { fixture, workspace } = await typed(`
    //- a.c
    struct left { int size; }; struct right { int «size»; };
    int one(struct right *r) { return r->size; }
    int two(struct right *r) {
      r->$0size++;
      return 0;
    }
    int three(struct right *r) { return r->size; }
    int four(struct right *r) { return r->size; }
  `);
  const { value } = await workspace.references(fixture.cursor, { includeDeclaration: false });
  expect(value.map(({ range }) => range.start.line)).toEqual([1, 3, 6, 7]);
});

test.each([
  [
    "a deduced return type",
    `struct A { int x; }; struct B { int «x»; };
    auto make() { return B{}; }
    int use() {
      return make().$0x;
    }`,
  ],
  [
    "a constant from a function",
    `#define CONSTANT constexpr
    template <int> struct P { int x; }; template <> struct P<2> { int «x»; };
    CONSTANT int two() { return 2; }
    int use() {
      return P<two()>{}.$0x;
    }`,
  ],
  [
    "a macro that a body defines",
    `struct A { int x; int «y»; };
    void setUp() {
    #define HAS_Y
    }
    int use(A a) {
    #ifdef HAS_Y
      return a.$0y;
    #endif
    }`,
  ],
  [
    "a template that other bodies instantiate",
    `struct A { void «run»() {} }; struct B { void run() {} };
    template <class T> void call(T t) {
      t.$0run();
    }
    void first() {}
    void second() { call(A{}); }`,
  ],
  [
    "a generic lambda that other bodies call",
    `struct A { void «run»() {} }; struct B { void run() {} };
    auto call = [](auto t) {
      t.$0run();
    };
    void first() {}
    void second() { call(A{}); }`,
  ],
])("%s is not lost", async (_, code) => {
  const markup = `
    //- a.cpp
    void before() { int unrelated = 1; }
    ${code}
  `;
  await typed(markup);
});

const HEADER = `
  //- a.h
  #pragma once
  struct Late; struct Late *late(void);
  #define START() start()
`;
const HEADER_CPP = `${HEADER}
  struct Box { bool operator==(int) const; };
  template <class T> T *make(int a) { return new T(a); }
  template <class T> struct Pick { int x; };
  template <class T> auto convert(T t) { return converted(t); }
`;

test.each([
  [
    "a chain of types",
    `struct A { int «x»; }; typedef struct A B; static B b; int use() {\nreturn b.$0x;\n}`,
  ],
  ["an enumerator", `enum { «one» }; int use() {\nreturn $0one;\n}`],
  ["a definition further down", `int f(); int use() {\nreturn $0f();\n} int pad; int «f»() { return 1; }`],
  ["a type that a header declares", `struct Late { int «x»; }; int use() {\nreturn late()->$0x;\n}`],
  ["a comment between others", `/// Not ours.\nint other;\nint «x»; int use() {\nreturn $0x;\n}`],
  [
    "copied documentation",
    `/// The real text.\nint model;\n\n/// @copydoc model\nint «x»; int use() {\nreturn $0x;\n}`,
  ],
  [
    "a pragma in a macro",
    `#define PACK _Pragma("pack(1)")\nPACK struct A { char c; }; struct B { char c; int «x»; };
    int use(struct B *b) {\nreturn b->$0x;\n}`,
  ],
])("a name that is resolved by itself has %s", async (_, code) => {
  for (const name of ["a.c", "a.cpp"]) {
    const markup = `${HEADER}\n//- ${name}\n#include "a.h"\nint unused;\n${code}`;
    await typed(markup);
  }
});

test("a name that is resolved by itself has the function that a header's macro calls", async () => {
  await typed(`${HEADER.replace("START", "«START»")}\n//- a.c
    #include "a.h"
    static int «start»(void) { return 1; }
    void use(void) {
      $0START();
    }`);
});

test.each([
  [
    "an operator's definition",
    `bool Box::«operator==»(int) const { return 1; } bool use(Box b) {\nreturn b $0== 1;\n}`,
  ],
  [
    "a specialisation",
    `template <class T> struct Pick<T *> { int «x»; }; template <> struct Pick<int> { int y; };
    int use() {\nreturn Pick<int *>().$0x;\n}`,
  ],
  [
    "what argument-dependent lookup finds",
    `struct A {}; struct B { int «x»; }; B converted(A); int use() {\nreturn convert(A()).$0x;\n}`,
  ],
  [
    "a deduction guide",
    `template <class T> struct W { W(T); T t; }; struct B { B(int); int «x»; }; W(int) -> W<B>;
    int use() {\nreturn W(1).t.$0x;\n}`,
  ],
])("an AST without the headers' bodies has %s", async (_, code) => {
  const markup = `${HEADER_CPP}\n//- a.cpp\n#include "a.h"\nint unused;\n${code}`;
  await typed(markup);
});

test("a factory leads to its constructor, though the AST lacks its body", async () => {
  const markup = `${HEADER_CPP.replace("make", "«make»")}\n//- a.cpp
    #include "a.h"
    int unused;
    struct A { «A»(int) {} };
    void use() {
      $0make<A>(1);
    }`;
  await typed(markup);
});

test("a K&R definition is read as one declaration", async () => {
  await typed(`
    //- a.c
    int unused;
    int old(a, b) int a; int b; { return a + b; }
    int «x»; int use(void) {
      return $0x;
    }`);
});

test("every name that is resolved by itself gets the answers that the index gives", async () => {
  const fixture = new Fixture(PROJECT);
  const { project, workspace } = await openProject(fixture);
  const { live } = await project.engine();
  const ask = (at: FilePosition) =>
    Promise.all([workspace.hover(at, "markdown"), workspace.definition(at), workspace.declaration(at)]);
  let alone = 0;
  for (const name of ["src/main.cpp", "src/shapes.cpp", "tables/tables.c"]) {
    const path = fixture.path(name);
    const text = fixture.texts.get(path);
    const places = text
      .split("\n")
      .flatMap((code, line) =>
        Array.from(code.matchAll(/\w+/g), ({ index }) => ({ path, position: { line, character: index } })),
      );
    const stored = await Promise.all(places.map(ask));
    project.openDocument(path, `${text}\n`);
    for (const [at, place] of places.entries()) {
      if (live.file(path).has("file")) project.changeDocument(path, `${text}// ${at}\n`);
      expect(
        await ask(place),
        fixture.show({ path, range: { start: place.position, end: place.position } }),
      ).toEqual(stored[at]);
      alone += Number(!live.file(path).has("file"));
    }
    project.closeDocument(path);
  }
  expect(alone).toBeGreaterThan(100);
});
