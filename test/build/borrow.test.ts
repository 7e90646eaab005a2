import { expect, test } from "vitest";
import { entry, Project } from "./project.js";

test("a file outside the database borrows the nearest command under which its includes resolve", async () => {
  const project = new Project({
    "deps/zip.c": "",
    "src/deep/lib.c": "",
    "src/deep/more/tool.c": "",
    "public/api.h": '#include "config.h"\n',
    "generated/config.h": "",
    "examples/common.h": "#include <stdio.h>\n#include <api.h>\n#include <not/anywhere.h>\n",
    "examples/log.c": '#include "common.h"\n',
    "examples/plain.c": "#include <stdio.h>\n",
    "examples/own/own.c": "#include <shared/x.h>\n",
    "examples/include/shared/x.h": "",
    "compile_commands.json": [
      entry("deps/zip.c", "cc -DZIP deps/zip.c"),
      entry("src/deep/lib.c", "cc -DPART -Ipublic src/deep/lib.c"),
      entry("src/deep/more/tool.c", "cc -DWHOLE -Ipublic -Igenerated src/deep/more/tool.c"),
    ],
  });
  const build = await project.load();
  const flagsFor = (name: string) => project.flagsOf(build.borrow(project.path(`examples/${name}`)));
  expect(["log.c", "plain.c", "own/own.c"].map(flagsFor)).toEqual([
    "-DWHOLE -I$ROOT/public -I$ROOT/generated",
    "-DZIP",
    "-DZIP -I$ROOT/examples/include",
  ]);
  project.write("examples/plain.c", "#include <api.h>\n");
  expect(flagsFor("plain.c")).toMatch(/^-DWHOLE/);
});
