import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { checkDefinition, checkReferences, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const CONFIRMED_ONLY = { settings: { inactiveCode: false } };

describe("configurations", () => {
  test("references hold the uses of each", () =>
    checkReferences(
      `
      //- main.c | -DFAST
      void «run»(int);
      void f(void) {
      #ifdef FAST
        «run»(1);
      #else
        «run»(2);
      #endif
      }
      `,
      CONFIRMED_ONLY,
    ));

  test("the chosen one's definition comes first", async () => {
    const fixture = new Fixture(`
      //- main.c | -DFAST
      #ifdef FAST
      int step(void) { return 2; }
      #else
      int step(void) { return 1; }
      #endif
      int main(void) { return $0step(); }
    `);
    const { project, workspace } = await openProject(fixture);
    const lines = async () =>
      (await workspace.definition(fixture.cursor)).value.map(({ range }) => range.start.line);
    expect(await lines()).toEqual([3, 1]);
    const { path } = fixture.cursor;
    await project.chooseConfiguration(path, (await project.engine()).contexts.configurationsOf(path)[1]);
    expect(await lines()).toEqual([1, 3]);
  });
});

describe("files that need their includer", () => {
  async function errorsIn(markup: string, edit = (text: string) => text) {
    const fixture = new Fixture(markup);
    const { project } = await openProject(fixture);
    const { path } = fixture.cursor;
    project.openDocument(path, fixture.texts.get(path));
    const [, before] = await once(project, "diagnostics");
    project.changeDocument(path, edit(fixture.texts.get(path)));
    const [, after] = await once(project, "diagnostics");
    return [before, after].map((all) =>
      all.map(({ message, range }) => `${range.start.line + 1}: ${message}`),
    );
  }

  test("a header has the flags of a file that includes it, also outside the project", () =>
    checkDefinition(`
      //- ../sdk/api.h
      #if LEVEL == 2
      typedef long «word»;
      #else
      typedef short word;
      #endif
      $0word read_word(void);
      //- near.c -DLEVEL=1
      int unrelated;
      //- far/away/user.c -DLEVEL=2 -I../sdk
      #include <api.h>
    `));

  test("a header that is not self-contained navigates", () =>
    checkDefinition(`
      //- types.h
      struct point { int «x»; };
      //- user.h
      static inline int x_of(struct point *p) { return p->$0x; }
      //- main.c
      #include "types.h"
      #include "user.h"
    `));

  test("a header sees the macros that its includer defines", () =>
    checkDefinition(`
      //- lib.h
      #ifdef LIB_IMPLEMENTATION
      struct state { int «depth»; };
      struct other { int depth; };
      #define STATE ((struct state *)0)
      int depth(void) { return STATE[0].$0depth; }
      #endif
      //- main.c
      #define LIB_IMPLEMENTATION
      #include "lib.h"
    `));

  test("a fragment in the middle of a function sees its locals", () =>
    checkReferences(`
      //- steps.inc
      «total» += 2;
      //- main.c
      int main(void) {
        int «total» = 0;
      #include "steps.inc"
        return «total»;
      }
    `));

  test("a source of a unity build sees the statics before it", () =>
    checkReferences(`
      //- a.c unbuilt
      static int «helper»(void) { return 1; }
      //- b.c unbuilt
      int b(void) { return «helper»(); }
      //- all.c
      #include "a.c"
      #include "b.c"
    `));

  test("a fragment has only its own errors, also while it is edited", async () => {
    const errors = await errorsIn(
      `
      //- steps.inc
      $0total += 2;
      //- main.c
      int main(void) {
        int total = 0;
      #include "steps.inc"
        return total;
      }
      `,
      (text) => `${text}totl++;\n`,
    );
    expect(errors).toEqual([[], ["2: use of undeclared identifier 'totl'; did you mean 'total'?"]]);
  });

  test("a header has no complaints about being a header", async () => {
    const errors = await errorsIn(
      `
      //- util.h
      #pragma once
      $0static inline int one(void) { return 1; }
      static const int limit = 2;
      //- main.c -Wall
      #include "util.h"
      `,
      (text) => `${text}int two(void);\n`,
    );
    expect(errors).toEqual([[], []]);
  });

  test("an error in an included file shows on the include", async () => {
    const [errors] = await errorsIn(`
      //- inner.h
      unknown_t x;
      //- outer.h
      #include "inner.h"
      //- main.c
      // first
      $0#include "outer.h"
    `);
    expect(errors).toEqual(["2: In included file: unknown type name 'unknown_t'"]);
  });
});

describe("inactive code", () => {
  const USES = `
    //- log.h
    void «1|flush»(void);
    //- main.c
    #include "log.h"
    struct sink { void (*flush)(void); };
    #ifdef _NEVER
    struct pipe { int flush; };
    void a(struct sink *s) { «2|flush»(); s->flush(); }
    void b(int flush) { if (flush) return; }
    void c(void) { { long x, *flush = 0; use(flush); } «2|flush»(); }
    void d(void) { /* flush */ puts("flush"); struct sink s = { .flush = «2|flush» }; goto flush; flush: ; }
    #endif
    void e(void) { «1|flush»(); }
  `;

  test("its uses come after the confirmed ones, without locals and fields of that name", () =>
    checkReferences(USES));

  test("a setting leaves them out", () => checkReferences(USES.replace(/«2\|(\w+)»/g, "$1"), CONFIRMED_ONLY));

  test("it leads to a definition in another file", () =>
    checkDefinition(`
      //- log.c
      void «flush»(void) {}
      //- main.c
      #if 0
      #include "log.h"
      void a(void) { $0flush(); }
      #endif
    `));

  test("it uses the locals of the function around it", () =>
    checkReferences(`
      //- main.c
      int count;
      int f(int «count») {
      #if 0
        print(«count»);
      #endif
        return «count»;
      }
    `));

  test("a field is known by the type of what it is taken from", () =>
    checkReferences(`
      //- main.c
      typedef struct point { int «x»; } point;
      struct other { int x; struct point inner; };
      #if 0
      int f(point *p, struct other o) { return p->«x» + o.x + o.inner.«x»; }
      #endif
    `));

  test("a function that only it defines can be reached", () =>
    checkDefinition(`
      //- main.c
      #ifdef _WIN32
      static int «open_pipe»(void) { return 1; }
      int f(void) { return $0open_pipe(); }
      #endif
    `));

  test("a name in reach beats a macro that only other files see", () =>
    checkDefinition(`
      //- compat.h
      #define flag int
      //- other.c
      #include "compat.h"
      //- main.c
      typedef char «flag»;
      #if 0
      $0flag f(void);
      #endif
    `));

  test("a field that only it declares can be reached", () =>
    checkDefinition(`
      //- main.c
      struct event {
      #ifdef _NEVER
        long «cookie»;
      #endif
      };
      #ifdef _NEVER
      long f(struct event *e) { return e->$0cookie; }
      #endif
    `));

  test("a static of another file is not meant", () =>
    checkReferences(`
      //- a.c
      static int «helper»(void) { return «helper»(); }
      //- b.c
      #if 0
      int b(void) { return helper(); }
      #endif
    `));

  test("a member needs code of its own class, by this or not", () =>
    checkReferences(`
      //- main.cpp
      struct Socket { int «fd»; void close(); };
      struct File { int fd; };
      Socket *connect();
      #ifdef _WIN32
      void Socket::close() { this->«fd» = 0; «fd» = 1; }
      class Pipe { int fd; void close() { fd = 2; this->fd = 3; } };
      void f() { auto s = connect(); s->«fd» = 4; Socket t = { .«fd» = 5 }; File u = { .fd = 6 }; }
      #endif
    `));

  test("a method is known by its class", () =>
    checkReferences(`
      //- main.cpp
      struct A { void «run»(); void go(); };
      struct B { void run(); };
      void A::go() {
      #if 0
        «run»();
        B b; b.run();
        A a; a.«run»();
      #endif
      }
    `));
});
