import { copyFileSync, existsSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import type { CompletionList } from "vscode-languageserver-protocol";
import { listEntries } from "../../server/src/base/cache/entries.js";
import { locateLibclang } from "../../server/src/build/llvm/locate.js";
import type { Project } from "../../server/src/engine/project/project.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import { indexed, openProject, startProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";
import { startCli, startServer } from "../support/server.js";

const PROJECT = `
  //- base.h
  #pragma once
  struct Point { int x, y; };
  //- circle.cppm
  module;
  #include "base.h"
  export module shapes:circle;
  export namespace shapes {
  struct Circle { Point centre; int radius; };
  /// The area, roughly.
  int area(Circle circle);
  }
  export typedef int Length;
  int helper();
  //- shapes.cppm
  export module shapes;
  export import :circle;
  export template <class T> int measure(T shape) { return shape.size(); }
  //- shapes.cpp
  module shapes;
  int helper() { return 3; }
  int shapes::area(Circle circle) { return helper() * circle.radius; }
  //- log.cc
  export module app.log;
  #if WITH_SHAPES
  import shapes;
  #else
  import nowhere;
  #endif
  int helper() { return 0; }
  export int log() { return helper() + shapes::area({}); }
  //- square.h
  struct Square { int size(); };
  //- main.cpp
  #include "square.h"
  import shapes;
  import app.log;
  Length total = shapes::area(shapes::Circle{}) + log();
  //- measure.cpp
  #include "square.h"
  import shapes;
  int measured = measure(Square());
  //- uses.h
  import app.log;
  //- indirect.cpp
  #include "uses.h"
  int logged = log();
`;
const SOURCES = [
  "main.cpp",
  "measure.cpp",
  "indirect.cpp",
  "log.cc",
  "shapes.cpp",
  "shapes.cppm",
  "circle.cppm",
];

function projectOf(markup: string, sources: string[], flags = "-std=c++20") {
  const fixture = new Fixture(markup);
  fixture.writeDatabase(sources.map((name) => `c++ ${flags} -c ${name}`));
  return fixture;
}

function asker(workspace: Workspace, fixture: Fixture) {
  const lines = (places: { path: string; range }[]) =>
    places
      .map(({ path, range }) => `${relative(fixture.root, path)}:${fixture.lineOf(range.start)}`)
      .sort()
      .join(" ");
  return {
    definition: async (text: string, file?: string) =>
      lines((await workspace.definition(fixture.find(text, file))).value),
    references: async (text: string, file?: string) =>
      lines((await workspace.references(fixture.find(text, file), { includeDeclaration: true })).value),
    rename: async (text: string, file?: string) =>
      lines((await workspace.rename(fixture.find(text, file), "fresh")).edits),
    errors: async (file: string) =>
      (await workspace.diagnostics(fixture.path(file))).map(({ message }) => message),
  };
}

async function errorsIn(project: Project) {
  const { cache } = await indexed(project);
  return cache.store.units().flatMap(({ firstError, failure }) => firstError ?? failure ?? []);
}

function moduleFilesOf(fixture: Fixture) {
  return readdirSync(join(fixture.cache, "pch")).filter((name) => name.endsWith(".pch"));
}

test("with nothing built, answers cross modules: early, from the index and in open files", async () => {
  const fixture = projectOf(PROJECT, SOURCES, "-std=c++20 -DWITH_SHAPES");
  const before = fixture.listing();
  const { project, workspace, problems } = startProject(fixture, { onDemand: true });
  const ask = asker(workspace, fixture);
  expect(await ask.definition("area(shapes::C")).toBe("shapes.cpp:3");
  expect((await project.engine()).indexer.pending.length).toBeGreaterThan(1);
  expect(await ask.references("int ^size")).toBe("shapes.cppm:3 square.h:1");
  (await project.engine()).indexer.demandAll();
  expect(await errorsIn(project)).toEqual([]);
  expect(moduleFilesOf(fixture)).toHaveLength(3);
  expect((await listEntries(fixture.cache)).filter(({ kind }) => kind === "pch")).toHaveLength(3);

  for (const state of ["closed", "edited"]) {
    if (state === "edited") fixture.insertLine();
    for (const [path, text] of state === "edited" ? fixture.texts : []) project.openDocument(path, text);
    const area = "circle.cppm:7 log.cc:8 main.cpp:4 shapes.cpp:3";
    expect.soft(await ask.references("area(shapes::C"), state).toBe(area);
    expect.soft(await ask.rename("area(shapes::C"), state).toBe(area);
    expect.soft(await ask.rename("Length total"), state).toBe("circle.cppm:9 main.cpp:4");
    expect
      .soft(await ask.rename("namespace ^shapes"), state)
      .toBe("circle.cppm:4 log.cc:8 main.cpp:4 main.cpp:4 shapes.cpp:3");
    expect
      .soft(await ask.references("helper", "shapes.cpp"), state)
      .toBe("circle.cppm:10 shapes.cpp:2 shapes.cpp:3");
    expect.soft(await ask.definition("log();", "indirect.cpp"), state).toBe("log.cc:8");
    expect.soft(await ask.definition("import app.^log", "main.cpp"), state).toBe("log.cc:1");
    expect.soft(await ask.definition(":^circle", "shapes.cppm"), state).toBe("circle.cppm:1");
    const hover = await workspace.hover(fixture.find("area(shapes::C"), "markdown");
    expect.soft(hover.value.text, state).toContain("The area, roughly.");
  }
  for (const path of fixture.texts.keys()) expect.soft(await workspace.diagnostics(path), path).toEqual([]);
  const { live } = await project.engine();
  for (const name of ["main.cpp", "circle.cppm"])
    expect(live.find(fixture.path(name)).ast.last.recipe.preamble).toBeDefined();
  expect([problems, fixture.listing()]).toEqual([[], before]);
});

const SMALL = `
  //- size.h
  #define SIZE 1
  //- inner.cppm
  module;
  #include "size.h"
  export module inner;
  export constexpr int size = SIZE;
  //- outer.cppm
  export module outer;
  export import inner;
  //- main.cpp
  import outer;
  static_assert(size == 1, "changed");
`;
const SMALL_SOURCES = ["main.cpp", "outer.cppm", "inner.cppm"];

test("modules are built again when what they read changes: on disk, between runs or in the editor", async () => {
  const fixture = projectOf(SMALL, SMALL_SOURCES);
  const first = await openProject(fixture);
  fixture.write("size.h", "#define SIZE 2\n");
  first.project.recheckAll();
  expect(await errorsIn(first.project)).toEqual([expect.stringMatching(/^main.cpp:2:.*changed/)]);
  await first.project.stop();

  fixture.write("size.h", "#define SIZE 1\n");
  const files = moduleFilesOf(fixture);
  const { project, workspace } = startProject(fixture);
  expect(await errorsIn(project)).toEqual([]);
  expect(moduleFilesOf(fixture)).toEqual(files);

  const ask = asker(workspace, fixture);
  const [main, inner] = [fixture.path("main.cpp"), fixture.path("inner.cppm")];
  project.openDocument(main, fixture.texts.get(main));
  expect(await ask.errors("main.cpp")).toEqual([]);
  project.openDocument(inner, fixture.texts.get(inner).replace("SIZE;", "3;"));
  expect(await ask.errors("main.cpp")).toEqual([expect.stringContaining("changed")]);
  // An error in a module leaves the rest of it usable.
  project.changeDocument(inner, fixture.texts.get(inner).replace("SIZE;", "3; oops;"));
  expect(await ask.errors("main.cpp")).toEqual([expect.stringContaining("changed")]);
  project.closeDocument(inner);
  fixture.remove(join(fixture.cache, "pch"));
  expect(await ask.errors("main.cpp")).toEqual([]);
});

test("completion knows imported names, also new ones", async () => {
  const fixture = projectOf(
    SMALL.replace("import outer;", '#include "size.h"\n  import outer;\n  int a = siz;'),
    SMALL_SOURCES,
  );
  const client = await startServer(fixture);
  await client.open("main.cpp");
  const labels = async () => {
    const { items } = await client.request<CompletionList>(
      "textDocument/completion",
      client.at("main.cpp", { line: 2, character: 11 }),
    );
    return items.map(({ label }) => label.trim());
  };
  expect(await labels()).toContain("size");
  await client.open("inner.cppm", `${fixture.texts.get(fixture.path("inner.cppm"))}export int sizeOfAll;\n`);
  expect(await labels()).toContain("sizeOfAll");
});

test("a missing module is found once its source comes, and a cycle ends", async () => {
  // The source of `outer` is found although the database lacks it.
  const fixture = projectOf(SMALL, ["main.cpp"]);
  fixture.remove("inner.cppm");
  const { project, problems } = await openProject(fixture);
  expect(await errorsIn(project)).toEqual([expect.stringMatching(/^main.cpp:/)]);
  fixture.write(
    "inner.cppm",
    Buffer.from("\uFEFFexport module inner;\r\nexport constexpr int size = 1;\r\n", "utf16le"),
  );
  fixture.writeDatabase(SMALL_SOURCES.map((name) => `c++ -std=c++20 -c ${name}`));
  project.load();
  expect(await errorsIn(project)).toEqual([]);
  fixture.write("inner.cppm", "export module inner;\nimport outer;\n");
  project.recheckAll();
  await indexed(project);
  expect(problems).toContainEqual(expect.stringContaining("it imports itself through other modules"));
});

test.each([
  [
    "clang",
    "c++ -std=c++20 @main.modmap",
    "-fmodule-file=value=CMakeFiles/two.dir/value.pcm -fplugin=evil.so",
  ],
  ["GCC", "g++ -fmodules-ts -fmodule-mapper=main.modmap", "$root .\nvalue CMakeFiles/two.dir/value.gcm\n"],
  ["MSVC", "cl /std:c++20 @main.modmap", "-reference value=CMakeFiles/two.dir/value.ifc"],
])(
  "CMake's module map for %s chooses between two modules of one name, and its files are not read",
  async (_, compiler, map) => {
    const fixture = new Fixture({
      "main.cpp": "import value;\nstatic_assert(number == 2);\n",
      "main.modmap": map,
      "one.ixx": "export module value; export constexpr int number = 1;",
      "far/two.ixx": "export module value; export constexpr int number = 2;",
      ...Object.fromEntries(
        ["pcm", "gcm", "ifc"].map((kind) => [`CMakeFiles/two.dir/value.${kind}`, "stale"]),
      ),
    });
    fixture.writeDatabase([
      `${compiler} -c main.cpp`,
      "c++ -std=c++20 -o CMakeFiles/one.dir/one.o -c one.ixx",
      "c++ -std=c++20 -o CMakeFiles/two.dir/two.o -c far/two.ixx",
    ]);
    expect(await errorsIn(startProject(fixture).project)).toEqual([]);
  },
);

test("`import std` is built from the source that the library ships, and its names are explained", async () => {
  const fixture = projectOf(
    `//- main.cpp
import std;
int count = std::vector<int>().size();`,
    ["main.cpp"],
    "-std=c++23 -nostdinc++ -isystem ../library/c++/16",
  );
  fixture.write({
    "../library/c++/16/vector":
      "namespace std { template <class T> struct vector {\n/// How many.\nint size(); }; }",
    "../library/c++/16/bits/std.cc":
      "module;\n#include <vector>\nexport module std;\nexport namespace std { using std::vector; }",
  });
  const { project, workspace } = await openProject(fixture);
  expect(await errorsIn(project)).toEqual([]);
  expect(await asker(workspace, fixture).definition("size")).toBe("../library/c++/16/vector:3");
  expect((await workspace.hover(fixture.find("size"), "markdown")).value.text).toContain("How many.");
});

test("without clang one message says what to install, and one in the workspace is not run", async () => {
  const fixture = projectOf(SMALL, SMALL_SOURCES);
  const { path, major, resourceDir } = locateLibclang(process.env.CLINDEX_LIBCLANG);
  // An installation with the library and its headers, and no program.
  const library = `../llvm/lib/libclang-${major}.so`;
  fixture.link(`../llvm/lib/clang/${major}`, resourceDir);
  fixture.write(library, "");
  copyFileSync(path, fixture.path(library));
  fixture.writeScript(`bin/clang-${major}`, `touch $ROOT/ran; echo clang version ${major}.0.0`);
  const env = { PATH: fixture.path("bin") };
  const { stderr } = await startCli(fixture, ["index", "--libclang", fixture.path(library)], { env }).result;
  expect(stderr.match(/C\+\+20 modules need the clang program.*Install it with/g)).toHaveLength(1);
  expect(existsSync(fixture.path("ran"))).toBe(false);
});
