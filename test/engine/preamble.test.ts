import { once } from "node:events";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import type { Diagnostic } from "../../server/src/base/diagnostic.js";
import { Project } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

/** Opens the cursor's file in a project that indexes nothing, so that only its AST can answer. */
async function withoutIndex(fixture: Fixture) {
  process.env.CLINDEX_CACHE_DIR = fixture.cache;
  const project = new Project(fixture.root, { index: false });
  onTestFinished(() => project.stop());
  project.load();
  await project.engine();
  return { project, workspace: new Workspace([project]), ...(await opened(project, fixture)) };
}

async function opened(project: Project, fixture: Fixture) {
  const { path } = fixture.cursor;
  const published = once(project, "diagnostics");
  project.openDocument(path, fixture.texts.get(path));
  const diagnostics: Diagnostic[] = (await published)[1];
  const file = (await project.engine()).live.find(path);
  return {
    file,
    messages: diagnostics.map(({ message }) => message),
    preamble: file.ast.last.recipe.preamble,
  };
}

const API = `
  //- api.h
  #include <vector>
  namespace geo {
  /// A point.
  struct Point { int x, y; };
  /// Doubles.
  template <class T> T twice(T t) { return t + t; }
  struct Base { /** Draws it. */ virtual void draw(); };
  struct Shape : Base { void draw() override; };
  inline int half(int n) { return n / 2; }
  }
  #define INNER(n) ((n) * FACTOR)
  #define FACTOR 2
  /// Scales.
  #define SCALE(n) INNER(n)
`;

test.each([
  ["a type", "geo::$0Point p;"],
  ["a field", "int f(geo::Point p) { return p.$0y; }"],
  ["a function template", "int n = geo::$0twice(1);"],
  ["an override", "void f(geo::Shape s) { s.$0draw(); }"],
  ["an inline function", "int n = geo::$0half(2);"],
  ["a macro with others inside", "int n = $0SCALE(3);"],
  ["a macro of the leading lines", "int n = $0OWN;"],
  ["a macro of the command line", "int n = $0GIVEN;"],
  ["a library's method", "int f(std::vector<int> v) { return v.$0size(); }"],
  ["auto", "$0auto p = geo::Point{};"],
])("%s is explained before any header is indexed, as it is afterwards", async (_, code) => {
  const isLight = !code.includes("std::");
  const fixture = new Fixture(
    `${API.replace(isLight ? "#include <vector>" : "", "")}//- main.cpp -DGIVEN=4\n#define OWN 7\n#include "api.h"\n${code}`,
  );
  const ask = (workspace: Workspace) =>
    Promise.all([workspace.hover(fixture.cursor, "markdown"), workspace.definition(fixture.cursor)]);
  const { workspace, file } = await withoutIndex(fixture);
  const early = await ask(workspace);
  expect(file.has("headers")).toBe(false);
  expect(early[0].value).toBeDefined();
  expect(early).toEqual(await ask((await openProject(fixture)).workspace));
});

test("a preamble is used again after a restart, until one of its files changes or it is damaged", async () => {
  const fixture = new Fixture('//- a.h\nint one;\n//- a.c\n#include "a.h"\nint *p = &$0one;');
  const build = async () => {
    const { project, preamble, messages } = await withoutIndex(fixture);
    await project.stop();
    return { messages, written: statSync(preamble.file).mtimeMs };
  };
  const first = await build();
  fixture.write("a.h", fixture.texts.get(fixture.path("a.h")));
  expect(await build()).toEqual(first);
  for (const name of readdirSync(join(fixture.cache, "pch")))
    if (name.endsWith(".pch")) writeFileSync(join(fixture.cache, "pch", name), "damaged");
  expect((await build()).messages).toEqual([]);
  fixture.write("a.h", "int two;\n");
  expect((await build()).messages).toEqual([expect.stringContaining("'one'")]);
});

test.each([
  [
    "an #undef of a flag's macro",
    '#undef ON\n#include "a.h"\n#ifdef ON\n#error on\n#endif\nint *p = &$0one;',
  ],
  ["an active branch around all", '#if ON\n#include "a.h"\nint *p = &$0one;\n#else\n#error off\n#endif'],
  ["an active #else", '#if !ON\n#include "none.h"\n#else\n#include "a.h"\nint *p = &$0one;\n#endif'],
  ["an inactive branch", '#include "a.h"\n#if !ON\n#include "none.h"\nbroken\n#endif\nint *p = &$0one;'],
  ["an inactive #else", '#if ON\n#include "a.h"\n#else\n#include "none.h"\nbroken\n#endif\nint *p = &$0one;'],
  ["comments that are not ASCII", '// é😀\n#include "a.h" /* ü\n */\nint *p = &$0one;'],
])("leading lines with %s keep their meaning", async (_, code) => {
  const fixture = new Fixture(`//- a.h\nint one;\n//- a.c -DON\n${code}`);
  const { workspace, messages, preamble } = await withoutIndex(fixture);
  expect([messages, preamble !== undefined]).toEqual([[], true]);
  expect((await workspace.definition(fixture.cursor)).value.map((place) => fixture.show(place))).toEqual([
    "a.h:1:5-8",
  ]);
});

test.each([
  [
    "at file scope",
    '#define WIDE\ntypedef int id;\n#include "outer.h"\nint after = missing_in_header;',
    true,
  ],
  [
    "behind an inactive #include of it",
    '#if 0\n#include "inner.h"\n#endif\n#define WIDE\ntypedef int id;\n#include "outer.h"',
    true,
  ],
  ["in a function", '#define WIDE\ntypedef int id;\nvoid f(void) {\n#include "outer.h"\n}', false],
])("a header that is included %s means what it does there", async (_, host, hasPreamble) => {
  const fixture = new Fixture(`
//- outer.h
#pragma once
#include "inner.h"
//- inner.h
#pragma once
#include "outer.h"
#ifndef WIDE
#error narrow
#endif
extern $0id missing_in_header;
//- a.c
${host.replace("= missing_in_header", "= sizeof missing_in_header")}`);
  const { project, workspace } = await openProject(fixture);
  fixture.insertLine();
  const { messages, preamble } = await opened(project, fixture);
  expect([messages, preamble !== undefined]).toEqual([[], hasPreamble]);
  expect((await workspace.definition(fixture.cursor)).value).toMatchObject([{ path: fixture.path("a.c") }]);
});

test("a function that only a header's template calls is never shown as unused", async () => {
  const fixture = new Fixture(`
    //- less.h
    template <class T> bool less(T a, T b) { return a < b; }
    //- a.cpp -Wall
    #include "less.h"
    struct Key {};
    static bool operator<(Key, Key) { return true; }
    static void $0idle() {}
    bool sorted = less(Key{}, Key{});
  `);
  const { project } = await openProject(fixture);
  const lists: string[][] = [];
  project.on("diagnostics", (_, diagnostics) => lists.push(diagnostics.map(({ message }) => message)));
  await opened(project, fixture);
  while (lists.length < 2) await once(project, "diagnostics");
  expect(lists).toEqual([[], ["unused function 'idle'"]]);
});

test("after unsaved edits to a header and its includer, a template keeps its head", async () => {
  const fixture = new Fixture(
    `${API.replace("#include <vector>", "")}//- main.cpp\n#include "api.h"\nint n = geo::$0twice(1);`,
  );
  const { project, workspace } = await openProject(fixture);
  fixture.insertLine();
  for (const [path, text] of fixture.texts) project.openDocument(path, text);
  expect((await workspace.hover(fixture.cursor, "plaintext")).value.text).toContain(
    "template <class T>\nT twice(T t)",
  );
});

test("completion does not wait for a reparse", async () => {
  const fixture = new Fixture(
    '//- a.h\nstruct pair { int left; };\n//- a.c\n#include "a.h"\nint f(struct pair p) { return p.$0left; }',
  );
  const pipe = fixture.makePipe("pipe.h");
  const { project, workspace } = await withoutIndex(fixture);
  const { path } = fixture.cursor;
  const [before, after] = fixture.texts.get(path).split("left");
  project.changeDocument(path, `${before}left${after}#include "pipe.h"\n`);
  const writer = await pipe.openedByReader();
  const site = { kind: "member", operatorStart: before.length - 1 } as const;
  const { items } = await workspace.complete(path, "complete", { cut: { before, after }, site, typed: "" });
  expect(items.map(({ name }) => name)).toEqual(["left"]);
  await writer.close();
});
