import { expect, test, vi } from "vitest";
import { buildNoteIn, renameIn } from "../../../server/src/engine/rename.js";
import { openProject } from "../../support/checks.js";
import { Fixture } from "../../support/fixture.js";
import { Cases } from "./cases.js";

test("what C++ finds without its being written keeps its meaning", async () => {
  const cases = await Cases.of(String.raw`
    //- a.cpp
    struct Base { virtual int first(); virtual int second(); };
    template <class T> struct Mixin : T { int third(); int joined(); };
    struct Holder { Mixin<Base> held; };
    struct Root { virtual int joined(); }; Mixin<Root> mixed;
    struct Sink { void drain(); }; struct Pipe { void flush(); }; struct Wall {};
    template <class T> constexpr bool flushes() { return requires(T t) { t.flush(); }; }
    bool known[] = { flushes<Sink>(), flushes<Pipe>(), flushes<Wall>() };
    template <class T, class = void> struct Closes { static const bool value = false; };
    template <class T> struct Closes<T, decltype(T().close())> { static const bool value = true; };
    struct File { void shut(); }; bool closes = Closes<File>::value;
    struct Bag { int* start(); int* end(); }; int* begin(Bag&); int* end(Bag&);
    struct List { int* begin(); int* end(); }; struct Short : List { int* middle(); };
    void walk(Bag bag, Short list) { for (int x : bag) {} for (int x : list) {} }
    int capture(int outer) { return [outer](int inner) { return inner + outer; }(1); }
    namespace std { template <class> struct tuple_size; template <int, class> struct tuple_element; }
    struct One { template <int> int at(); }; template <int> int get(One);
    template <> struct std::tuple_size<One> { static const int value = 1; };
    template <> struct std::tuple_element<0, One> { using type = int; };
    void bind() { auto [only] = One(); }
    template <class T> void show(T); namespace ns { struct Tag {}; void print(Tag); }
    template <class T> void both(T t) { show(t); } void use() { both(ns::Tag()); }
    void wide(long); void narrow(int); void text(const char*); void call() { wide(1); text(""); }
    template <class T> void later(T t) { text(t); }
    struct Tank { void fill(); }; struct Cup { void fill(); };
    template <class T> concept Fills = requires(T t) { t.fill(); };
    template <class T> concept Unused = requires(T t) { t.fill(); };
    static_assert(Fills<Tank>);
    template <class T> struct Traits { enum { opens = requires(T t) { t.open(); } }; bool seeks = requires(T t) { t.seek(); }; };
    struct Tape { void load(); void wind(); }; int opens = Traits<Tape>::opens; Traits<Tape> traits;
  `);
  await cases.check([
    ["int ^second", "third", "the method at a.cpp:2 would override the method third (a.cpp:1)"],
    ["int ^third", "first", "would override the method first (a.cpp:1)"],
    ["void ^drain", "flush", "the condition at a.cpp:6 would have another result"],
    [
      "void ^shut",
      "close",
      "a.cpp:10 would use the variable value (a.cpp:9) instead of the variable value (a.cpp:8)",
    ],
    ["int* ^start", "begin", "a.cpp:13 would use the method begin (a.cpp:11) instead of the function begin"],
    ["int* ^middle", "end", "a.cpp:13 would use the method end (a.cpp:12) instead of the method end"],
    ["int ^inner", "outer", "a.cpp:14 would not compile"],
    ["int ^at", "get", "a.cpp:19 would no longer use the function get"],
    ["void ^print", "show", "a.cpp:21 would use the function show"],
    ["void ^narrow", "wide", "a.cpp:22 would use the function wide"],
    ["void ^load", "open", "the enumerator opens (a.cpp:28) would have another type or value at a.cpp:29"],
    ["void ^wind", "seek", "the condition at a.cpp:28 would have another result"],
    ["void ^narrow", "text", "allowed"],
    ["void ^text", "narrow", "allowed"],
  ]);
  const edits = async (where: string) =>
    (await renameIn(cases.workspace, cases.fixture.find(where), "fresh")).edits
      .map(({ range, doubt }) => `${range.start.line + 1}${doubt ? "?" : ""}`)
      .sort();
  expect(await edits("virtual int ^joined")).toEqual(["2", "4"]);
  expect(await edits("Tank { void ^fill")).toEqual(["24", "25", "26?"]);
});

test("units that spell neither name are checked where a macro or a template reaches them", async () => {
  const cases = await Cases.of(String.raw`
    //- ../system/lib.h
    template <class T> int measure(T& t, decltype(t.length())* = 0) { return t.length(); }
    template <class T> int measure(T&, ...) { return 0; }
    template <class T> int total(T t) { return measure(t, nullptr); }
    //- a.h
    #define COLORS(X) X(red) X(green)
    #define ENTRY(name) name,
    enum Color { COLORS(ENTRY) };
    #define LOG_LEVELS(X) X(quiet) X(loud)
    enum Level { LOG_LEVELS(ENTRY) };
    struct Rope { int extent(); int length_in_feet(); };
    //- tools.def
    TOOL(saw)
    //- a.cpp
    #include "a.h"
    int Rope::extent() { return red; }
    #define TOOL(name) name,
    enum Tool {
    #include "tools.def"
    };
    int tool = saw;
    //- idle.cpp
    #include "a.h"
    //- names.cpp
    #include "a.h"
    #define QUOTE(name) #name,
    const char* names[] = { COLORS(QUOTE) };
    const char* levels[] = { LOG_LEVELS(QUOTE) };
    #define TOOL(name) QUOTE(name)
    const char* tools[] = {
    #include "tools.def"
    };
    //- user.cpp -isystem ../system
    #include <lib.h>
    #include "a.h"
    int n = total(Rope());
  `);
  await cases.check([
    ["X(^red)", "crimson", 'the macro at names.cpp:3 would make the string "crimson" instead of "red"'],
    ["X(^quiet)", "mute", 'the macro at names.cpp:4 would make the string "mute" instead of "quiet"'],
    ["tool = ^saw", "axe", 'the macro at tools.def:1 would make the string "axe" instead of "saw"'],
    ["int ^extent", "length", "lib.h:1 would also use the method length"],
  ]);
  const totals = new Set<number>();
  const rename = (name: string, options = {}) =>
    renameIn(cases.workspace, cases.fixture.find("int ^extent"), name, options);
  await rename("span", { onProgress: (_: number, total: number) => totals.add(total) });
  expect([...totals]).toEqual([1]);

  const cancellation = new AbortController();
  await expect(
    rename("span", { signal: cancellation.signal, onProgress: () => cancellation.abort() }),
  ).rejects.toThrow("aborted");
  // The clock jumps while the first unit is parsed.
  const now = vi.spyOn(Date, "now");
  const { notes } = await rename("begin", {
    maxWaitMs: 60_000,
    onProgress: () => now.mockReturnValue(Date.now() + 20_000),
  }).finally(() => now.mockRestore());
  expect(notes).toEqual(["The compiler has checked 1 of the 4 units that the rename may affect."]);
});

test("the linker's clashes are refused, and a message that changes is reported", async () => {
  const cases = await Cases.of(String.raw`
    //- a.c
    #include <assert.h>
    #define COMMAND(f) { #f, f }
    #define TRY(call) ((call) ? "" : #call)
    #define CHECK_SET(x) (x ? "" : #x)
    int magnitude(int value) { assert(value); return value; }
    static int quit(void) { return 0; }
    static int hidden;
    struct { const char *name; int (*run)(void); } commands[] = { COMMAND(quit) };
    const char *attempt(int tried, int set) { return set ? TRY(magnitude(tried)) : CHECK_SET(set); }
    const char *self(int depth) {
    #ifdef OTHER
      int level = 0;
    #endif
      return depth ? __func__ : 0;
    }
    //- b.cpp
    struct Mine { int f() { return 1; } };
    void put(int) {}
    //- c.cpp
    struct Theirs { int f() { return 2; } };
    namespace { struct Private {}; }
    void send(int) {} void post(long) {}
  `);
  await cases.check([
    ["int ^magnitude", "abs", "a symbol of the C library"],
    ["int ^magnitude", "getpid", "a symbol of the C library"],
    ["int ^hidden", "getpid", "allowed"],
    ["int ^quit", "leave", 'would make the string "leave" instead of "quit"'],
    ["struct ^Mine", "Theirs", "clashes with the struct Theirs (c.cpp:1)"],
    ["struct ^Mine", "Private", "allowed"],
    ["void ^put", "send", "clashes with the function send (c.cpp:3)"],
    ["void ^put", "post", "allowed"],
  ]);
  const notes = async (where: string, name = "fresh") =>
    (await renameIn(cases.workspace, cases.fixture.find(where), name)).notes;
  expect(await notes("int ^value")).toEqual([]);
  expect(await notes("int ^tried")).toEqual(['Text that quotes "tried" changes with it at a.c:9.']);
  expect(await notes("int ^set")).toEqual(['Text that quotes "set" changes with it at a.c:9.']);
  expect(await notes("*^self")).toEqual(['Text that quotes "self" changes with it at a.c:14.']);
  expect(await notes("int ^depth", "level")).toEqual([
    expect.stringContaining('"level" is in use at a.c:12'),
  ]);
});

test("a header that no unit includes is renamed and checked, and an open file is checked behind its preamble", async () => {
  const cases = await Cases.of(String.raw`
    //- core.h
    #pragma once
    struct Grid { int «cells»() const; };
    //- extra.h
    #include "core.h"
    struct Other { int cells() const; };
    inline int twice(Grid g, Other o) { return g.«cells»() + o.cells(); }
    struct Wide : Grid { int width() const { return «cells»(); } };
    //- apart.h
    int cells();
    //- a.cpp
    #include "core.h"
    int Grid::«cells»() const { int rows = 2; { int columns = 3; return rows * columns; } }
  `);
  const { workspace, fixture } = cases;
  workspace.projects[0].openDocument(fixture.path("a.cpp"), fixture.texts.get(fixture.path("a.cpp")));
  await workspace.diagnostics(fixture.path("a.cpp"));
  await cases.check([
    ["int ^cells() const; };", "width", "extra.h:4 would use the method width (extra.h:4)"],
    ["int ^rows", "columns", "a.cpp:2 would use the variable columns"],
    ["int ^rows", "height", "allowed"],
  ]);
  const plan = await renameIn(workspace, fixture.find("Grid::^cells"), "size");
  expect(await buildNoteIn(workspace, plan)).toMatch(/does not compile: apart.h\.$/);
  await cases.checkMarked();
});

test("names in Qt's SIGNAL and SLOT follow the class of the object before them", async () => {
  const cases = await Cases.of(String.raw`
    //- a.cpp
    #define SIGNAL(a) "2" #a
    #define SLOT(a) "1" #a
    struct QObject { void connect(QObject*, const char*, QObject*, const char*); void connect(QObject*, const char*, const char*); };
    struct «Color» {};
    struct Dial : QObject { void «moved»(int to); void moved(const «Color»& to); void reset(); };
    struct Knob : Dial {};
    struct Slider : QObject { void moved(int); };
    struct Panel : QObject {
      void «reset»();
      void wire(Knob* knob, Slider* slider, QObject* any) {
        connect(knob, SIGNAL(«moved»(int)), this, SLOT(«reset»()));
        connect(slider, SIGNAL(moved(int)), knob, SLOT(reset()));
        connect(knob, SIGNAL(moved(«Color»)), SLOT(«reset»()));
      }
    };
  `);
  await cases.checkMarked();
});

test("a unit that only imports the renamed module is checked", async () => {
  const fixture = new Fixture(`
    //- lib.cppm
    export module lib;
    export void take(int) {}
    //- main.cpp
    import lib;
    void give(long);
    void run() { give(1); }
  `);
  fixture.writeDatabase(["c++ -std=c++20 -c lib.cppm", "c++ -std=c++20 -c main.cpp"]);
  const { workspace } = await openProject(fixture);
  await expect(renameIn(workspace, fixture.find("void ^take"), "give")).rejects.toThrow(
    "main.cpp:3 would use the function give (lib.cppm:2) instead",
  );
});
