import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import type { Answer } from "../../server/src/engine/query.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import type { Subject } from "../../server/src/features/targets.js";
import { indexed, openProject, startProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

type Ask = (workspace: Workspace, subject: Subject) => Promise<Answer<unknown>>;

const references: Ask = (workspace, at) => workspace.references(at, { includeDeclaration: true });
const definition: Ask = (workspace, at) => workspace.definition(at);
const PERSON = { maxWaitMs: 60_000 };

async function parsedBy({ project }: ReturnType<typeof startProject>) {
  const { indexer, contexts } = await project.engine();
  return [...indexer.parsed].map((key) => basename(contexts.units.get(key).command.file)).sort();
}

/** Every unit reads this much that no query needs, which leaves it unfinished. */
const PADDING = `
      //- padding.h
      /* ${"-".repeat(100_000)} */
      int padding;`;

/** An answer from an empty index must be the final one, and must have parsed all sources but those named `idle`. */
async function checkEarly(markup: string, ask = references, name?: string) {
  const fixture = new Fixture(markup.trimEnd() + PADDING);
  const addFlags = ["-include", join(fixture.root, "padding.h")];
  const started = startProject(fixture, { onDemand: true, settings: { jobs: 1, addFlags } });
  const subject = name === undefined ? fixture.cursor : { name };
  const early = await ask(started.workspace, subject);
  const parsed = await parsedBy(started);
  await started.workspace.query({ needs: "project" }, () => {});
  expect(early).toEqual(await ask(started.workspace, subject));
  expect(parsed).toEqual((await parsedBy(started)).filter((file) => !file.startsWith("idle")));
}

describe("references pull in", () => {
  test("the units that spell the name, and one includer of each header that does", () =>
    checkEarly(
      `
      //- api.h
      int run(void);
      //- extra.h
      #include "api.h"
      static inline int twice(void) { return run() + run(); }
      //- run.c
      #include "api.h"
      int run(void) { return 1; }
      //- extra.c
      #include "extra.h"
      //- attribute.c
      int other(void) __attribute__((weakref("run")));
      //- idle-includer.c
      #include "extra.h"
      #include <stddef.h>
      //- idle-comment.c
      #include "api.h"
      /* run */ const char *running = "do not run";
      `,
      references,
      "run",
    ));

  test("the users of macros that lead to it, also from flags and system headers", () =>
    checkEarly(`
      //- main.c
      void $0report(int);
      //- log.h
      void report(int);
      #define LOG(x) report(x)
      #define WARN() LOG(1)
      //- nested.c
      #include "log.h"
      void f(void) { WARN(); }
      //- flag.c -DTELL=report -include log.h
      void g(void) { TELL(2); }
      //- ../sdk/sdk.h
      #define SDK_FAIL() report(3)
      //- system.c -isystem ../sdk
      #include <sdk.h>
      #include "log.h"
      void h(void) { SDK_FAIL(); }
      //- idle-own-macro.c
      #define WARN() 0
      int i = WARN();
    `));

  test("the calls that paste it", () =>
    checkEarly(`
      //- main.c
      #include "paste.h"
      void $0uart_isr(void);
      //- paste.h
      #define CAT_(a, b) a##b
      #define CAT(a, b) CAT_(a, b)
      #define JOIN CAT
      #define ISR(name) name##_isr
      #define PORT uart
      #define PORTS(X) X(spi) X(uart)
      #define CALL_1(x) CAT(ua, rt_isr)()
      #define CALL(n) CAT(CALL_, n)(0)
      void ISR(spi)(void), CAT(PORT, _isr)(void);
      //- direct.c
      #include "paste.h"
      void ISR(uart)(void) {}
      //- alias.c
      #include "paste.h"
      void f(void) { JOIN(PORT, _isr)(); }
      //- list.c
      #include "paste.h"
      #define RUN(port) port##_isr();
      void g(void) { PORTS(RUN) }
      //- macro-name.c
      #include "paste.h"
      void h(void) { CALL(1); }
      //- idle.c
      #include "paste.h"
      void i(void) { ISR(spi)(); CAT(spi_, isr)(); }
    `));

  test("an includer for each branch of a header, computed includes too", () =>
    checkEarly(`
      //- main.c
      #include "api.h"
      void $0run(void);
      //- api.h
      void run(void);
      #if MODE == 2
      static inline void fast(void) { run(); }
      #endif
      //- fast.c -DMODE=2 -DHEADER='"api.h"'
      #include HEADER
      //- idle.c -DMODE=1
      #include "api.h"
    `));

  test("each includer that gives a header another meaning", () =>
    checkEarly(`
      //- types.h
      struct cat { int legs; };
      struct dog { int legs; };
      //- count.h
      static int count(PET *pet) { return pet->legs; }
      //- count-alias.h
      static int count(animal *pet) { return pet->legs; }
      //- main.c
      #include "types.h"
      #define PET struct cat
      typedef struct cat animal;
      #include "count.h"
      #define count other
      #include "count-alias.h"
      int f(struct dog *dog) { return dog->$0legs; }
      //- macro.c
      #include "types.h"
      #define PET struct dog
      #include "count.h"
      //- alias.c
      #include "types.h"
      typedef struct dog animal;
      #include "count-alias.h"
      //- idle.c
      #include "types.h"
    `));

  test("a unit that includes the source of a static", () =>
    checkEarly(`
      //- main.c
      static int $0helper(void) { return 1; }
      //- test.c
      #include "main.c"
      int check(void) { return helper(); }
      //- idle.c
      static int helper(void) { return 2; }
    `));

  test.each(["$0Size(int);", "$0operator int();", "Size $0operator+(Size);", "$0~Size();"])(
    "every unit that can see %s",
    (member) =>
      checkEarly(`
        //- size.h
        struct Size {
          ${["Size(int);", "operator int();", "Size operator+(Size);", "~Size();"].map((one) => (one === member.replace("$0", "") ? member : one)).join(" ")}
        };
        Size *make(Size);
        //- size.cpp
        #include "size.h"
        //- user.cpp
        #include "size.h"
        int f() { auto made = make(1); delete made; return *made + *made; }
        //- idle.cpp
        int unrelated;
      `),
  );

  test("every includer of a template that a macro's body holds", () =>
    checkEarly(`
      //- make.h
      #define MAKE(name) struct name { template <class T> int get(T box) { return box.$0size(); } };
      MAKE(Getter)
      //- a.cpp
      #include "make.h"
      //- b.cpp
      #include "make.h"
      struct Box { int size(); };
      int n = Getter().get(Box());
    `));

  test("the units that instantiate a template which names it", () =>
    checkEarly(`
      //- shapes.h
      struct Circle { void draw(); };
      template <class T> void paint(T shape) { shape.draw(); }
      //- circle.cpp
      #include "shapes.h"
      void Circle::$0draw() {}
      //- user.cpp
      #include "shapes.h"
      void f() { paint(Circle()); }
      //- idle.cpp
      int unrelated;
    `));

  test("classes that derive by way of an alias", () =>
    checkEarly(
      `
      //- base.h
      struct $0Base {};
      using Parent = Base;
      Base make();
      //- base.cpp
      #include "base.h"
      //- alias.cpp
      #include "base.h"
      struct A : Parent {};
      //- deduced.cpp
      #include "base.h"
      struct B : decltype(make()) {};
      //- idle.cpp
      #include "base.h"
      Parent parent;
      `,
      (workspace, at) => workspace.subtypes(at),
    ));

  test("a unit that reads what cannot be scanned", () =>
    checkEarly(`
      //- main.c
      void $0run(void);
      //- hidden.h
      void run(void);
      //- computed.c
      #if __has_builtin(__builtin_expect)
      #define HEADER "hidden.h"
      #else
      #define HEADER "none.h"
      #endif
      #include HEADER
      //- idle.c
      int unrelated;
    `));
});

describe("other questions pull in", () => {
  const HOOK = `
    //- main.c
    #include "hook.h"
    int main(void) { return $0hook(); }
    //- hook.h
    int hook(void);
    //- weak.c
    __attribute__((weak)) int hook(void) { return 0; }
  `;

  test("each definition, and no mere user", () =>
    checkEarly(
      `${HOOK}
    //- strong.c
    #define DEFINE(name) int name(void)
    DEFINE(hook) { return 1; }
    //- idle.c
    #include "hook.h"
    int (*table[])(void) = { hook };
    int f(void) { hook(); return 1 + hook(); }
      `,
      definition,
    ));

  test("for a person's hover, only a declaration with a comment", async () => {
    const fixture = new Fixture(`${HOOK}
    //- told.c
    /** Runs at the start. */
    int hook(void) { return 1; }
    `);
    const started = startProject(fixture, { onDemand: true });
    const hover = () => started.workspace.hover(fixture.cursor, "plaintext", PERSON);
    let answer = await hover();
    // It waits only briefly, and what it has asked for goes on.
    while (answer.incomplete) answer = await hover();
    expect(answer.value.text).toContain("Runs at the start.");
    expect(await parsedBy(started)).toEqual(["main.c", "told.c"]);
  });

  test("overrides", () =>
    checkEarly(
      `
      //- shape.h
      struct Shape { virtual int $0area() = 0; };
      //- shape.cpp
      #include "shape.h"
      //- square.cpp
      #include "shape.h"
      struct Square : Shape { int area() override { return 4; } };
      //- idle.cpp
      #include "shape.h"
      int f(Shape *shape) { return shape->area(); }
      `,
      (workspace, at) => workspace.implementations(at),
    ));

  test("the units that may instantiate a mixin", async () => {
    const markup = `
      //- sink.h
      struct Sink { virtual void $0log(); };
      //- loud.h
      template <class T> struct Loud : T { void log() {} };
      //- a.cpp
      #include "sink.h"
      #include "loud.h"
      //- user.cpp
      #include "sink.h"
      #include "loud.h"
      Loud<Sink> loud;
      //- idle.cpp
      #include "sink.h"
    `;
    await checkEarly(markup, (workspace, at) => workspace.implementations(at));
    await checkEarly(markup.replace("$0", "").replace("{ void log", "{ void $0log"));
  });

  test("the units that store, pass and call a function through pointers", async () => {
    const markup = `
      //- ops.h
      struct ops { int (*read)(void); };
      typedef struct { int id; struct ops ops; } driver;
      void install(int (*given)(void));
      //- load.c
      #include "ops.h"
      int $0load(struct ops *o) { return o->read(); }
      //- listed.c
      #include "ops.h"
      static int listed(void) { return 0; }
      driver disk = { 1, { listed } };
      //- install.c
      #include "ops.h"
      struct ops current;
      void install(int (*given)(void)) { current.read = given; }
      //- passed.c
      #include "ops.h"
      static int passed(void) { return 0; }
      void start(void) { install(passed); }
      //- idle.c
      #include "ops.h"
    `;
    await checkEarly(markup, (workspace, at) => workspace.callees(at));
    await checkEarly(
      markup.replace("$0", "").replace("int passed", "int $0passed").replace("listed.c", "idle-list.c"),
      (workspace, at) => workspace.callers(at),
    );
  });

  test("every includer of a header", () =>
    checkEarly(`
      //- api.h
      #pragma $0once
      //- outer.h
      #include "api.h"
      //- a.c
      #include "api.h"
      //- b.c
      #include "outer.h"
      //- idle.c
      int unrelated;
    `));

  test("the definitions of callees and of a type", async () => {
    const markup = `
      //- main.c
      struct file *open_file(void);
      void $0start(void) { open_file(); }
      //- file.c
      struct file { int id; };
      struct file *open_file(void) { return 0; }
      //- idle.c
      struct file *kept;
    `;
    await checkEarly(markup, (workspace, at) => workspace.callees(at));
    await checkEarly(markup.replace("$0start", "start").replace("{ open_", "{ $0open_"), (workspace, at) =>
      workspace.typeDefinition(at),
    );
  });

  test("for a rename, the units that have the new name", () =>
    checkEarly(
      `
      //- main.c
      int $0old(void) { return 0; }
      //- clash.c
      int taken(void) { return 1; }
      //- idle.c
      int unrelated;
      `,
      (workspace, at) =>
        workspace.rename(at as never, "taken").then(
          () => expect.unreachable(),
          ({ message }) => ({ value: message }),
        ),
    ));

  test("for a symbol search, the units that spell the query, and it says that it is incomplete", async () => {
    const fixture = new Fixture(`
      //- parse.c
      int parse_header(void) { return 0; }
      //- idle.c
      int unrelated;
    `);
    const started = startProject(fixture, { onDemand: true });
    const search = () => started.workspace.search("se_Head", PERSON);
    let answer = await search();
    while (answer.value.length === 0) answer = await search();
    expect(answer).toMatchObject({
      value: [{ name: "parse_header" }],
      incomplete: expect.stringMatching(/^1 of 2/),
    });
  });
});

test("after a header is saved, a question waits for the units whose facts it can have changed", async () => {
  const fixture = new Fixture(`
    //- log.h
    void «loud»(void), quiet(void);
    #define LOG() loud()
    //- loud.c
    #include "log.h"
    void «$0loud»(void) {}
    //- user.c
    #include "log.h"
    void f(void) { LOG(); }
    //- idle.c
    #include "log.h"
  `);
  await (await openProject(fixture)).project.stop();
  fixture.write("log.h", "void loud(void), quiet(void);\n#define LOG() quiet()\n");
  const started = startProject(fixture, { onDemand: true });
  const { value } = await started.workspace.references(fixture.cursor, { includeDeclaration: true });
  expect(value.map((place) => fixture.show(place)).sort()).toEqual(
    fixture.marks.map((mark) => fixture.show(mark)).sort(),
  );
  expect(await parsedBy(started)).toEqual(["loud.c", "user.c"]);
});

test("a pending file that changes after the scan is scanned again", async () => {
  const fixture = new Fixture(`
    //- main.c
    void $0run(void) {}
    //- late.c
    int unrelated;
  `);
  const { workspace } = startProject(fixture, { onDemand: true });
  const count = async () =>
    (await workspace.references(fixture.cursor, { includeDeclaration: true })).value.length;
  expect(await count()).toBe(1);
  fixture.write("late.c", "void run(void);\n");
  expect(await count()).toBe(2);
});

test("a needed unit takes the place of a background parse, which is then done again", async () => {
  const fixture = new Fixture(`
    //- slow.c
    #include "pipe.h"
    //- empty.h
    //- run.c
    void run(void) {}
  `);
  const pipe = fixture.makePipe("pipe.h");
  const { project, workspace, problems } = startProject(fixture, { settings: { jobs: 1 } });
  const writer = await pipe.openedByReader();
  pipe.replaceWith("empty.h");
  expect((await workspace.references({ name: "run" }, { includeDeclaration: true })).value).toHaveLength(1);
  const { store } = (await indexed(project)).cache;
  await writer.close();
  expect(store.units().map(({ failure }) => failure)).toEqual([undefined, undefined]);
  expect(problems).toEqual([]);
});
