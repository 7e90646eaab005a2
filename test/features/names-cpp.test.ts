import { describe, expect, test } from "vitest";
import { checkDefinition, checkReferences, inEveryState } from "../support/checks.js";

describe("references", () => {
  test("of one overload", () =>
    checkReferences(`
      //- print.h
      void «print»(int);
      void print(double);
      //- main.cpp
      #include "print.h"
      void «print»(int) { «print»(1); print(1.5); }
    `));

  test("of a template whose declarations name their parameters differently", () =>
    checkReferences(`
      //- a.cpp
      template <class F> auto «apply»(F call) -> decltype(call(0));
      template <class F> auto apply(F call) -> decltype(call(0, 0));
      int one(int); int a = «apply»(one);
      //- b.cpp
      template <class Fn> auto «apply»(Fn fn) -> decltype(fn(0)) { return fn(0); }
    `));

  test("of a class, with its constructors' names", () =>
    checkReferences(`
      //- shape.h
      class «Shape»;
      class «Shape» { public: ‹Shape›(); ~‹Shape›(); static int count; };
      //- main.cpp
      #include "shape.h"
      «Shape»::‹Shape›() {}
      struct Circle : «Shape» {};
      «Shape» *make() { «Shape»::count++; return new «Shape»(); }
    `));

  test("of a constructor, named or not", () =>
    checkReferences(`
      //- main.cpp
      struct Shape { «Shape»(int); Shape(double); };
      Shape::«Shape»(int) {}
      Shape ‹a›(1), b(1.5);
      Shape *c = new ‹Shape›(2);
    `));

  test("of an operator", () =>
    checkReferences(`
      //- main.cpp
      struct V { V &«operator+=»(V); int operator[](int); };
      void f(V a) { a «+=» a; a.«operator+=»(a); a[1]; }
    `));

  test("of a call operator", () =>
    checkReferences(`
      //- main.cpp
      struct F { int «operator()»(int); };
      int g(F f) { return f«(»1); }
    `));

  test("of a namespace", () =>
    checkReferences(`
      //- main.cpp
      namespace «geo» { int x; }
      namespace «geo»::flat { int y; }
      namespace g = «geo»;
      using namespace «geo»;
      int z = «geo»::x + g::x;
    `));

  test("of a namespace alias", () =>
    checkReferences(`
      //- alias.h
      namespace geo { int x; }
      namespace «g» = geo;
      //- main.cpp
      #include "alias.h"
      int z = «g»::x;
    `));

  test("through a using-declaration", () =>
    checkReferences(`
      //- main.cpp
      namespace geo { int «area»(); }
      using geo::«area»;
      int z = «area»();
    `));

  test("of a typedef through a using-declaration", () =>
    checkReferences(`
      //- main.cpp
      typedef int «length»;
      namespace geo { using ::«length»; }
      geo::«length» z;
    `));

  test("of a template's member, whatever the arguments", () =>
    checkReferences(`
      //- box.h
      template <class T> struct Box { T «get»() const; T twice() { return «get»() * 2; } };
      template <class T> T Box<T>::«get»() const { return {}; }
      //- main.cpp
      #include "box.h"
      int a = Box<int>().«get»();
      float b = Box<float>().«get»();
    `));

  test("of a template's field", () =>
    checkReferences(`
      //- main.cpp
      template <class T> struct Box { T «value»; Box() : «value»() {} };
      int a = Box<int>().«value»;
    `));

  test("of a class template, with its specialisations", () =>
    checkReferences(`
      //- main.cpp
      template <class T> struct $0«Box» {};
      template <class T> struct «Box»<T *> {};
      template <> struct «Box»<void> {};
      template struct «Box»<char>;
      «Box»<int> a;
    `));

  test("of a template parameter", () =>
    checkReferences(`
      //- main.cpp
      template <class «T», int N> struct Box { «T» all[N]; «T» first() { return «T»(); } };
      template <class T> T other(T);
      Box<int, 2> box;
      int x = box.first();
    `));

  test("of a template parameter that is a value", () =>
    checkReferences(`
      //- main.cpp
      template <int «N»> constexpr int twice = «N» + «N»;
      template <int N> int f() { return N; }
    `));

  test("of an alias template", () =>
    checkReferences(`
      //- main.cpp
      template <class T> using «Ptr» = T *;
      «Ptr»<int> p;
      template <class T> «Ptr»<T> f();
    `));

  test("of a variable template", () =>
    checkReferences(`
      //- main.cpp
      template <class T> constexpr T «pi» = 3;
      int x = «pi»<int>;
      template <class T> T f() { return «pi»<T>; }
    `));

  test("of a concept", () =>
    checkReferences(`
      //- main.cpp
      template <class T> concept «Small» = sizeof(T) < 4;
      template <«Small» T> void a(T);
      template <class T> requires «Small»<T> void b(T);
      void c(«Small» auto);
      static_assert(«Small»<char>);
    `));

  test("of a captured variable", () =>
    checkReferences(`
      //- main.cpp
      int f() { int «n» = 1; return [«n»] { return «n»; }() + [&] { return «n»; }() + [m = «n»] { return m; }(); }
    `));

  test("of an init-capture", () =>
    checkReferences(`
      //- main.cpp
      int f(int n) { return [«n» = n] { return «n»; }(); }
    `));

  test("of a structured binding", () =>
    checkReferences(`
      //- main.cpp
      struct P { int x, y; };
      int f(P p) { auto [«x», y] = p; return «x» + y + p.x; }
    `));

  test("of a scoped enumerator", () =>
    checkReferences(`
      //- main.cpp
      enum class Color { «Red» };
      enum class Wine { Red };
      Color c = Color::«Red»;
      int f() { using enum Color; return int(«Red»); }
    `));

  test("of an operator that C++20 rewrites a comparison to", () =>
    checkReferences(`
      //- main.cpp
      struct V { bool «operator==»(const V &) const; int operator<=>(const V &) const; };
      bool f(V a, V b) { return a «==» b || a «!=» b || a < b; }
    `));

  test("of a three-way comparison", () =>
    checkReferences(`
      //- main.cpp
      struct V { int «operator<=>»(const V &) const; };
      bool f(V a, V b) { return a «<» b || a«>=»b || 1 < 2; }
    `));

  test("of a lambda's template parameter", () =>
    checkReferences(`
      //- main.cpp
      auto f = []<class «Q»>(«Q» q) { «Q» r; return r; };
    `));

  test("of an enum through using enum", () =>
    checkReferences(`
      //- main.cpp
      namespace lib { enum class «Mode» { On }; }
      using enum lib::«Mode»;
    `));

  test.each([
    ["int A::*", "int B::*", "&A::x", "&B::x"],
    ["void (*)()", "void (*)() noexcept", "may_throw", "quiet"],
  ])("of overloads for %s and %s", (first, second, one, other) =>
    checkReferences(`
      //- main.cpp
      struct A { int x; }; struct B { int x; };
      void may_throw(), quiet() noexcept;
      void «take»(${first});
      void take(${second});
      void f() { «take»(${one}); take(${other}); }
    `),
  );

  test.each(["twice", "x", "LOW"])("of %s, in a header that C and C++ share", (name) =>
    checkReferences(
      `
      //- shared.h
      #ifdef __cplusplus
      extern "C" {
      #endif
      static inline int twice(int n) { return 2 * n; }
      struct outer { struct inner { int x; } in; enum level { LOW } l; };
      #ifdef __cplusplus
      }
      #endif
      //- a.c
      #include "shared.h"
      int a(struct outer o) { return twice(o.in.x) + LOW; }
      //- b.cpp
      #include "shared.h"
      int b(outer o) { return twice(o.in.x) + outer::LOW; }
      `.replaceAll(new RegExp(`\\b${name}\\b`, "g"), `«${name}»`),
    ),
  );

  test("of a template that differs in decltype alone, whatever came before it", () =>
    checkReferences(`
      //- pick.h
      template <class T> auto «pick»(T t) -> decltype(t.foo());
      template <class T> auto pick(T t) -> decltype(t.bar());
      struct Foo { int foo(); };
      //- a.cpp
      #include "pick.h"
      int a = «pick»(Foo());
      //- b.cpp
      template <class U> auto earlier(U other) -> decltype(other.foo());
      #include "pick.h"
      int b = «pick»(Foo());
    `));

  test("of a friend", () =>
    checkReferences(`
      //- main.cpp
      class Key { friend void «open»(Key); };
      void «open»(Key) {}
      void f() { «open»(Key()); }
    `));
});

describe("definition", () => {
  test("a construction leads to the constructor and the class", () =>
    checkDefinition(`
      //- main.cpp
      struct «2|Shape» { Shape(int); };
      Shape::«1|Shape»(int) {}
      Shape s = $0Shape(1);
    `));

  test("a destructor's name leads to its definition", () =>
    checkDefinition(`
      //- main.cpp
      struct Shape { ~Sh$0ape(); };
      Shape::«~Shape»() {}
    `));

  test("a name behind `template` is looked up in what stands before that", () =>
    checkDefinition(`
      //- main.cpp
      template <class T> int get();
      template <class T> struct Box { template <class U> U «get»() { return U(); } };
      template <class T> int open(Box<T> box) { return box.template $0get<int>(); }
    `));

  test("auto leads to the deduced type", () =>
    checkDefinition(`
      //- main.cpp
      struct «Shape» {};
      Shape *make();
      const au$0to *s = make();
    `));

  test("override leads to the base's method", () =>
    checkDefinition(`
      //- main.cpp
      struct Shape { virtual int «area»() = 0; };
      struct Circle : Shape { int area() over$0ride; };
    `));

  test("a pure virtual method leads to its overrides", () =>
    checkDefinition(`
      //- main.cpp
      struct Shape { virtual int $0area() = 0; };
      struct Circle : Shape { int «area»() override { return 3; } };
    `));

  test("a member of the standard library leads into its header", () =>
    inEveryState(
      `
      //- main.cpp
      #include <vector>
      void f(std::vector<int> &all) { all.$0reserve(2); }
      `,
      async (workspace, { cursor }) => {
        const [definition] = (await workspace.definition(cursor)).value;
        expect(definition.path).toMatch(/vector/);
        // From there on, names inside the library resolve too.
        const [declaration] = (
          await workspace.declaration({ path: definition.path, position: definition.range.start })
        ).value;
        expect(declaration.path).toMatch(/vector/);
      },
    ));
});
