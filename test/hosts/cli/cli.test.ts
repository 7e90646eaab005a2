import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../../../scripts/root.js";
import { installedLibclangs } from "../../../server/src/build/llvm/locate.js";
import { Fixture } from "../../support/fixture.js";
import { cli, cliJson, startCli } from "../../support/server.js";

const PROJECT = `
  //- lib/count.h
  namespace app {
  /// How many so far.
  extern int count;
  struct Counter { Counter(); int next(); };
  }
  //- lib/count.cpp
  #include "count.h"
  int app::count;
  int app::Counter::next() { /* é😀 */ return ++count; }
  //- main.cpp -Ilib -MD -MF deps.d -save-temps
  #include <count.h>
  int main() {
  #ifdef _NEVER
    app::count = 0;
  #endif
    return app::count;
  }
`;

test("queries take a place or a name, print lines or JSON, and write nothing into the project", async () => {
  const fixture = new Fixture(PROJECT);
  const files = fixture.listing();
  expect(await cli(fixture, "definition", "main.cpp:6:15")).toEqual({
    code: 0,
    stdout: "lib/count.cpp:2:10: int app::count;\n",
    stderr: "",
  });
  expect((await cli(fixture, "declaration", "app::count")).stdout).toBe(
    "lib/count.h:3:12: extern int count;\n",
  );
  expect((await cli(fixture, "declaration", "Counter")).stdout).toMatch(/^lib\/count\.h:4:8: .*\n$/);
  expect((await cli(fixture, "hover", "lib/count.cpp:3:46")).stdout).toContain("How many so far.");
  expect((await cli(fixture, "references", "count", "--role", "Write, address-taken")).stdout).toBe(
    "lib/count.cpp:3:46: int app::Counter::next() { /* é😀 */ return ++count; }  [read, write in app::Counter::next]\n" +
      "main.cpp:4:8: app::count = 0;  [write in main; inactive; unconfirmed]\n",
  );
  expect(await cliJson(fixture, "references", "main.cpp:6:15", "--no-declarations")).toContainEqual({
    path: "main.cpp",
    line: 6,
    column: 15,
    endLine: 6,
    endColumn: 20,
    text: "return app::count;",
    roles: ["read"],
    marks: [],
    function: "main",
  });
  const fromInside = await startCli(fixture, ["definition", "next"], { cwd: fixture.path("lib") }).result;
  expect(fromInside.stdout).toMatch(/^count\.cpp:3:19: /);
  expect(fixture.listing()).toEqual(files);
});

test("the exit status tells nothing found from an error", async () => {
  const fixture = new Fixture(PROJECT);
  expect(await cli(fixture, "definition", "nobody")).toEqual({
    code: 1,
    stdout: "",
    stderr: "No definition found for nobody.\n",
  });
  expect(await cli(fixture, "references", "nobody", "--json")).toMatchObject({ code: 1, stdout: "[]\n" });
  const errors = {
    "does not exist": ["definition", "gone.c:1:1"],
    "has no line 99": ["hover", "main.cpp:99:1"],
    "has no column 99": ["hover", "main.cpp:1:99"],
    "count from 1": ["hover", "main.cpp:0:0"],
    "neither FILE:LINE:COLUMN nor a name": ["hover", "main.cpp"],
    "is not one of": ["references", "count", "--role", "jump"],
    "unknown command": ["defintion", "count"],
    "no compilation database that can be used": ["index", "--compile-commands", "main.cpp"],
    "which does not exist": ["index", "--libclang", "nowhere.so"],
  };
  for (const [message, args] of Object.entries(errors)) {
    expect(await cli(fixture, ...args), message).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  }
});

test("every command has --help and --json, and the manual has it with each of its options", async () => {
  const fixture = new Fixture(PROJECT);
  const page = (name: string) => readFileSync(join(ROOT, `docs/${name}.md`), "utf8");
  const manual = ["cli", "code-base", "ast-files", "team", "analysis", "nodes", "notes"].map(page).join("");
  const commands = (await cli(fixture, "--help")).stdout.match(
    /(?<=^ {2})(?!help)[a-z][a-z-]*(?= \[options\]| {2})/gm,
  );
  const listed = page("cli").match(/(?<=^\| `clindex )[a-z][a-z-]*/gm);
  expect(new Set(listed)).toEqual(new Set(commands));
  const withParts = (command: string) =>
    command === "note" ? ["add", "list", "remove"].map((part) => `note ${part}`) : command;
  for (const command of commands.flatMap(withParts)) {
    const { code, stdout } = await cli(fixture, ...command.split(" "), "--help");
    const options = stdout.match(/(?<=^ {2}(?:-\w, )?)--?[a-z][a-z-]+/gm);
    expect([code, options], command).toEqual([0, expect.arrayContaining(["--json"])]);
    expect(
      options.filter((option) => !manual.includes(option)),
      command,
    ).toEqual([]);
  }
});

test("an empty path, as from an unset variable, is refused as that", async () => {
  const fixture = new Fixture(PROJECT);
  const lines = [
    ...["ast", "comments", "analyze", "extdef-map", "doctor", "merge -o all", "index-test -point-at a.c:1:1"],
    ...["index -C", "index --compile-commands", "symbols --file", "analyze -o", "extdef-map -o"],
  ];
  for (const line of lines) {
    expect(await cli(fixture, ...line.split(" "), ""), line).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("A path cannot be empty."),
    });
  }
});

test("index sums up, with the first error of each unit", async () => {
  const fixture = new Fixture(`${PROJECT}//- broken.c\n  #include "gone.h"\n`);
  const { code, stdout } = await cli(fixture, "index");
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^Using compile_commands\.json\.\n3 units in [\d.]+ s: 3 parsed, 0 up to date\.\n1 unit with compiler errors.*\n {2}broken\.c:1: 'gone\.h' file not found\n$/,
  );
});

describe("doctor", () => {
  test("says where a file's arguments come from, and what is wrong with it", async () => {
    const fixture = new Fixture(`
      //- util.h
      #include "gone.h"
      //- main.c -DLEVEL=2
      #include "util.h"
    `);
    await cli(fixture, "index");
    const { stdout } = await cli(fixture, "doctor", "util.h");
    for (const text of [
      /clang version \d+/,
      /Using compile_commands\.json/,
      /from main\.c, which includes it/,
      /-DLEVEL=2/,
      /util\.h:1:10: 'gone\.h' file not found/,
    ]) {
      expect(stdout).toMatch(text);
    }
  });

  test("tells how to get a database", async () => {
    const fixture = new Fixture("//- Makefile\nall:\n//- main.c\nint x;", { database: false });
    expect(await cli(fixture, "doctor")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("bear -- make"),
    });
  });

  const old = installedLibclangs().find(({ major }) => major < 19);
  test.runIf(old)("says what an old libclang cannot do", async () => {
    const { stdout } = await cli(new Fixture(PROJECT), "doctor", "--libclang", old.path);
    expect(stdout).toContain(`With libclang ${old.major}, it cannot tell where in a macro's body`);
  });
});
