import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Store } from "../../server/src/index/store.js";
import { BracketTree } from "../../server/src/syntax/brackets.js";
import { TokenKind, Tokens } from "../../server/src/syntax/lexer.js";
import { indexed, openProject } from "../support/checks.js";
import { factsIn } from "../support/facts.js";
import { Fixture, temporaryFolder, type Files } from "../support/fixture.js";

const PROJECT = `
  //- list.h
  #pragma once
  #define ENTRY(type) struct { struct type *next; }
  #define EACH(head) for (struct shape *it = (head); it; it = it->link.next)
  #define COLORS(X) X(red) X(green)
  void fail(const char *what, int line);
  #define CHECK(x) ((x) ? (void)0 : fail(#x, __LINE__))
  //- shape.h
  #ifndef SHAPE_H
  #define SHAPE_H
  #include "list.h"
  /** A figure. */
  struct shape {
    int sides; // How many.
    union { int radius; struct { int w, h; } box; struct { int flat; }; struct named { int n; } in; } u;
    enum { OPEN = 1, CLOSED = OPEN+1 } state;
    ENTRY(shape) link;
  };
  static const struct { int low; union { int high; } top; } limits = {1,{2}};
  typedef struct { unsigned bits : 3; } flags_t;
  #define AS_ENUM(name) COLOR_##name,
  enum color { COLORS(AS_ENUM) };
  enum { LOOSE };
  /// Twice as much.
  #define TWICE(x) ((x)*2)
  #define SIDES(s) \\
    (s)->sides
  #if defined(WIDE)
  static inline long area(struct shape *s) { long all = s->u.box.w; goto end; end: return all; }
  #elif 1
  static inline int area(struct shape *s /* The shape. */, int) ;
  #else
  int never(void);
  #endif
  static inline int count(struct shape *first) {
    const int step = TWICE(1);
    int sum = 0;
    struct { int x; } local = {0};
    #ifndef QUICK
    CHECK(first!=0);
    #endif
    EACH(first) sum += SIDES(it) + step + local.x;
    return sum;
  }
  #endif
  //- box.hpp
  #include "shape.h"
  namespace geo {
  /** Holds one. */
  template <class T> struct Box {
    T item;
    struct { T spare; } extra;
    int sides() const { auto get = [this](int more) { return item.sides + more; }; return get(0); }
    bool operator==(const Box &other) const { return sides() == other.sides(); }
    ~Box() {}
  };
  inline auto make() { struct Local { int value; int operator+(int) { return 1; } }; return Local{}; }
  constexpr int half(int n) { return n/2; }
  }
  //- a.c -DWIDE
  #include "shape.h"
  static int helper(int n) { return n + limits.top.high; }
  int a(struct shape *s) { return helper(SIDES(s)) + s->u.in.n + s->u.flat + area(s) + (s->state == CLOSED); }
  //- b.c
  #include "shape.h"
  int b(struct shape *s) { EACH(s) it->u.radius = COLOR_red; return count(s); }
  //- c.cpp
  #include "box.hpp"
  int c(geo::Box<shape> box) { auto copy = box.item.u; return box.sides() + geo::make().value + copy.box.h; }
`;
const FILLERS = [" ", "\t ", "/* a note */", "/** Größe 😀. */ ", "/* two\n   lines */ "];
const LINE_FILLERS = ["\n", "\r\n\n", " // Behind.\n", "\n/// Above.\n", " ///< Back.\n"];

/** Puts filler before some tokens, or in the place of what stands there. */
function relaid(text: string, edits: { at: number; filler: number; replaces: boolean }[]) {
  for (const { at, filler, replaces } of edits) {
    const tokens = new Tokens(text);
    const token = at % tokens.count;
    const inDirective = BracketTree.of(tokens).directiveAt(token) !== undefined;
    const opensParameters = tokens.spelling(tokens.previous(tokens.previous(token))) === "define";
    // A comment that touches `/`, or the end of a line comment, would change the tokens.
    if (opensParameters || tokens.spelling(token - 1).startsWith("/")) continue;
    const choices = inDirective ? FILLERS : [...FILLERS, ...LINE_FILLERS];
    const from =
      replaces && !inDirective && tokens.kind(token - 1) !== TokenKind.DirectiveEnd
        ? tokens.end(token - 1)
        : tokens.start(token);
    text = text.slice(0, from) + choices[filler % choices.length] + text.slice(tokens.start(token));
  }
  return text;
}

/** Also what `factsIn` leaves out. */
function everythingIn(store: Store) {
  const rows = [...new Set(store.inputs().map(({ path }) => path))].flatMap((path) => store.rowsOfFile(path));
  const facts = rows.flatMap((row) => {
    const { occurrences, inactive } = store.factsOf(row);
    return [...occurrences, ...inactive].map(
      (fact) => `${relative(store.root, row.path)} ${JSON.stringify(fact)}`,
    );
  });
  const tables = [
    "SELECT DISTINCT entity, roles FROM postings",
    "SELECT name_id, entity, kind FROM symbols",
    "SELECT first_error FROM units",
    "SELECT path, texts.hash FROM texts JOIN files ON files.id = file",
  ].flatMap((sql) => store.database.rows(sql).map(String));
  return [...factsIn(store).project, ...new Set([...facts, ...tables])].sort();
}

/** `save` checks the index against a fresh one, and returns how many units were parsed. */
async function start(markup: string | Fixture) {
  const fixture = typeof markup === "string" ? new Fixture(markup) : markup;
  let { project, workspace } = await openProject(fixture);
  const save = async (files: Files, { restarts = false } = {}) => {
    (await project.engine()).indexer.parsed.clear();
    if (restarts) await project.stop();
    fixture.write(files);
    if (restarts) ({ project, workspace } = await openProject(fixture));
    else project.touched(Object.keys(files).map((name) => fixture.path(name)));
    const { cache, indexer } = await indexed(project);
    // A project whose only unit was parsed has nothing moved in it.
    if (indexer.parsed.size === 1 && cache.store.units().length === 1) return 1;
    const fresh = await openProject({ root: fixture.root, cache: join(temporaryFolder(), "cache") });
    expect(everythingIn(cache.store)).toEqual(everythingIn((await fresh.project.engine()).cache.store));
    await fresh.project.stop();
    return indexer.parsed.size;
  };
  const read = (name: string) => readFileSync(fixture.path(name), "utf8");
  return { fixture, save, read, current: () => ({ project, workspace }) };
}

test("after comments and white space change anywhere, the index equals a fresh one without a parse", async () => {
  const { fixture, save } = await start(PROJECT);
  const edit = fc.record({ at: fc.nat(), filler: fc.nat(), replaces: fc.boolean() });
  const edits = fc.array(fc.noBias(edit), { minLength: 5, maxLength: 40, size: "max" });
  const samples = fc.sample(fc.array(edits, { minLength: 6, maxLength: 6 }), {
    seed: 1,
    numRuns: 5,
  });
  for (const [run, sample] of samples.entries()) {
    const texts = [...fixture.texts].map(([path, text], at) => [
      relative(fixture.root, path),
      relaid(text, sample[at]),
    ]);
    expect(await save(Object.fromEntries(texts), { restarts: run === 2 }), `run ${run}`).toBe(0);
  }
});

test("a byte-order mark, other line ends and Latin-1 comments need no parse", async () => {
  const { save, read } = await start(PROJECT);
  const text = read("shape.h");
  expect(await save({ "shape.h": `\uFEFF${text.replaceAll("\n", "\r\n")}` })).toBe(0);
  expect(
    await save({ "shape.h": Buffer.from(text.replace("int sides;", "/* größer */ int sides;"), "latin1") }),
  ).toBe(0);
});

test("a later parse agrees with the moved facts, of the new text or of the old", async () => {
  const { save, read } = await start(PROJECT);
  const [header, source] = [read("shape.h"), read("a.c")];
  expect(await save({ "shape.h": `// New.\n${header}` })).toBe(0);
  expect(await save({ "a.c": `${source}int more;\n` })).toBe(1);
  expect(await save({ "shape.h": `${header}int real;\n` })).toBe(3);
  expect(await save({ "shape.h": `// New.\n${header}int real;\n`, "a.c": source })).toBe(1);
  expect(await save({ "shape.h": header })).toBe(3);
});

test("references and hover follow a saved comment at once", async () => {
  const { fixture, read, current } = await start(PROJECT);
  const { project, workspace } = current();
  const { indexer } = await project.engine();
  const use = fixture.find("u.^radius", "b.c");
  indexer.parsed.clear();
  fixture.write("shape.h", read("shape.h").replace("int radius;", "\n/** From the centre. */\nint radius;"));
  project.touched([fixture.path("shape.h")]);
  expect(indexer.isIdle).toBe(true);
  const { value } = await workspace.references(use, { includeDeclaration: true });
  expect(value.map((place) => fixture.show(place)).sort()).toEqual(["b.c:2:40-46", "shape.h:9:5-11"]);
  expect((await workspace.hover(use, "markdown")).value.text).toContain("From the centre.");
  expect(indexer.parsed.size).toBe(0);
});

test("a unit's first error moves with its line", async () => {
  const { save } = await start('//- a.h\nint x = missing;\n//- a.c\n#include "a.h"');
  expect(await save({ "a.h": "// New.\nint x = missing;\n" })).toBe(0);
  expect(await save({ "a.h": "int x =\n\nmissing;\n" })).toBe(1);
});

test("skipped branches move, whichever directive ends them", async () => {
  const text = "#if 0§\n#else§\n#endif§\n#if 0§\n#elif 1§\n#else§\n#endif§\n#if 0§\n#elif 0§\n#endif§";
  const { save } = await start(`//- a.c\n${text.replaceAll("§", "")}`);
  for (const filler of [" /* Note. */ ", "", " // Note.\n", "  ", "/* a\n b */\r", ""])
    expect(await save({ "a.c": text.replaceAll("§", filler) }), filler).toBe(0);
});

test("two users of one index both follow a change, and an index file has no source text", async () => {
  const { fixture, save, read } = await start(PROJECT);
  const other = await openProject(fixture);
  const use = fixture.find("u.^radius", "b.c");
  const lineOfRadius = async () => (await other.workspace.definition(use)).value[0].range.start.line;
  const line = await lineOfRadius();
  expect(await save({ "shape.h": `// New.\n${read("shape.h")}` })).toBe(0);
  other.project.touched([fixture.path("shape.h")]);
  expect(await lineOfRadius()).toBe(line + 1);
  const engine = await other.project.engine();
  expect(engine.indexer.parsed.size).toBe(0);
  await engine.export(fixture.path("out.index"));
  expect(read("out.index")).toContain("CREATE TABLE facts");
  expect(read("out.index")).not.toContain("CREATE TABLE texts");
});

test("an index without the old text is parsed again", async () => {
  const { save, current } = await start('//- a.h\nint x;\n//- a.c\n#include "a.h"');
  const { cache } = await current().project.engine();
  cache.store.database.run("DROP TABLE texts");
  await expect(save({ "a.h": "\nint x;\n", "a.c": '\n#include "a.h"\n' })).resolves.toBe(1);
  expect(cache.store.database.value("SELECT count(*) FROM texts")).toBe(2);
});

describe("layout that has a meaning", () => {
  const MACROS = `
#define CAT_(a, b) a##b
#define CAT(a, b) CAT_(a, b)
#define STR_(x) #x
#define STR(x) STR_(x)
#define HERE __LINE__
#define UNIQUE(name) int CAT(name, HERE)
#define MAKE_int enum { made = __LINE__ + 100 }
#define MAKE(type) MAKE_##type
#define PICK(n) pick<n>()
#define LOG(...) note(__LINE__, __VA_ARGS__)
#define RECORD() do { struct Site site = { __LINE__ }; (void)site; } while (0)
struct Site { int line; };
void note(int, ...);
template <int> int pick();
template <> int pick<1>();
constexpr int caller(int line = __builtin_LINE()) { return line; }
`;
  /** In the header, `§` becomes a line end, and `·` a space. */
  async function parsesAfter(header: string, source = "", flags = "") {
    const fixture = new Fixture({
      "macros.h": `#include <assert.h>${MACROS}`,
      "a.h": header.replace(/[§·]/g, ""),
      "a.cpp": `#include "macros.h"\n#include "a.h"\n${source}\n`,
    });
    fixture.writeDatabase([`c++ -std=c++20 ${flags} -c a.cpp`]);
    return (await start(fixture)).save({ "a.h": header.replaceAll("§", "\n").replaceAll("·", " ") });
  }

  test.each([
    ["a constant", "§const int line = __LINE__ * 2;"],
    ["a pasted name", "§UNIQUE(slot);"],
    ["the end of a call", "UNIQUE(slot§);"],
    ["a macro with a pasted name", "§MAKE(int);"],
    ["a condition", "§#if HERE == 1\nint one;\n#endif"],
    ["a size in a function", "§inline void f() { char bytes[HERE + 7]; }"],
    ["a template's argument", "§inline int f() { return PICK(__LINE__); }"],
    ["a constexpr function", "§constexpr int f() { return HERE; }", "const int v = f();"],
    ["a default argument", "§const int v = caller() + 7;"],
    ["a macro of the command line", "#define AT LINE\n§const int v = AT * 2;", "", "-DLINE=__LINE__"],
    ["a quoted argument", "const char text[] = STR(1·+2);"],
    [
      "a macro that is quoted elsewhere",
      "#define SUM 1·+2\n#define OUTER SUM",
      "const char text[] = STR(OUTER);",
    ],
    ["the parameters of a macro", "#define F·(x)\n", "int F(y);"],
    ["the end of a directive", "#define F §int x;\n"],
    ["a literal's suffix", 'int operator""_n(const char *, unsigned long);\nint n = "a"·_n;'],
  ])("%s is parsed again", async (_, ...parts) => {
    expect(await parsesAfter(...(parts as [string]))).toBe(1);
  });

  test("a line number that only the running program sees needs no parse", async () => {
    const header = `§#ifndef HERE
#endif
#define LATER __LINE__
inline int f(int n) { assert(n·>·0); LOG("n", n); RECORD(); note(caller()); return HERE; }
constexpr int g(int n) { assert(n); return n; }
#if 0
#define LOG(...) UNIQUE(skipped)
UNIQUE(skipped);
#endif`;
    expect(await parsesAfter(header, "const int v = LATER;")).toBe(0);
  });
});
