import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { installedLibclangs } from "../../../server/src/build/llvm/locate.js";
import { describeAst } from "../../../server/src/frontend/clang/ast-format.js";
import { topLevelBlocks } from "../../../server/src/frontend/clang/bitstream.js";
import { TranslationUnit } from "../../../server/src/hosts/library/index.js";
import { Fixture } from "../../support/fixture.js";
import { cli, cliJson } from "../../support/server.js";
import { CLANG } from "./support.js";

const PROJECT = `
  //- include/total.h
  /** The running total. */
  extern int total;
  static inline int peek(void) { return total; } // Only reads.
  //- a.c -Iinclude
  #include <total.h>
  int total = 5;
  static int own;
  int first(void) { int copy = total + own; return copy; }
  //- b.c -Iinclude
  #include <total.h>
  static int own;

  // Adds
  // up.
  int sum(void) {
    return total;
  }
  int second(void) { return own; /* \u001b[2J */ }
`;

/** With both AST files, the second from the compiler if there is one. */
async function saved() {
  const fixture = new Fixture(PROJECT);
  const save = (name: string) =>
    TranslationUnit.parse(`${name}.c`, { directory: fixture.root, arguments: ["-Iinclude"] }).save(
      fixture.path(`${name}.ast`),
    );
  save("a");
  if (CLANG) fixture.run(CLANG, "-emit-ast", "-Iinclude", "b.c");
  else save("b");
  return fixture;
}

test("index-test resolves a position, and lists what all the files have of it", async () => {
  const fixture = await saved();
  fixture.remove("a.ast");
  expect(await cli(fixture, "ast", "a.c", "-o", "a.ast")).toEqual({ code: 0, stdout: "", stderr: "" });
  const lines = async (...args: string[]) =>
    (await cli(fixture, "index-test", ...args)).stdout.split("\n").slice(0, -1);

  expect(await lines("a.ast", "b.ast", "-point-at", "a.c:2:5")).toEqual([
    "[Decl: Var total] <a.c:2:5, a.c:2:13>",
    "/** The running total. */",
  ]);
  expect(await lines("a.ast", "b.ast", "-point-at", "include/total.h:2:14", "-print-refs")).toEqual([
    "[Decl: Function peek | Stmt: DeclRefExpr total] <include/total.h:3:39, include/total.h:3:39>",
    "[Decl: Var copy | Stmt: DeclRefExpr total] <a.c:4:30, a.c:4:30>",
    "[Decl: Function sum | Stmt: DeclRefExpr total] <b.c:7:10, b.c:7:10>",
  ]);
  expect(await lines("-print-decls", "b.ast", "a.ast", "-point-at=b.c:7:10")).toEqual([
    "[Decl: Var total] <include/total.h:2:12, include/total.h:2:12>",
    "[Decl: Var total] <a.c:2:5, a.c:2:13>",
  ]);
  const own = { path: "b.c", line: 2, column: 12 };
  expect(
    await cliJson(fixture, "index-test", "b.ast", "a.ast", "-point-at", "b.c:9:27", "-print-defs"),
  ).toEqual([{ declaration: { kind: "Var", name: "own" }, statement: null, start: own, last: own }]);
  expect(await cli(fixture, "index-test", "b.ast", "-point-at", "b.c:3:1")).toEqual({
    code: 1,
    stdout: "",
    stderr: "There is no declaration or statement at b.c:3:1.\n",
  });
  expect(await cli(fixture, "index-test", "a.ast", "none.ast", "-point-at", "a.c:2:5")).toEqual({
    code: 2,
    stdout: "",
    stderr: "clindex: none.ast cannot be loaded, because it does not exist.\n",
  });
});

test("comments lists each with what it documents", async () => {
  expect((await cli(new Fixture(PROJECT), "comments", "include/total.h", "b.c")).stdout.split("\n")).toEqual([
    "include/total.h:1:1-1:26: doc comment on variable total",
    "    /** The running total. */",
    "include/total.h:3:48-3:62: plain comment on function peek",
    "    // Only reads.",
    "b.c:4:1-5:7: plain comment on function sum",
    "    // Adds",
    "    // up.",
    "b.c:9:32-9:42: plain comment",
    "    /* \uFFFD[2J */",
    "",
  ]);
});

describe("an AST file that cannot be used", () => {
  test("is named with the cause", async () => {
    const fixture = await saved();
    const load = (name: string) => () => TranslationUnit.load(fixture.path(name));
    fixture.write("empty.ast", "");
    expect(load("empty.ast")).toThrow("empty.ast cannot be loaded, because it is empty.");
    expect(load("a.c")).toThrow("it is not an AST file");
    expect(load("include")).toThrow("it is not a regular file");
    for (const name of ["a.ast", "b.ast"]) {
      fixture.write("cut.ast", readFileSync(fixture.path(name)).subarray(0, 50_000));
      expect(load("cut.ast")).toThrow("its end is missing");
    }

    utimesSync(fixture.path("a.c"), 1, 1);
    expect(load("a.ast")().cursor.children.at(-1).name).toBe("first");
    expect(load("b.ast")().includes()).toMatchObject([
      { name: "total.h", range: { line: 1, endColumn: 19 } },
    ]);
    fixture.write("a.c", fixture.texts.get(fixture.path("a.c")).replace("5", "6"));
    utimesSync(fixture.path("a.c"), 1, 1);
    expect(load("a.ast")).toThrow(`it is out of date: ${fixture.path("a.c")} has changed`);
    fixture.remove("include/total.h");
    expect(load("b.ast")).toThrow("total.h no longer exists");
  });

  const [newest, other] = installedLibclangs();
  test.runIf(other?.major !== newest.major && other)("for its version says which it needs", async () => {
    const fixture = await saved();
    for (const name of ["a", "b"]) {
      const { code, stderr } = await cli(
        fixture,
        "index-test",
        `${name}.ast`,
        `-point-at=${name}.c:2:5`,
        "--libclang",
        other.path,
      );
      expect(code).toBe(2);
      expect(stderr).toMatch(
        new RegExp(`written by .*version ${newest.major}.* in use is .*version ${other.major}`),
      );
    }
  });

  test("for any changed byte is refused, if it has our checksum, and never breaks the reader", async () => {
    const whole = readFileSync((await saved()).path("a.ast"));
    const plain = whole.subarray(0, topLevelBlocks(whole).at(-1).header);
    expect(describeAst(plain)).toEqual({ ...describeAst(whole), seal: undefined });
    const changed = (bytes: Buffer, at: number, bits: number) => {
      const copy = Buffer.from(bytes);
      copy[at] ^= bits;
      return copy;
    };
    const places = fc.oneof(
      fc.nat(4000),
      fc.nat(plain.length - 1),
      fc.integer({ min: plain.length, max: whole.length - 1 }),
    );
    const property = fc.property(places, fc.integer({ min: 1, max: 255 }), (at, bits) => {
      expect(() => describeAst(changed(whole, at, bits))).toThrow(/damaged|not an AST file/);
      expect(() => describeAst(plain.subarray(0, Math.min(at + 4, plain.length - 1)))).toThrow("damaged");
      try {
        describeAst(changed(plain, at, bits));
      } catch (error) {
        expect(error.name).toBe("UserError");
      }
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
  });

  test("for damage that only libclang meets takes no process down", async () => {
    const fixture = await saved();
    const whole = readFileSync(fixture.path("a.ast"));
    const plain = Buffer.from(whole.subarray(0, topLevelBlocks(whole).at(-1).header));
    // The table of identifiers is one blob, whose inside the file's structure says nothing about.
    const table = plain.indexOf("__builtin_expect");
    writeFileSync(fixture.path("a.ast"), plain.fill(0xff, table - 2000, table + 2000));
    expect(describeAst(plain).seal).toBeUndefined();
    const refusal = /a\.ast cannot be loaded, because .*damaged/;
    expect(() => TranslationUnit.load(fixture.path("a.ast"))).toThrow(refusal);
    const { code, stderr } = await cli(fixture, "index-test", "a.ast", "-point-at", "a.c:2:5");
    expect([code, stderr]).toEqual([2, expect.stringMatching(refusal)]);
  });
});

test("a parse takes no binary file, and writes none of the files that a build's command asks for", async () => {
  const fixture = await saved();
  const files = readdirSync(fixture.root);
  const directory = fixture.root;
  expect(() => TranslationUnit.parse("a.ast", { directory })).toThrow("because it is not a text file");
  const command =
    "-Iinclude -c a.c -o a.o -MD -MF a.d -MJ a.json -Wp,-MMD,b.d -save-temps --serialize-diagnostics a.dia";
  expect(TranslationUnit.parse("a.c", { directory, arguments: command.split(" ") }).diagnostics()).toEqual(
    [],
  );
  expect(readdirSync(fixture.root)).toEqual(files);
});

test("a save that cannot be done loses nothing, and a loaded unit does not need its file", async () => {
  const fixture = await saved();
  const files = readdirSync(fixture.root);
  const unit = TranslationUnit.parse("a.c", { directory: fixture.root, arguments: ["-Iinclude"] });
  expect(() => unit.save(fixture.path("include/total.h"))).toThrow("it is one of the unit's sources");
  expect(() => unit.save(fixture.path("none/a.ast"))).toThrow("there is no folder");
  expect(() => unit.save(fixture.path("include"))).toThrow("not a regular file");
  expect(() => unit.save(fixture.path("compile_commands.json"))).toThrow("it exists and is not an AST file");
  expect((await cli(fixture, "ast", "a.c", "-o", "b.c")).stderr).toContain("b.c is named like a source file");
  expect(readdirSync(fixture.root)).toEqual(files);

  const loaded = TranslationUnit.load(fixture.path("a.ast"));
  for (const name of ["a.ast", "a.c"]) fixture.write(name, "");
  expect(loaded.cursor.children.at(-1).children[0].text).toBe("{ int copy = total + own; return copy; }");
  expect(() => loaded.reparse()).toThrow("A unit from an AST file cannot be reparsed.");
});
