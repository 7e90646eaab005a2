import { basename } from "node:path";
import { expect, test } from "vitest";
import { expectMarked, indexed, startProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const ALL = { includeDeclaration: true };

function project() {
  return new Fixture(`
    //- large.h
    /* ${"-".repeat(100_000)} */
    struct point { int x; };
    int far(void);
    //- api.h
    int «run»(void);
    //- main.c
    #include "large.h"
    #include "api.h"
    int main(void) { struct point p = { far() }; return «$0run»() + p.x; }
    //- run.c
    #include "large.h"
    #include "api.h"
    int «run»(void) { return 1; }
  `);
}

/** A project that has answered its first question. */
async function asked(fixture: Fixture) {
  const started = startProject(fixture, { onDemand: true });
  expectMarked(fixture, (await started.workspace.references(fixture.cursor, ALL)).value);
  const engine = await started.project.engine();
  const isDescribed = (name: string) => engine.cache.store.rowsOfFile(fixture.path(name)).length > 0;
  return { ...started, engine, isDescribed };
}

test("the first answer does without the headers that do not spell the name", async () => {
  const fixture = project();
  const { workspace, engine, isDescribed } = await asked(fixture);
  expect([isDescribed("api.h"), isDescribed("large.h")]).toEqual([true, false]);
  expect(engine.indexer.progress).toEqual({ done: 0, total: 2 });

  await workspace.query({ needs: "project" }, () => {});
  expect(isDescribed("large.h")).toBe(true);
  expect(engine.indexer.unfinished().isEmpty).toBe(true);
});

test("other questions get the headers that were left out", async () => {
  const fixture = project();
  const { workspace } = await asked(fixture);
  const path = fixture.path("main.c");
  const at = (character: number) => ({ path, position: { line: 2, character } });
  const { value: places } = await workspace.references(at(37), ALL);
  expect(places.map((place) => basename(place.path)).sort()).toEqual(["large.h", "main.c"]);

  const again = await asked(project());
  const { value } = await again.workspace.hover({ name: "point::x" }, "plaintext");
  expect(value.text).toContain("int x");
});

test("an unfinished unit answers again after a restart, and is finished in the background", async () => {
  const fixture = project();
  await (await asked(fixture)).project.stop();
  const second = await asked(fixture);
  expect(second.engine.indexer.parsed.size).toBe(0);
  await second.project.stop();

  const { cache, indexer } = await indexed(startProject(fixture).project);
  expect(indexer.parsed.size).toBe(2);
  expect(cache.store.rowsOfFile(fixture.path("large.h"))).toHaveLength(1);
});

test("an unfinished unit is outdated by a header that it left out", async () => {
  const fixture = project();
  await (await asked(fixture)).project.stop();
  fixture.write("large.h", "struct point { int x; };\nint far(void), other(void);\n#define run other\n");
  const { workspace } = startProject(fixture, { onDemand: true });
  const { value } = await workspace.definition(fixture.cursor);
  expect(value.map(({ path }) => basename(path))).toContain("large.h");
});

test("open files get the whole answer while their units are pending", async () => {
  const fixture = project();
  const { project: open, workspace } = startProject(fixture);
  for (const name of ["main.c", "run.c"])
    open.openDocument(fixture.path(name), fixture.texts.get(fixture.path(name)));
  const { value, incomplete } = await workspace.references(fixture.cursor, ALL, { maxWaitMs: 60_000 });
  expectMarked(fixture, value);
  expect(incomplete).toBeUndefined();
});

test("templates are instantiated only in the units where that can add to the answer", async () => {
  const fixture = new Fixture(`
    //- cart.h
    struct Cart { int «total»(); };
    #define CASE(name) void name()
    #define TYPED_CASE(name) template <class T> void name(T cart)
    #define GETTER(name, call) template <class T> int name(T cart) { return cart.call; }
    //- plain.cpp
    #include "cart.h"
    template <class T> T twice(T x) { return x + x; }
    CASE(plain) { twice(Cart().«$0total»()); }
    //- dependent.cpp
    #include "cart.h"
    template <class T> int sum(T cart) { return cart.«total»(); }
    int a = sum(Cart());
    //- headed.cpp
    #include "cart.h"
    TYPED_CASE(typed) { cart.«total»(); }
    void b() { typed(Cart()); }
    //- argument.cpp
    #include "cart.h"
    GETTER(get, «total»())
    int c = get(Cart());
    //- lambda.cpp
    #include "cart.h"
    int d = [](auto cart) -> int { return cart.«total»(); }(Cart());
  `);
  const { engine } = await asked(fixture);
  // Clang instantiates a lambda at its call, so that unit may stay unfinished too.
  const unfinished = engine.indexer.pending.map(({ command }) => basename(command.file));
  expect(unfinished.filter((name) => name !== "lambda.cpp")).toEqual(["plain.cpp"]);
});

test("a class has the subtypes that instantiations give it", async () => {
  const fixture = new Fixture(`
    //- base.h
    struct $0Base { virtual void run(); };
    template <class T> struct Mixin : T { void run() {} };
    //- base.cpp
    #include "base.h"
    //- user.cpp
    #include "base.h"
    int size() { return sizeof(Mixin<Base>); }
    Mixin<Base> mixed;
  `);
  const { workspace } = startProject(fixture, { onDemand: true });
  const early = await workspace.subtypes(fixture.cursor);
  await workspace.query({ needs: "project" }, () => {});
  expect(early).toEqual(await workspace.subtypes(fixture.cursor));
  expect(early.value.map(({ name }) => name)).toEqual(["Mixin"]);
});
