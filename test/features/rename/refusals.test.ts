import { expect, onTestFinished, test } from "vitest";
import { Project } from "../../../server/src/engine/project/project.js";
import { renameIn } from "../../../server/src/engine/rename.js";
import { Workspace } from "../../../server/src/engine/workspace.js";
import { indexed } from "../../support/checks.js";
import { Fixture } from "../../support/fixture.js";
import { Cases } from "./cases.js";
import { applyEdits } from "./edits.js";

test("a rename in C is refused with its reason, and allowed where names only look alike", async () => {
  const cases = await Cases.of(String.raw`
    //- a.c -DFROM_FLAGS=1 -DUNUSED_FLAG
    #define NDEBUG
    #include <assert.h>
    #include <string.h>
    #define MAX 10
    #define GETTER(name) int get_##name(void)
    #define FIELD(name) int name; int read_##name(void)
    #define PRIVATE(name) int name; static int keep_##name
    #define SIZE(p) ((p)->size)
    #define SWAP(a, b) do { int tmp = a; a = b; b = tmp; } while (0)
    #define BUMP(by) (counter += by)
    #define FAIL goto out
    #define PICK(n) MODE_##n
    #define MODE_FAST 1
    struct list { int size, length; };
    struct map { int size; };
    int counter, limit;
    static int hidden;
    GETTER(width);
    FIELD(depth);
    PRIVATE(secret);
    int sum(struct list *l, struct map *m) {
      int result = SIZE(l) + SIZE(m) + get_width() + read_depth() + strlen("") + FROM_FLAGS + PICK(FAST);
      int first = 1, second = 2;
      SWAP(first, second);
      { int inner = 0; result += inner; }
      { int apart = 0; (void)apart; }
      for (int i = 0; i < limit; i++) { int step = i; BUMP(step); }
      if (first) FAIL;
    #if 0
      limit++;
    #endif
    out:
      return result; // a comment
    }
    int main(void) { return 0; }
    //- b.c
    int elsewhere(void) { return 0; }
    static int private_to_b;
    //- broken.c
    struct cell { int value; };
    int g(void) { missing_t *m = 0; return m->value; }
  `);
  await cases.check([
    ["int ^counter", "while", '"while" is a keyword of C'],
    ["int ^counter", "restrict", "keyword"],
    ["int ^counter", "class", "allowed"],
    ["int ^counter", "2fast", "not a valid identifier"],
    ["int ^counter", "a b", "not a valid identifier"],
    ["int ^counter", "", "empty"],
    ["int ^counter", "größe", "allowed"],
    ["int ^counter", "__LINE__", "reserved for the compiler"],
    ["^return result", "x", '"return" is a keyword'],
    ["a ^comment", "x", "no name here"],
    ["^strlen(", "x", "system symbol"],
    ["#define ^NDEBUG", "x", "system symbol"],
    ["+ ^FROM_FLAGS", "x", "command line"],
    ["int ^main", "x", "where the program starts"],
    ["int ^value", "x", "The index is incomplete: the compiler could not resolve"],
    ["^limit++", "x", "would be a guess"],

    ["int ^counter", "limit", "clashes with the variable limit (a.c:16)"],
    ["int ^counter", "strlen", "clashes with the function strlen"],
    ["int ^counter", "elsewhere", "clashes with the function elsewhere (b.c:1)"],
    ["int ^hidden", "elsewhere", "allowed"],
    ["int ^counter", "private_to_b", "allowed"],
    ["int ^counter", "list", "allowed"],
    ["int ^counter", "length", "allowed"],
    ["size, ^length", "size", "a.c:14 would not compile: duplicate member 'size'"],
    ["size, ^length", "counter", "allowed"],
    ["struct ^map {", "list", "a.c:15 would not compile: redefinition of 'list' (see a.c:14)"],
    ["int ^counter", "MAX", "clashes with the macro MAX"],
    ["int ^counter", "NULL", "clashes with the macro NULL"],
    ["int ^counter", "UNUSED_FLAG", "command line"],
    ["int ^counter", "by", "parameter of the macro BUMP"],
    ["#define ^MAX", "inner", "which the macro would replace"],
    ["BUMP(^by)", "counter", "that the macro already has"],
    ["int ^first", "second", "redefinition of 'second'"],
    ["int ^first", "m", "redefinition of 'm'"],
    ["int ^first", "tmp", "a.c:24 would use the variable tmp (a.c:9) instead of the variable first"],
    ["int ^first", "out", "allowed"],
    ["int ^result", "inner", "a.c:25 would use the variable inner (a.c:25) instead of the variable result"],
    ["int ^inner", "result", "a.c:25 would use the variable result (a.c:25) instead"],
    ["int ^inner", "apart", "allowed"],
    ["counter, ^limit", "i", "a.c:27 would use the variable i"],
    ["counter, ^limit", "apart", "allowed"],
    ["int ^counter", "step", "a.c:27 would use the variable step"],
    ["int ^step", "counter", "a.c:27 would use the variable counter (a.c:27)"],

    ["+ ^get_width", "x", "pasted together by the macro GETTER"],
    ["GETTER(^width)", "x", 'pastes it into the name "get_width"'],
    ["FIELD(^depth)", "x", 'into the name "read_depth", which is needed at a.c:22'],
    ["PRIVATE(^secret)", "x", "allowed"],
    ["#define ^MODE_FAST", "x", "pasted together"],
    ["list { int ^size", "x", "in the macro SIZE, means the field map::size (a.c:15) in another expansion"],
    ["^out:", "x", "undeclared label 'out' (see a.c:11)"],
  ]);
});

test("a macro's own variable is renamed unless its expansions take in either name", async () => {
  const cases = await Cases.of(String.raw`
    //- a.c
    #define SWAP(a, b) do { int «tmp» = a; a = b; b = «tmp»; LOG(«tmp»); } while (0)
    #define LOG(n) (logged = n)
    #define ROTATE(a) SWAP(a, spare)
    #define EACH(body) { int «it» = 0; «it»++; body; }
    #define ONCE(body) { static int done; if (!done) body; }
    #define FINISH done = 1
    #define STATE int state = 0
    #define CASE(suite, name) void suite##_##name(void)
    int logged, spare, unrelated, tmp;
    CASE(list, grows) { int left = 1, right = tmp; STATE; SWAP(left, right); ROTATE(left); EACH(left += «it»); ONCE(FINISH); }
  `);
  await cases.check([
    ["int ^tmp", "unrelated", "allowed"],
    ["int ^tmp", "b", "that the macro already has"],
    ["int ^tmp", "right", "a.c:10 would use the variable right (a.c:1)"],
    ["int ^tmp", "spare", "a.c:10 would use the variable spare (a.c:1)"],
    ["int ^tmp", "logged", "a.c:10 would use the variable logged (a.c:1)"],
    ["int ^tmp", "STATE", "clashes with the macro STATE"],
    ["int ^done", "x", "undeclared identifier 'done' (see a.c:6)"],
    ["int ^state", "x", "the macro STATE declares in its callers"],
    ["^grows", "x", 'pastes it into the name "list_grows"'],
    ["##^_##", "x", "only a piece"],
  ]);
  await cases.checkMarked();
});

test("a macro whose name is pasted through other macros is refused, and one that could be gets a caution", async () => {
  const cases = await Cases.of(String.raw`
    //- m.h
    #define CAT(a, b) CAT_(a, b)
    #define CAT_(a, b) a##b
    #define THIRD(a, b, n, ...) n
    #define SUM(...) CAT(SUM_, THIRD(__VA_ARGS__, 2, 1))(__VA_ARGS__)
    #define SUM_1(a) a
    #define SUM_2(a, b) a + b
    #define PIN(x) PIN_##x
    #define PORT(x) PIN(x)
    #define PIN_A 1
    #define PIN_B 2
    #define PIN_C 3
    #define PREFIX LED_
    #define LED_ON 1
    #define SUMMIT 8
    //- a.c
    #include "m.h"
    int count;
    int f(void) { __asm__("incl count"); return SUM(1, 2) + PORT(A) + CAT(PREFIX, ON) + SUMMIT; }
    #if 0
    int unbuilt = PORT(B);
    #endif
  `);
  await cases.check([
    ["^SUM_2", "x2", "pasted together by the macro SUM at a.c:3"],
    ["^PIN_A", "x2", "pasted together by the macro PORT at a.c:3"],
    ["^LED_ON", "x2", "pasted together by the macro CAT at a.c:3"],
  ]);
  const notes = async (where: string) =>
    (await renameIn(cases.workspace, cases.fixture.find(where), "fresh")).notes;
  expect(await notes("^SUM_1")).toEqual([expect.stringContaining("A macro at m.h:4 can paste")]);
  expect(await notes("^PIN_B")).toEqual([expect.stringContaining("A macro at a.c:5 can paste")]);
  expect(await notes("^PIN_C")).toEqual([expect.stringContaining("A macro at m.h:7 can paste")]);
  expect(await notes("^SUMMIT")).toEqual([]);
  expect(await notes("int ^count")).toEqual([expect.stringContaining("The assembly at a.c:3")]);
});

test("a rename in C++ is refused where lookup would find something else", async () => {
  const cases = await Cases.of(String.raw`
    //- a.cpp
    #include <exception>
    struct Error : std::exception { const char* what() const noexcept override; };
    int global(), other_global();
    struct Base { virtual void run(); void stop(); int level; };
    struct Derived : Base {
      void run() override;
      void pause() { int delay = 0; level = delay + global(); }
      bool operator==(const Derived&) const;
    };
    struct Apart { void wait(); int draw(); };
    struct Pen { int draw(); };
    template <class T> int paint(T t) { return t.draw(); }
    template <class Key, class Value> Key pick(Key key, Value) { return key; }
    namespace outer { int count; int read() { return other_global(); } namespace inner { int depth; int f() { return count; } } }
    namespace lib { int shared; }
    namespace unused { int remote; }
    using namespace lib;
    int start = paint(Apart{}) + paint(Pen{}) + shared + (Derived{} == Derived{});
    enum class Scoped { One }; enum Plain { Two };
    namespace lib { void emit(int); void emit(char); }
    using lib::emit;
    struct Sized { int size_, other; Sized(int size) : size_(size), other{0} {} };
    void take(int); void give(double);
    namespace front { using lib::shared; int own; } namespace back { using namespace lib; int kept; }
    int through = back::shared; int swaps() { using outer::count; int spare = 0; return spare; }
    struct Counter { static int next; }; int Counter::next = start;
    template <class T> struct Mixin : T { void helper(); void go() { this->stop(); } }; void mix() { Mixin<Base>().go(); }
    struct Tree { int height; struct Leaf { int width; int get() { return this->width; } }; };
    void halt(Derived d) { d.stop(); give(1); }
  `);
  await cases.check([
    ["int ^global", "class", "keyword of C++"],
    ["char* ^what", "x", "system symbol"],
    ["noexcept ^override", "x", "keyword"],
    ["^std::", "x", "system symbol"],
    ["^operator==", "x", "operator"],
    ["{} ^== ", "x", "operator"],
    [
      "void ^pause",
      "stop",
      "a.cpp:29 would use the method stop (a.cpp:7) instead of the method stop (a.cpp:4)",
    ],
    ["virtual void ^run", "pause", "class member cannot be redeclared"],
    ["void ^pause", "wait", "allowed"],
    ["void ^pause", "Derived", "a.cpp:7 would not compile"],
    ["struct ^Apart", "wait", "a.cpp:10 would not compile"],
    ["int ^level", "delay", "would use the variable delay (a.cpp:7) instead of the field level"],
    ["int ^delay", "level", "would use the variable level (a.cpp:7) instead of the field level"],
    ["int ^global", "stop", "a.cpp:7 would not compile"],
    ["void ^stop", "global", "a.cpp:7 would not compile"],
    ["void ^wait", "global", "allowed"],
    ["Pen { int ^draw", "x", "also means the method Apart::draw"],
    ["class ^Key", "Value", "shadows template parameter"],
    ["Key ^key", "Value", "shadows template parameter"],
    ["int ^count", "depth", "a.cpp:14 would use the variable depth"],
    ["int ^count", "other_global", "a.cpp:14 would not compile"],
    ["int ^count", "remote", "allowed"],
    ["int ^shared", "global", "reference to 'global' is ambiguous"],
    ["{ ^One", "global", "allowed"],
    ["{ ^Two", "global", "redefinition of 'global'"],
    ["lib::^emit", "x", "several overloads"],
    ["int ^size_", "size", "allowed"],
    ["Sized(int ^size", "size_", "allowed"],
    ["int ^own", "shared", "conflicts with target of using declaration"],
    ["int ^own", "remote", "allowed"],
    ["int ^kept", "shared", "a.cpp:25 would use the variable shared (a.cpp:24)"],
    ["int ^spare", "count", "conflicts with target of using declaration"],
    ["int ^next", "start", "a.cpp:26 would use the variable start (a.cpp:26)"],
    ["void ^helper", "stop", "a.cpp:27 would use the method stop (a.cpp:27)"],
    ["void ^helper", "wait", "allowed"],
    ["int ^height", "width", "allowed"],
    ["void ^take", "give", "a.cpp:29 would use the function give (a.cpp:23)"],
  ]);

  const { edits } = await renameIn(cases.workspace, cases.fixture.find("void ^emit(int"), "send");
  expect(applyEdits(cases.fixture.texts.get(edits[0].path), edits)).toContain(
    "void send(int); void emit(char); }\nusing lib::emit; using lib::send;",
  );
});

test("unsaved text is renamed as it stands, unless another configuration has to see it first", async () => {
  const cases = await Cases.of(`
    //- a.cpp | -DWIDE
    #ifdef WIDE
    void show(long);
    #else
    void show(int);
    #endif
    int count;
    void f() { show(count); }
  `);
  const [[path, saved]] = cases.fixture.texts;
  const text = `int added;\n${saved}int g() { return count; }\n`;
  cases.fixture.texts.set(path, text);
  cases.workspace.projects[0].openDocument(path, text);
  const { edits } = await renameIn(cases.workspace, cases.fixture.find("int ^count"), "total");
  expect(applyEdits(text, edits)).toBe(text.replaceAll("count", "total"));
  await cases.check([
    ["int ^count", "added", "clashes"],
    ["{ ^show", "x", "Save it first"],
  ]);
});

test("a rename is refused while a unit that may use the name is pending, and once it has failed", async () => {
  const fixture = new Fixture(`
    //- a.c
    int «area»(int «side») { return side; }
    int «unrelated»;
    //- slow.c
    #include "pipe.h"
    int area(int);
  `);
  const pipe = fixture.makePipe("pipe.h");
  process.env.CLINDEX_CACHE_DIR = fixture.cache;
  const project = new Project(fixture.root, { settings: { jobs: 2, shareHeaders: false } });
  onTestFinished(() => project.stop());
  project.load();
  const writer = await pipe.openedByReader();
  const rename = (mark: number, maxWaitMs?: number) => {
    const { path, range } = fixture.marks[mark];
    return renameIn(new Workspace([project]), { path, position: range.start }, "fresh", { maxWaitMs });
  };
  expect((await rename(1)).edits).toHaveLength(2);
  await expect(rename(0, 1)).rejects.toThrow(/The index is incomplete: \d of 2 files/);

  fixture.write("slow.c", "#pragma clang __debug crash\nint area(int);\n");
  project.touched([fixture.path("slow.c")]);
  await writer.close();
  await indexed(project);
  await expect(rename(0)).rejects.toThrow(
    'The index is incomplete: slow.c may use "area", and is left out because',
  );
  expect((await rename(2)).edits).toHaveLength(1);
});

test("an entry of a list is refused if another expansion of the list pastes it", async () => {
  const cases = await Cases.of(String.raw`
    //- a.c
    #define HANDLES(X) X(TIMER, timer) X(PIPE, pipe)
    typedef struct { int fd; } io_timer_t, io_pipe_t;
    #define MEMBER(upper, name) int name;
    struct counts { HANDLES(MEMBER) };
    #define SIZE(upper, name) + sizeof(io_##name##_t)
    int total(struct counts *c) { return c->timer HANDLES(SIZE); }
  `);
  await cases.check([["c->^timer", "x", 'into the name "io_timer_t"']]);
});
