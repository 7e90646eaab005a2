import { describe, expect, test } from "vitest";
import { checkDeclaration, checkDefinition, checkReferences, openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

describe("definition and declaration", () => {
  test("a call leads to its body in another file", () =>
    checkDefinition(`
      //- area.h
      int area(int side);
      //- area.c
      #include "area.h"
      int «area»(int side) { return side * side; }
      //- main.c
      #include "area.h"
      int main(void) { return ar$0ea(2); }
    `));

  test("a definition leads to the declaration", () =>
    checkDefinition(`
      //- area.h
      int «area»(int side);
      //- area.c
      #include "area.h"
      int $0area(int side) { return side * side; }
    `));

  test("without a definition, the declaration serves", () =>
    checkDefinition(`
      //- main.c
      extern int «limit»;
      int main(void) { return limit$0; }
    `));

  test("the declaration is the prototype", () =>
    checkDeclaration(`
      //- area.h
      int «area»(int side);
      //- area.c
      #include "area.h"
      int area(int side) { return $0area(side - 1); }
    `));

  test("an opaque type leads to the file that defines it", () =>
    checkDefinition(`
      //- list.h
      struct list;
      //- list.c
      #include "list.h"
      struct «list» { int size; };
      //- main.c
      #include "list.h"
      struct $0list *all;
    `));

  test("a type that is never declared leads to its first mention", () =>
    checkDefinition(`
      //- main.c
      struct «handle» *open_it(void);
      void close_it(struct $0handle *);
    `));

  test("an include leads to its file", () =>
    checkDefinition(`
      //- include/area.h
      «»int area(int side);
      //- main.c -Iinclude
      #include <ar$0ea.h>
    `));

  test("half-typed code still navigates", () =>
    checkDefinition(`
      //- main.c
      struct point { int x; };
      int «area»(int side, int other);
      int main(void) {
        struct point p = { .x = 
        if (missing && $0area(p.
    `));

  test("a member of a half-typed expression navigates", () =>
    checkDefinition(`
      //- main.c
      struct point { int «x»; };
      struct other { int x; };
      int main(void) {
        struct point p;
        unknown_t value = p.$0x + ;
      }
    `));

  test("a word in a comment that is no name leads nowhere", () =>
    checkDefinition(`
      //- main.c
      int area; // the si$0ze
    `));
});

describe("references", () => {
  test("of a function, across files", () =>
    checkReferences(`
      //- area.h
      int «area»(int side);
      static inline int twice(int side) { return 2 * «area»(side); }
      //- area.c
      #include "area.h"
      int «area»(int side) { return side * side; }
      //- main.c
      #include "area.h"
      int (*pick)(int) = «area»;
      int main(void) { return «area»(2); }
    `));

  test("without declarations", () =>
    checkReferences(
      `
      //- main.c
      int area(int);
      int $0area(int side) { return «area»(side - 1); }
      `,
      { includeDeclaration: false },
    ));

  test("statics of one name in files of one name are apart", () =>
    checkReferences(`
      //- x/util.c
      static int «helper»(void) { return 1; }
      int x(void) { return «helper»(); }
      //- y/util.c
      static int helper(void) { return 1; }
      int y(void) { return helper(); }
    `));

  test("of a local that hides another", () =>
    checkReferences(`
      //- main.c
      int n;
      int f(int n) {
        for (int «n» = 0; «n» < 3; «n»++) f(«n»);
        return n;
      }
    `));

  test("of a parameter, and not its namesake in the prototype", () =>
    checkReferences(`
      //- main.c
      int f(int side);
      int f(int «side») { return «side» * «side»; }
    `));

  test("of a parameter of a prototype", () =>
    checkReferences(`
      //- main.c
      int f(int «size», int cells[«size»]);
      int g(int size);
    `));

  test("of a field, with designators and offsetof", () =>
    checkReferences(`
      //- point.h
      struct point { union { int «x»; float f; }; int y; };
      struct other { int x; };
      //- main.c
      #include <stddef.h>
      #include "point.h"
      struct point origin = { .«x» = 0 }, all[] = { [1].«x» = 2 };
      struct other o = { .x = 1 };
      int f(struct point *p) { return p->«x» + origin.«x» + offsetof(struct point, «x»); }
    `));

  test("of a typedef, and not the tag of that name", () =>
    checkReferences(`
      //- node.h
      typedef struct node «node»;
      struct node { «node» *next; };
      //- main.c
      #include "node.h"
      «node» *first(void) { return («node» *)sizeof(struct node); }
    `));

  test("of an enumerator of an unnamed enum", () =>
    checkReferences(`
      //- color.h
      enum { RED, «GREEN», LAST = «GREEN» };
      //- a.c
      #include "color.h"
      int a(int c) { switch (c) { case «GREEN»: return 1; } return 0; }
      //- b.c
      #include "color.h"
      int names[] = { [«GREEN»] = 1 };
    `));

  test("of a label", () =>
    checkReferences(`
      //- main.c
      void f(int a) { if (a) goto «out»; void *p = &&«out»; «out»: return; }
      void g(void) { goto out; out: return; }
    `));

  test("of a label in asm goto", () =>
    checkReferences(`
      //- main.c
      void f(void) { asm goto("" :::: «out»); «out»: return; }
    `));

  test("beside accents and emoji", () =>
    checkReferences(`
      //- main.c
      int «größe»;
      int f(void) { return /* é😀 */ «größe» + sizeof "😀" + «größe»; }
    `));

  test("of a function of the standard library", async () => {
    await checkReferences(
      `
      //- main.c
      #include <string.h>
      int f(char *s) { return «strlen»(s) + «strlen»(s + 1); }
      `,
      { includeDeclaration: false },
    );
  });

  test("inside system headers, if a setting asks for them", async () => {
    const fixture = new Fixture("//- main.c\n#include <stdio.h>\n$0FILE *log_file;");
    const count = async (systemReferences: boolean) => {
      const { workspace } = await openProject(fixture, { settings: { systemReferences } });
      return (await workspace.references(fixture.cursor, { includeDeclaration: false })).value.length;
    };
    expect(await count(false)).toBe(1);
    expect(await count(true)).toBeGreaterThan(20);
  });

  test("in Objective-C", () =>
    checkReferences(`
      //- main.m
      @interface Shape
      - (int)«scaledBy»:(int)factor;
      @end
      int f(Shape *shape) { return [shape «scaledBy»:2]; }
    `));
});
