import path from "node:path";
import { expect, test } from "vitest";
import { databaseAdvice } from "../../server/src/build/advice.js";
import { targetOfOutput } from "../../server/src/build/targets.js";
import { diagnosticsOf, Project } from "./project.js";

const MAIN = "int main(void) { return 0; }\n";

test("the advice for Make gives a database that works", async () => {
  const project = new Project({
    Makefile: `app: src/main.c\n\t$(CC) -Iinc -DNAME='"a b"' -MD -Werror -c $< -o app-main.o\nclean:\n`,
    "src/main.c": `#include <size.h>\n_Static_assert(sizeof NAME == SIZE, "");\n${MAIN}`,
    "inc/size.h": "#define SIZE 4\n",
  });
  project.run("sh", "-c", /Make: (.*)/.exec(databaseAdvice(project.root))![1]!);
  const { commands } = await project.load();
  expect(commands).toMatchObject([
    { file: project.path("src/main.c"), origin: "database", targets: ["app"] },
  ]);
  expect(diagnosticsOf(commands)).toEqual([]);
});

test.each([
  ["its file API", { "build/.cmake/api/v1/query/codemodel-v2": "" }],
  ["its link commands", {}],
])("CMake tells through %s which programs a library goes into", async (_, query) => {
  const project = new Project({
    ...query,
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.14)
      project(p C)
      add_subdirectory(lib)
      add_library(middle middle.c)
      target_link_libraries(middle base)
      add_executable(app app.c)
      target_link_libraries(app middle)
      add_executable(tool tool.c)
      add_dependencies(app tool)`,
    "lib/CMakeLists.txt": "add_library(base base.c)",
    "lib/base.c": "",
    "middle.c": "",
    "app.c": MAIN,
    "tool.c": MAIN,
  });
  project.run("sh", "-c", /CMake: (.*)/.exec(databaseAdvice(project.root))![1]!);
  const { commands } = await project.load();
  const targets = Object.fromEntries(commands.map(({ file, targets }) => [path.basename(file), targets]));
  expect(targets).toMatchObject({ "app.c": ["app"], "tool.c": ["tool"], "middle.c": ["middle", "app"] });
  expect(targets["base.c"]).toEqual(expect.arrayContaining(["base", "app"]));
});

test.each([
  ["sub\\CMakeFiles\\app.dir\\src\\a.c.obj", "app"],
  ["src/libz.so.1.p/a.c.o", "libz.so.1"],
  [".libs/libz_la-a.o", "libz_la"],
  ["bin/app", "app"],
  ["obj/a.o", undefined],
])("the output %s is for %s", (output, target) => expect(targetOfOutput(output, "/src/a.c")).toBe(target));
