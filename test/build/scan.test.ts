import { expect, test } from "vitest";
import { newLoadContext } from "../../server/src/build/context.js";
import { scanWorkspace } from "../../server/src/build/scan.js";
import { loadSettings } from "../../server/src/build/settings/settings.js";
import { diagnosticsOf, Project } from "./project.js";

test("the scan respects .gitignore at every level, and survives link cycles", async () => {
  const project = new Project({
    ".gitignore": "\uFEFFout/\r\n*.gen.c\r\n",
    "a.c": "",
    "a.gen.c": "",
    "out/b.c": "",
    "sub/.gitignore": "!kept.gen.c\n/c.c\n",
    "sub/kept.gen.c": "",
    "sub/c.c": "",
    ".hidden/d.c": "",
    "node_modules/e.c": "",
  });
  project.link("sub/loop", "..");
  project.link("sub/same.c", "../a.c");
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["a.c", "sub/kept.gen.c"]);
  expect(build.description).toMatch(/^No compilation database: found 2 source files/);
});

test("include folders are inferred: the nearest of a name, through headers, never over the system's", async () => {
  const project = new Project({
    "one/src/main.c":
      '#include "config.h"\n#include <lib/api.h>\n#include <string.h>\nint a[ONE + DETAIL];\n',
    "one/conf/config.h": "#define ONE 1\n",
    "two/src/main.cpp": '#include "config.h"\n#include <time.h>\nint b[TWO];\n',
    "two/conf/config.h": "#define TWO 2\n",
    "two/conf/time.h": "#error not the system's\n",
    "libs/public/lib/api.h": '#include "detail.h"\n',
    "libs/private/detail.h": "#define DETAIL 1\n",
    "compat/string.h": "#error not the system's\n",
  });
  const { commands } = await project.load();
  expect(commands.map(({ language }) => language)).toEqual(["c", "c++"]);
  expect(diagnosticsOf(commands)).toEqual([]);
});

test("of a header's ports, this machine's is taken", async () => {
  const own = `port/${process.platform}`;
  const project = new Project({ "a.c": '#include "os.h"', "port/amiga/os.h": "", [`${own}/os.h`]: "" });
  expect(project.flagsOf((await project.load()).commands[0]!)).toBe(`-iquote $ROOT/${own}`);
});

test("only changes that can alter a command call for a new scan", async () => {
  const project = new Project({
    ".gitignore": "*.gen.c",
    "src/a.c": "",
    "src/b.c": "",
    "src/c.c": "",
    "x/a.h": "",
  });
  const build = await project.load();
  const matter = {
    "src/a.c": '#include "a.h"',
    "src/n.c": "",
    "x/n.h": "",
    "src/compile_flags.txt": "",
    "x/.gitignore": "",
  };
  const others = { "src/b.c": "int b;", "src/a.o": "", "src/a.gen.c": "", "src/.a.c.swp": "" };
  project.write({ ...matter, ...others, "x/new/n.c": "" });
  project.remove("src/c.c");
  const noticed = [...Object.keys(matter), "x/new", "src/c.c", ".gitignore"];
  expect([...noticed, ...Object.keys(others)].filter((name) => project.notices(build, name))).toEqual(
    noticed,
  );
  expect((await project.load({}, build)).commands).toEqual((await project.load()).commands);
});

test("the nearest compile_flags.txt gives the flags, cleaned", async () => {
  const project = new Project({
    "compile_flags.txt": "-Iinc\n-std=c++17\n-fplugin=x.so\n",
    "a.c": "",
    "b.cpp": "",
    "sub/compile_flags.txt": "-xc++\n-DSUB\n",
    "sub/c.c": "",
  });
  const build = await project.load();
  expect(build.commands.map((command) => [command.language, project.flagsOf(command)])).toEqual([
    ["c", "-I$ROOT/inc"],
    ["c++", "-std=c++17 -I$ROOT/inc"],
    ["c++", "-DSUB"],
  ]);
  expect(project.flagsOf(build.borrow(project.path("sub/new/x.h")))).toBe("-DSUB");
  expect(project.notices(build, "sub/compile_flags.txt")).toBe(true);
});

test("a library of headers alone parses", async () => {
  const project = new Project({
    "include/lib/a.h": "#include <lib/b.h>\nB b;\n",
    "include/lib/b.h": "class B {};\n",
  });
  expect(diagnosticsOf([(await project.load()).borrow(project.path("include/lib/a.h"))])).toEqual([]);
});

test("a scan that reaches its limit keeps the shallow files and says that it was cut", async () => {
  const { root } = new Project({ "a/deep/x.c": "", "a/y.c": "", "z.c": "" });
  const { settings } = loadSettings(root, {});
  const context = newLoadContext(root, settings);
  const scan = await scanWorkspace(context, [], { folders: 2, files: 10 });
  expect(scan).toMatchObject({ sources: [`${root}/z.c`, `${root}/a/y.c`], isTruncated: true });
});
