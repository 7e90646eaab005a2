import { describe, expect, test } from "vitest";
import { Role } from "../../server/src/base/facts.js";
import { checkDefinition, checkReferences, inEveryState } from "../support/checks.js";

describe("calls through template parameters", () => {
  const DRAW = `
    //- draw.h
    struct Circle { void «draw»() {} };
    struct Square { void «draw»() {} };
    struct Unused { void draw() {} };
    template <class T> void show(T shape) { shape.$0draw(); }
    //- a.cpp
    #include "draw.h"
    void a() { show(Circle()); }
    //- b.cpp
    #include "draw.h"
    void b() { show(Square()); }
  `;

  test("lead to the members that instantiations call", () => checkDefinition(DRAW));

  test("are references to those", () =>
    checkReferences(
      DRAW.replace("«draw»", "$0«draw»")
        .replace("Square { void «draw»", "Square { void draw")
        .replace(".$0draw", ".«draw»"),
    ));

  test("are no references to others", () =>
    checkReferences(DRAW.replace(/[«»]|\$0/g, "").replace("Unused { void draw", "Unused { void «draw»")));

  test("in a generic lambda", () =>
    checkReferences(`
      //- main.cpp
      struct Circle { int «area»() const; };
      struct Square { int area() const; };
      int f() { return [](const auto &shape) { return shape.«area»(); }(Circle()); }
    `));
});

describe("constructors and destructors", () => {
  test("the library's factories refer to the constructor that they reach", () =>
    checkReferences(`
      //- main.cpp
      #include <memory>
      #include <vector>
      struct Shape { $0«Shape»(int, int); Shape(double); };
      void f(std::vector<Shape> &all) {
        std::«make_unique»<Shape>(1, 2);
        std::«make_shared»<Shape>(1, 2);
        all.«emplace_back»(1, 2);
        std::make_unique<Shape>(1.5);
        all.emplace_back(1.5);
      }
    `));

  test("so do the project's own", () =>
    checkReferences(`
      //- main.cpp
      struct Shape { $0«Shape»(int); Shape(double); };
      template <class T, class... A> T *create(A &&...a) { return new «T»(static_cast<A &&>(a)...); }
      template <class T, class... A> T *logged(A &&...a) { return create<T>(a...); }
      void f() { «logged»<Shape>(1); logged<Shape>(1.5); }
    `));

  test("a factory's call offers the constructor", () =>
    checkDefinition(`
      //- main.cpp
      struct Shape { «2|Shape»(int) {} };
      template <class T> T «1|make»(int size) { return T(size); }
      Shape s = $0make<Shape>(1);
    `));

  test("a function is no factory of what its body merely makes", () =>
    checkReferences(`
      //- main.cpp
      struct Shape { $0«Shape»(int = 0); };
      void take(Shape);
      template <class... A> void print(Shape &, A... a) { take(‹a›...); }
      template <class T> void fill(int n) { ‹T›(n + 1); ‹T›(); }
      template <class T> T seven() { return ‹T›(7); }
      template <class T> T *blank() { return new ‹T›(); }
      void f(Shape &s) { print(s, 1); fill<Shape>(1); seven<Shape>(); «blank»<Shape>(); }
    `));

  test("delete refers to the destructor", () =>
    checkReferences(`
      //- main.cpp
      struct Shape { «~Shape»(); };
      void f(Shape *one, Shape *many, int *plain) { «delete» one; «delete»[] many; delete plain; }
    `));
});

test("an override's references hold the calls through its bases", () =>
  checkReferences(
    `
    //- main.cpp
    struct Shape { virtual int area(); };
    struct Round : Shape { int area() override; };
    struct Circle : Round { int $0area() override { return Shape::area(); } };
    struct Square : Shape { int area() override; };
    int f(Shape &s, Round *r, Circle c, Square q) { return s.«area»() + r->«area»() + c.«area»() + q.area(); }
    `,
    { includeDeclaration: false },
  ));

describe("attributes", () => {
  test("cleanup refers to its function", () =>
    checkReferences(`
      //- main.c
      static void «release»(int *p) {}
      #define AUTO __attribute__((cleanup(«release»)))
      void f(void) { int a __attribute__((cleanup(«release»))) = 0; ‹AUTO› int ‹b› = 0; }
    `));

  test("alias refers to its target", () =>
    checkReferences(`
      //- main.c
      void «fallback»(void) {}
      #define ALIAS(target) __attribute__((weak, alias(#target)))
      void on_timer(void) __attribute__((alias("«fallback»")));
      void on_fault(void) ALIAS(«fallback»);
    `));
});

test("every use has its role and its function", () =>
  inEveryState(
    `
    //- main.cpp
    int $0total;
    namespace app {
    int read() { return total; }
    void write() { total = 1; }
    void both() { total += 2; }
    int *address() { return &total; }
    }
    `,
    async (workspace, { cursor }) => {
      const { value } = await workspace.references(cursor, {
        includeDeclaration: false,
        withContainers: true,
      });
      expect(value.map(({ roles, container }) => [container, roles])).toEqual([
        ["app::read", Role.Read],
        ["app::write", Role.Write],
        ["app::both", Role.Read | Role.Write],
        ["app::address", Role.Address],
      ]);
    },
  ));

test("to write a part is to write the whole, but not through a pointer", () =>
  inEveryState(
    `
    //- main.c
    struct pair { int x, *p; } $0all[2];
    void f(void) { all[0].x = 1; ++all[1].x; int *p = &all[0].x, n = all[0].x; all->p[0] = 2; }
    `,
    async (workspace, { cursor }) => {
      const { value } = await workspace.references(cursor, { includeDeclaration: false });
      expect(value.map(({ roles }) => roles)).toEqual([
        Role.Write,
        Role.Write,
        Role.Address,
        Role.Read,
        Role.Read,
      ]);
    },
  ));
