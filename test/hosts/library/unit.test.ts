import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  Cursor,
  DeclReferenceMap,
  Entity,
  resolveLocation,
  TranslationUnit,
  Type,
} from "../../../server/src/hosts/library/index.js";
import { Fixture } from "../../support/fixture.js";
import { runScript } from "./support.js";

const EXPIRED = /has been (reparsed or )?disposed/;

function parse(text: string, name = "main.cpp", others = {}) {
  const args = name.endsWith(".cpp") ? ["-std=c++20", "-undef"] : ["-undef"];
  return TranslationUnit.parse(name, {
    directory: "/",
    arguments: args,
    unsaved: { ...others, [name]: text },
  });
}

function nodesOf(unit: TranslationUnit) {
  const nodes: Cursor[] = [];
  unit.cursor.visit((cursor) => (cursor.position ? void nodes.push(cursor) : "skip"));
  return nodes;
}

function named(unit: TranslationUnit, name: string) {
  return nodesOf(unit).find((cursor) => cursor.isDeclaration && cursor.name === name);
}

function gettersOf(value: object) {
  const members = Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(value)));
  return members.flatMap(([name, { get }]) => (get ? name : []));
}

describe("a unit", () => {
  test("has cursors and types", () => {
    const unit = parse(`
      namespace zoo { struct Base { virtual int legs(); }; struct Cat : Base { int legs() override; }; }
      template <class T, int N> struct Row { T cells[N]; };
      using Text = const char *;
      enum Size : unsigned long long { Huge = ~0ull };
      Row<short, 3> row;
      double count(Text text, zoo::Cat &cat) { return cat.legs() + 0.5 * 3; }`);
    const call = nodesOf(unit).find(({ kind, name }) => kind === "CallExpr" && name === "legs");
    expect(call).toMatchObject({ text: "cat.legs()", isDeclaration: false, definition: null });
    expect(call.referenced).toMatchObject({ kind: "CXXMethod", qualifiedName: "zoo::Cat::legs" });
    expect(call.referenced.overridden.map(({ parent }) => parent.name)).toEqual(["Base"]);
    expect(nodesOf(unit).find(({ text }) => text === "0.5 * 3").value).toBe(1.5);
    expect(named(unit, "Huge").value).toBe(2n ** 64n - 1n);

    const { parameters, result } = named(unit, "count").type;
    expect([...parameters, result].map(String)).toEqual(["Text", "zoo::Cat &", "double"]);
    expect(parameters[0].element).toMatchObject({ name: "const char", isConst: true, size: 1 });
    expect(parameters[0].equals(parameters[0].canonical)).toBe(true);
    expect(parameters[1].element.declaration.equals(named(unit, "Cat"))).toBe(true);
    const { type } = named(unit, "row");
    expect([type.size, ...type.templateArguments.map((argument) => argument?.name)]).toEqual([
      6,
      "short",
      undefined,
    ]);
    expect(type.declaration.template.equals(named(unit, "Row"))).toBe(true);
  });

  test("lists tokens, includes, diagnostics and comments", () => {
    const text = `#include "a.h"\n#include "a.h"\n#include <none.h>\nint a = "😀"; // One.\n`;
    const unit = parse(text, "main.c", { "a.h": "#pragma once\n/// First.\n/// More.\nextern char a;\n" });
    expect(unit.files).toEqual(["/main.c", "/a.h"]);
    expect(unit.includes().map(({ name, path }) => [name, path])).toEqual([
      ["a.h", "/a.h"],
      ["a.h", "/a.h"],
      ["none.h", null],
    ]);
    const tokens = unit.tokens().slice(-6);
    expect(tokens.map(({ kind, range }) => `${kind} ${range.column}`).join()).toBe(
      "keyword 1,identifier 5,punctuation 7,literal 9,punctuation 12,comment 14",
    );
    expect(unit.diagnostics()).toMatchObject([
      { severity: "error", message: "'none.h' file not found" },
      { position: { path: "/main.c", line: 4, column: 5 }, notes: [{ position: { path: "/a.h", line: 4 } }] },
    ]);
    expect(unit.comments("a.h")).toMatchObject([
      {
        kind: "doc",
        text: "/// First.\n/// More.",
        range: { line: 2, endLine: 3 },
        declaration: { name: "a" },
      },
    ]);
  });

  test("gives the same for a file however it was saved", () => {
    const text = "/// Café.\nint é = 1;\nint f(void) { /* é */ return é; }\n";
    const fixture = new Fixture("//- main.c\n#include <all.h>");
    const answers = [
      Buffer.from(text),
      Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
      Buffer.from(`\uFEFF${text}`, "utf16le"),
    ].map((bytes) => {
      fixture.write("include/all.h", bytes);
      const parsed = TranslationUnit.parse("main.c", { directory: fixture.root, arguments: ["-Iinclude"] });
      parsed.save(fixture.path("main.ast"));
      return [parsed, TranslationUnit.load(fixture.path("main.ast"))].map((unit) => {
        const use = resolveLocation(unit, { path: fixture.path("include/all.h"), line: 3, column: 30 });
        const { text: comment, range } = use.referenced.comment;
        return [String(use), comment, range];
      });
    });
    expect(answers[0][0].slice(0, 2)).toEqual([expect.stringMatching(/DeclRefExpr é.*:3:30>$/), "/// Café."]);
    expect(answers.flat()).toEqual(Array(6).fill(answers[0][0]));
  });

  test("names what is wrong with its input", () => {
    const unit = parse("int a;\n");
    expect(() => TranslationUnit.parse("/no/such.c")).toThrow(
      "/no/such.c cannot be parsed, because it does not exist.",
    );
    expect(() => TranslationUnit.parse("a.c", { args: [] } as never)).toThrow('There is no option "args"');
    expect(() => TranslationUnit.parse("a.c", { arguments: [1] } as never)).toThrow("must be a string");
    expect(() => unit.reparse({ "main.cpp": null })).toThrow("must be a string");
    expect(() => unit.tokens("other.h")).toThrow("/other.h is not part of the unit");
    expect(() => resolveLocation(unit, { line: 3, column: 1 })).toThrow("has no line 3: it has 1.");
    expect(() => resolveLocation(unit, { line: 1, column: 8 })).toThrow("has no column 8: it has 6.");
    for (const line of [0, -1, 1.5, NaN, 2 ** 40, undefined])
      expect(() => resolveLocation(unit, { line, column: 1 })).toThrow(/no (place|line)/);
    expect(() => Entity.of(null)).toThrow("Expected a Cursor.");
    expect(resolveLocation(unit, { line: 1, column: 7 })).toBeNull();
    const refused = TranslationUnit.parse("a.c", { arguments: ["-march=none"], unsaved: { "a.c": "" } });
    expect(refused.diagnostics()).toMatchObject([
      { message: expect.stringContaining("does not take -march=none") },
    ]);
  });

  test("answers every question about every node of broken code", () => {
    const text = `
      struct A { int f(int); int f(); virtual ~A() = default; enum { One = 1 }; };
      template <class T> auto g(T t, auto... rest) { return t.f(sizeof...(rest)) + T::value; }
      #define SUB(a, b) b - a
      int main() { A a; auto l = [&] { return a.f(); }; auto [x] = a; end: return SUB(g(a), l()); }`;
    const cut = fc.tuple(fc.nat(text.length), fc.nat(12));
    const property = fc.property(cut, ([at, length]) => {
      const unit = parse(text.slice(0, at) + text.slice(at + length));
      const map = new DeclReferenceMap(unit);
      for (const cursor of nodesOf(unit)) {
        for (const value of [cursor, cursor.type ?? cursor])
          for (const name of gettersOf(value)) void value[name];
        for (const use of map.references(cursor)) expect(String(use)).toMatch(/^\[Decl: .* \| Stmt: /);
        expect(Entity.of(cursor)?.resolve(unit)?.unit ?? unit).toBe(unit);
      }
      unit.dispose();
    });
    fc.assert(property, { seed: 7, numRuns: 10 });
  });
});

describe("an entity", () => {
  const header = { "a.h": "struct P { int x; }; int shared(struct P *); typedef int count_t;" };
  const body = `#include "a.h"\nstatic int own; int shared(struct P *p) { int local = p->x; return local; }`;

  test("is found in another unit, of either language, and outlives its own", () => {
    const first = parse(`extern "C" {\n#include "a.h"\n}`, "first.cpp", header);
    const entities = ["shared", "x", "P", "count_t"].map((name) => Entity.of(named(first, name)));
    first.dispose();
    const second = parse(body, "second.c", header);
    expect(entities.map((entity) => entity.resolve(second).position.path)).toEqual([
      "/second.c",
      "/a.h",
      "/a.h",
      "/a.h",
    ]);
    expect(entities[1].name).toBe("P::x");
    expect(entities.map((entity) => entity.equals(Entity.of(named(second, "x"))))).toEqual([
      false,
      true,
      false,
      false,
    ]);
    expect(entities[0].resolve(parse("static int shared;", "third.c"))).toBeNull();
  });

  test("of a struct is not its namesake that another file defines", () => {
    const units = ["struct item { int a; };", "struct item { char b; };", "struct item;"].map((text, at) =>
      parse(text, `${at}.c`),
    );
    const [entity, ...others] = units.map((unit) => Entity.of(named(unit, "item")));
    expect(units.map((unit) => entity.resolve(unit)?.position.path)).toEqual(["/0.c", undefined, "/2.c"]);
    expect(others.map((other) => entity.equals(other))).toEqual([false, true]);
  });

  test("is null for what other units cannot see", () => {
    const c = parse(body, "second.c", header);
    const cpp = parse("namespace { struct Hidden; } const int limit = 1; template <class T> void f();");
    const hidden = [
      ...["own", "p", "local"].map((name) => named(c, name)),
      ...["Hidden", "limit", "T"].map((name) => named(cpp, name)),
    ];
    expect(hidden.map((cursor) => Entity.of(cursor))).toEqual(Array(6).fill(null));
  });
});

describe("lifetimes", () => {
  const text = "int a; int f() { return a; }";

  test.each(["dispose", "reparse"])("after %s, all that came from the unit throws", (end) => {
    const unit = parse(text);
    const location = resolveLocation(unit, { line: 1, column: 25 });
    const cursor = location.statement;
    const type: Type = cursor.type;
    const map = new DeclReferenceMap(unit);
    const other = named(parse(text), "a");
    unit[end]({ "main.cpp": "int b;" });
    for (const value of [cursor, type, location])
      for (const name of gettersOf(value)) expect(() => value[name], name).toThrow(EXPIRED);
    const uses = [
      () => cursor.tokens(),
      () => cursor.visit(() => {}),
      () => other.equals(cursor),
      () => other.type.equals(type),
      () => map.references(cursor),
      () => Entity.of(cursor),
    ];
    for (const use of uses) expect(use).toThrow(EXPIRED);
    if (end === "reparse") expect(named(unit, "b").isDefinition).toBe(true);
    else expect(() => unit.cursor).toThrow(EXPIRED);
    unit.dispose();
  });

  test("a visitor may throw, visit, or end the unit", () => {
    const unit = parse(text);
    const fault = new Error("mine");
    expect(() =>
      unit.cursor.visit(() =>
        unit.cursor.visit(() => {
          throw fault;
        }),
      ),
    ).toThrow(fault);
    let calls = 0;
    unit.cursor.visit(() => (++calls === 2 ? "stop" : undefined));
    expect(calls).toBe(2);
    expect(() => unit.cursor.visit(() => unit.reparse({ "main.cpp": text }))).toThrow(EXPIRED);
    expect(() => unit.cursor.visit(() => (unit.dispose(), "skip"))).toThrow(EXPIRED);
  });

  test("cursors of two units are never taken for each other", () => {
    const [first, second] = [parse(text), parse(text)];
    expect(named(first, "a").equals(named(second, "a"))).toBe(false);
    expect(named(first, "a").type.equals(named(second, "a").type)).toBe(false);
    expect(() => new DeclReferenceMap(first).references(named(second, "a"))).toThrow("from another unit");
  });

  test("a type keeps its unit alive, a unit that nothing holds is freed, and the process is left as it was", async () => {
    const fixture = new Fixture("//- sub/a.c\nlong a;\n//- sub/crash.c\n#pragma clang __debug crash");
    const script = `
      import { execSync } from "node:child_process";
      import { readFileSync } from "node:fs";
      const state = () => execSync("pwd; env").toString();
      const before = state();
      const parse = (file) => clindex.TranslationUnit.parse(file, { directory: "sub" });
      const type = parse("a.c").cursor.children.at(-1).type;
      parse("a.c").save("a.ast");
      try { parse("crash.c"); } catch (error) { console.log(/cannot be parsed/.test(error.message)); }

      // libclang maps an AST file for as long as it holds the unit.
      const isMapped = () => process.platform === "linux" && readFileSync("/proc/self/maps", "utf8").includes("unit.ast");
      const loaded = new WeakRef(clindex.TranslationUnit.load("a.ast").cursor.unit);
      console.log(isMapped() || process.platform !== "linux");
      do {
        await new Promise(setImmediate);
        gc();
      } while (loaded.deref() || isMapped());
      console.log(type, type.unit.tokens().length, state() === before);`;
    expect(runScript(fixture, script)).toBe("true\ntrue\nType(long) 3 true");
  });
});
