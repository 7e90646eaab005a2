import { expect, test } from "vitest";
import { diagnosticsOf, entry, Project } from "./project.js";

const SOURCES = { "src/a.c": "", "src/main.c": "", "main.c": "", "inc/a.h": "" };

async function checkMapped(entries: object[], flags: string, settings = {}): Promise<void> {
  const project = new Project({ ...SOURCES, "build/compile_commands.json": entries });
  const build = await project.load(settings);
  expect(build.commands[0]).toMatchObject({
    file: project.path("src/main.c"),
    directory: project.path("build"),
  });
  expect(project.flagsOf(build.commands[0]!)).toBe(flags);
}

test("a container's paths are mapped, and the system's are not", () =>
  checkMapped(
    [entry("../src/main.c", "cc -I/ci/app/inc -I. -isystem /opt/sdk ../src/main.c", "/ci/app/build")],
    "-I$ROOT/inc -I$ROOT/build -isystem /opt/sdk",
  ));

test("a build folder beside the sources is mapped to the database's", () =>
  checkMapped(
    [entry("/ci-src/src/main.c", "cc -I/ci-src/inc -I/ci-out/gen", "/ci-out")],
    "-I$ROOT/inc -I$ROOT/build/gen",
  ));

test("Windows paths are mapped", () =>
  checkMapped(
    [entry("C:\\My Code\\src\\main.c", 'gcc.exe "-Ic:\\my code\\inc" -I..\\src', "C:/My Code/build")],
    "-I$ROOT/inc -I$ROOT/src",
  ));

test("a copied project uses its own files, not the original's", () => {
  const original = new Project({ ...SOURCES, "build/keep": "" });
  const command = `cc -I${original.path("inc")}`;
  return checkMapped([entry(original.path("src/main.c"), command, original.path("build"))], "-I$ROOT/inc");
});

test("the setting overrides, and the longest match wins", () =>
  checkMapped([entry("/ci/main.c", "cc -I/ci/sdk/x", "/obj")], "-I$ROOT/inc/x", {
    pathMappings: { "/ci/": "src", "/ci/sdk": "inc", "/obj": "build" },
  }));

test("a local database is not mapped for one foreign file", async () => {
  const project = new Project({
    ...SOURCES,
    "compile_commands.json": [entry("src/a.c"), entry("/gone/main.c")],
  });
  expect(project.filesOf(await project.load())).toEqual(["src/a.c"]);
});

test("a project that was built through a link has each file once, by its real path", async () => {
  const links = new Project();
  const entries = [entry("src/a.c", "cc -Iinc", links.path("alias")), entry("src/a.c", "cc -Iinc")];
  const project = new Project({ ...SOURCES, "compile_commands.json": entries });
  links.link("alias", project.root);
  expect(project.filesOf(await project.load())).toEqual(["src/a.c"]);
});

test("a linked source finds the headers beside the link", async () => {
  const project = new Project({
    "shared/a.c": '#include "board.h"\n',
    "board/board.h": "",
    "compile_commands.json": [entry("board/a.c")],
  });
  project.link("board/a.c", "../shared/a.c");
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["shared/a.c"]);
  expect(diagnosticsOf(build.commands)).toEqual([]);
});
