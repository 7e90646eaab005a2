import { expect, test } from "vitest";
import { expectMarked, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

/** The markup shows the files as they are in the editor; `saved` says what the first is on disk. */
async function checkUnsaved(markup: string, saved: (text: string) => string) {
  const fixture = new Fixture(markup);
  const [[path, text]] = fixture.texts;
  fixture.write(path.slice(fixture.root.length), saved(text));
  const { project, workspace } = await openProject(fixture);
  project.openDocument(path, text);
  for (const { path, range } of fixture.marks.filter(({ isStart }) => isStart)) {
    expectMarked(
      fixture,
      (await workspace.references({ path, position: range.start }, { includeDeclaration: true })).value,
    );
  }
}

test("closed files keep their uses when an unnamed enum gets a new first value", () =>
  checkUnsaved(
    `
    //- color.h
    enum { BLACK, RED, «GREEN» };
    //- main.c
    #include "color.h"
    int c = «GREEN»;
    `,
    (text) => text.replace("BLACK, ", ""),
  ));

test("closed files keep their calls when a function gets a parameter", () =>
  checkUnsaved(
    `
    //- calc.h
    int «calc»(int, int = 0);
    int calc(double);
    //- main.cpp
    #include "calc.h"
    int c = «calc»(1) + calc(1.5);
    `,
    (text) => text.replace(", int = 0", ""),
  ));

test("closed files follow a changed macro", () =>
  checkUnsaved(
    `
    //- call.h
    int foo(void), «bar»(void);
    #define CALL «bar»
    //- main.c
    #include "call.h"
    int f(void) { return ‹CALL›(); }
    `,
    (text) => text.replace("CALL bar", "CALL foo"),
  ));

test("a template stops calling what an edit no longer instantiates it with", () =>
  checkUnsaved(
    `
    //- main.cpp
    #include "draw.h"
    void f() { draw(Square()); }
    //- draw.h
    struct Circle { void «paint»(); };
    struct Square { void paint(); };
    template <class T> void draw(T shape) { shape.paint(); }
    `,
    (text) => text.replace("Square", "Circle"),
  ));

test("an open file outlives a change on disk, whatever its encoding was", async () => {
  const fixture = new Fixture("//- main.c\nint f(int «n») { return $0«n»; }");
  const { path } = fixture.cursor;
  fixture.write("main.c", `\uFEFF${fixture.texts.get(path)}`);
  const { project, workspace } = await openProject(fixture);
  project.openDocument(path, fixture.texts.get(path));
  await (await project.engine()).live.file(path).fetch("headers");
  fixture.write("main.c", "int other;\n");
  expectMarked(fixture, (await workspace.references(fixture.cursor, { includeDeclaration: true })).value);
});

test("a file outside the build counts elsewhere only once it is written in", async () => {
  const fixture = new Fixture(`
    //- main.c
    void $0log_it(void) {}
    //- other/uart.c unbuilt
    void log_it(void);
    void uart_init(void) { log_it(); }
  `);
  const { project, workspace } = await openProject(fixture);
  const count = async () =>
    (await workspace.references(fixture.cursor, { includeDeclaration: false })).value.length;
  const path = fixture.path("other/uart.c");
  project.openDocument(path, fixture.texts.get(path));
  expect(await count()).toBe(0);
  project.changeDocument(path, `${fixture.texts.get(path)}\n`);
  expect(await count()).toBe(1);
});

test("with no database, a header that nothing includes is indexed", async () => {
  const markup = `
    //- core.hpp
    inline int $0«one»() { return 1; }
    //- all.hpp
    #include "core.hpp"
    inline int two() { return 2 * «one»(); }
  `;
  const fixture = new Fixture(markup, { database: false });
  const { workspace } = await openProject(fixture);
  expectMarked(fixture, (await workspace.references(fixture.cursor, { includeDeclaration: true })).value);
});
