import { existsSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Build } from "../../server/src/build/build.js";
import { suppressionOf } from "../../server/src/build/settings/suppression.js";
import type { Files } from "../support/fixture.js";
import { entry, messagesOf, Project } from "./project.js";

const SOURCES = ["a.c", "lib/b.c", "lib/gen/c.c"];

function projectWith(files: Files, flags = "-DOLD=1 -march=native"): Project {
  return new Project({
    ...Object.fromEntries(SOURCES.map((name) => [name, ""])),
    "build/compile_commands.json": SOURCES.map((name) =>
      entry(`../${name}`, `cc ${flags} -c ../${name}`, "$ROOT/build"),
    ),
    ...files,
  });
}

function flagsByFile(project: Project, { commands }: Build): Record<string, string> {
  return Object.fromEntries(
    commands.map((one) => [path.relative(project.root, one.file), project.flagsOf(one)]),
  );
}

test("the documents of each .clangd apply by their conditions, outermost first, and .clindex.json last", async () => {
  const project = projectWith({
    ".clangd": [
      "CompileFlags: { Add: [-DALL, -DGONE], Remove: [-march=, -DALL] }",
      "If: { PathMatch: [lib/.*, nothing], PathExclude: .*/gen/.* }\nCompileFlags:\n  Add: -DLIB",
      "If: { PathMatch: b.c }\nCompileFlags: { Add: -DPARTIAL }",
    ].join("\n---\n"),
    "lib/.clangd": "If:\n  PathMatch: gen/.*\nCompileFlags:\n  Remove:\n    - -D*\n  Add:\n    - -DGEN\n",
    ".clindex.json": {
      addFlags: ["-DOWN"],
      removeFlags: "-DGONE",
      byPath: [{ files: "b.c", addFlags: ["-Iinc"], removeFlags: ["-DOLD", "-DOWN"] }],
    },
  });
  const build = await project.load();
  expect(build.problems).toEqual([]);
  expect(flagsByFile(project, build)).toEqual({
    "a.c": "-DOLD=1 -DALL -DOWN",
    "lib/b.c": "-DALL -DLIB -I$ROOT/inc",
    "lib/gen/c.c": "-DGEN -DOWN",
  });
  project.write("lib/gen/.clangd", "");
  expect(project.notices(build, "lib/.clangd") && build.isAffectedBy(project.path("lib/gen/.clangd"))).toBe(
    true,
  );
});

test("a relative path starts at the command's folder, or else at the .clangd", async () => {
  const project = projectWith(
    {
      ".clangd": "CompileFlags: { Add: [-I../inc, -I, inc2, -includeinc/f.h] }",
      "inc/f.h": "",
      "inc2/g.h": "",
    },
    "",
  );
  expect(flagsByFile(project, await project.load())["a.c"]).toBe(
    "-I$ROOT/inc -I$ROOT/inc2 -include $ROOT/inc/f.h",
  );
});

test("a borrowed command gets the file's own configuration and not its neighbour's", async () => {
  const project = projectWith(
    {
      ".clangd":
        "If: { PathMatch: .*\\.c }\nCompileFlags: { Add: -DC, Remove: -DOLD=1 }\n---\nIf: { PathMatch: .*\\.h }\nCompileFlags: { Add: [-xc++, -std=c++20] }",
    },
    "-DOLD=1",
  );
  const borrowed = (await project.load()).borrow(project.path("lib/new.h"));
  expect([borrowed.language, project.flagsOf(borrowed)]).toEqual(["c++", "-std=c++20 -DOLD=1"]);
});

test("without a database it adds to the inferred flags", async () => {
  const project = new Project({
    ".clangd": "CompileFlags: { Add: [-std=c++17, -DA] }",
    "a.c": "",
    "b.cpp": "",
  });
  expect(flagsByFile(project, await project.load())).toEqual({ "a.c": "-DA", "b.cpp": "-std=c++17 -DA" });
});

test("Background: Skip keeps files out of the index, and they still open with their own flags", async () => {
  const project = projectWith(
    {
      ".clangd": "If: { PathMatch: lib/.* }\nIndex: { Background: Skip }\nCompileFlags: { Add: -DLIB }",
      "lib/gen/.clangd": "Index: { Background: Build }",
    },
    "",
  );
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["a.c", "lib/gen/c.c"]);
  expect(build.skipped.get(project.path("lib/b.c"))).toContain("Index.Background");
  expect(project.flagsOf(build.borrow(project.path("lib/b.c")))).toBe("-DLIB");
});

test("CompilationDatabase chooses the database by path, unless the settings do", async () => {
  const project = projectWith(
    {
      "lib/gen/.clangd": "CompileFlags: { CompilationDatabase: ../../.other/ }",
      ".other/compile_commands.json": [entry("lib/gen/c.c", "cc -DOTHER lib/gen/c.c")],
      ".clangd": "If: { PathMatch: a.c }\nCompileFlags: { CompilationDatabase: None, Add: -DALONE }",
    },
    "-DMAIN",
  );
  expect(flagsByFile(project, await project.load())).toEqual({
    "a.c": "-DALONE",
    "lib/b.c": "-DMAIN",
    "lib/gen/c.c": "-DOTHER",
  });
  expect(flagsByFile(project, await project.load({ compileCommands: "build" }))["lib/gen/c.c"]).toBe(
    "-DMAIN",
  );
  project.write(".clangd", "CompileFlags: { CompilationDatabase: .other }");
  expect((await project.load()).databases).toEqual([project.path(".other/compile_commands.json")]);
});

test("its flags and its compiler pass the same checks as a database's", async () => {
  const project = projectWith(
    {
      ".clangd":
        "CompileFlags:\n  Compiler: tools/gcc\n  Add: [-fplugin=x.so, -Xclang, -load, -Xclang, x.so, -DA]",
      "tools/gcc": '#!/bin/sh\ntouch $ROOT/ran\nexec gcc "$@"\n',
    },
    "",
  );
  const build = await project.load({ byPath: [{ files: "a.c", addFlags: ["-Btools"] }] });
  expect(build.commands[0]!.arguments.join(" ")).not.toMatch(/x\.so|tools/);
  expect(messagesOf(build)).toMatch(
    /left out .*-Btools[^]*left out .*-fplugin=x.so[^]*tools\/gcc is inside the workspace/,
  );
  expect(existsSync(project.path("ran"))).toBe(false);
  await project.load({ trustWorkspace: true });
  expect(existsSync(project.path("ran"))).toBe(true);
});

test("what it removes is not taken from the compiler's own flags", async () => {
  const project = projectWith({
    ".clangd": "CompileFlags: { Compiler: arm-none-eabi-gcc, Remove: [-m*, -f*] }",
  });
  expect((await project.load()).commands[0]!.arguments).toContain("-fshort-enums");
});

const ADD = "CompileFlags:\n  Add: [-DA]\n";

test.each([
  [`\uFEFF${ADD.replaceAll("\n", "\r\n")}`, ""],
  [Buffer.from(`\uFEFF${ADD}`, "utf16le"), ""],
  [`# Only a comment.\r---\r${ADD.replaceAll("\n", "\r")}Diagnostics:\r`, ""],
  ["CompileFlags:\n  Add: [\n\t-DA,\n]\n", ""],
  ["CompileFlags: { Add: [/DA] }", ""],
  [
    `${ADD}  BuiltinHeaders: Clangd\nHover: { ShowAKA: Yes }`,
    ".clangd: clindex does not use CompileFlags.BuiltinHeaders, Hover.",
  ],
  [`${ADD}---\nDiagnostics:\n  Suppress: *\n`, ".clangd:5: not valid YAML"],
  [`${ADD}Index: { Background: Never }`, ".clangd:3: Index.Background must be Build or Skip."],
  [`${ADD}Diagnostics: { Suppress: [odd_error] }`, "only by their messages: odd_error."],
  [
    `${ADD}---\nIf: { PathMatch: "*.c" }\nCompileFlags: { Add: -DB }`,
    ":4: If.PathMatch has *.c, which is no regular",
  ],
  [`${ADD}---\nIf: { Platform: mac }\nCompileFlags: { Add: -DB }`, "This part applies to no file"],
])("file %# is read as far as it can be", async (text, message) => {
  const project = projectWith({ ".clangd": text }, "");
  const build = await project.load();
  expect(project.flagsOf(build.commands[0]!)).toBe("-DA");
  expect(build.problems.map((problem) => problem.message)).toEqual(
    message ? [expect.stringContaining(message)] : [],
  );
});

test("any text gives a build", async () => {
  const project = projectWith({});
  const first = await project.load();
  const pieces = [
    "If:",
    "CompileFlags:",
    "Add:",
    "PathMatch:",
    "Index:",
    "---",
    "\n",
    "\n  ",
    " ",
    "- ",
    "[",
    "]",
    "{",
    "}",
    "*a",
    "&a",
    "\0",
    '"',
    "x",
  ];
  const holds = async (text: string) => {
    project.write(".clangd", text);
    expect((await project.load({}, first)).commands).toHaveLength(SOURCES.length);
  };
  await fc.assert(fc.asyncProperty(fc.string({ unit: fc.constantFrom(...pieces) }), holds), {
    seed: 1,
    numRuns: 60,
  });
});

test.each([
  ["-Wunused-variable", true, false],
  ["unused-*", true, false],
  ["warn_unused_variable", true, false],
  ["unused", false, false],
  ["err_pp_file_not_found", false, true],
  ["'a.h' *", false, true],
  ["*", true, true],
])("suppressing %s", (name, ...expected) => {
  const warning = { message: "unused variable 'a'", option: "-Wunused-variable" };
  expect([warning, { message: "In included file: 'a.h' file not found" }].map(suppressionOf([name]))).toEqual(
    expected,
  );
});
