import { expect, test } from "vitest";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

/** Parses the file without the line that holds the cursor, then types that line and asks before the next parse. */
async function typed(markup: string) {
  const fixture = new Fixture(markup);
  const { project, workspace } = await openProject(fixture);
  const { live } = await project.engine();
  const { cursor } = fixture;
  const text = `${fixture.texts.get(cursor.path)}// unsaved\n`;
  project.openDocument(
    cursor.path,
    text.split("\n").with(cursor.position.line, "").join("\n"),
    undefined,
    true,
  );
  await live.update(cursor.path);
  project.changeDocument(cursor.path, text);
  const ask = () => Promise.all([workspace.definition(cursor), workspace.hover(cursor, "markdown")]);
  const [draft, early] = await Promise.all([live.draft(cursor), ask()]);
  await live.update(cursor.path);
  expect(early).toEqual(await ask());
  expect(early[0].value.map((place) => fixture.show(place)).sort()).toEqual(
    fixture.marks.map((mark) => fixture.show(mark)).sort(),
  );
  return { fixture, workspace, isDrafted: draft !== undefined };
}

test("a name in a new line is resolved without the other bodies, and these still count afterwards", async () => {
  const { fixture, workspace, isDrafted } = await typed(`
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
  expect(isDrafted).toBe(true);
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
  await typed(`
    //- a.cpp
    void before() { int unrelated = 1; }
    ${code}
  `);
});
