import { expect, test } from "vitest";
import { Role } from "../../server/src/base/facts.js";
import { answersOf } from "../support/answers.js";
import { inEveryState } from "../support/checks.js";

test("a name in a comment leads to its definition if it can mean only that", () =>
  inEveryState(
    `
    //- shop.h
    struct Cart { void pay(); int total(); /* Calls pay once. */ void close(); };
    struct Till { void pay(); };
    void ship(int); void ship(char);
    int weigh(int grams);
    //- shop.cpp
    #include "shop.h"
    int weigh(int grams) { return grams; }
    //- main.cpp
    #include "shop.h"
    // A Cart is passed to weigh(), é Till::pay or Cart#total, but pay and ship are two, and nothing is none.
    /// @param side its length
    int area(int side) { int sum = side; /* Now sum is set. */ return sum; }
    const char *text = "see Cart";
    `,
    async (workspace, fixture, state) => {
      const { definition } = answersOf(workspace, fixture, state);
      await definition("A Ca^rt is", "struct ^Cart");
      await definition("to ^weigh()", "int ^weigh(int grams) {");
      await definition("Till::^pay", "Till { void ^pay");
      await definition("é ^Till::", "struct ^Till");
      await definition("Cart#^total", "int ^total");
      await definition("Calls ^pay", "Cart { void ^pay");
      await definition("@param ^side", "int ^side");
      await definition("Now ^sum", "int ^sum");
      for (const place of ["but ^pay", "and ^ship", "^nothing", "see ^Cart"]) await definition(place);
    },
  ));

test("a function whose parameters were changed in one place still leads to the other", () =>
  inEveryState(
    `
    //- cart.h
    struct Cart {
      void add(int item);
      void put(int); void put(char);
      void drop(int) {} void drop(char);
    };
    void ship(int parcel);
    void send(int);
    inline void weigh(int) {}
    void weigh(char);
    //- send.cpp
    #include "cart.h"
    void send(int) {}
    //- cart.cpp
    #include "cart.h"
    void Cart::add(int item, int count) {}
    void Cart::put(int) {}
    void Cart::put(char, bool) {}
    void ship(long parcel) {}
    void send(double) {}
    `,
    async (workspace, fixture, state) => {
      const { definition, declaration } = answersOf(workspace, fixture, state);
      await definition("Cart::^add", "void ^add");
      await declaration("Cart::^add", "void ^add");
      await definition("void ^add", "Cart::^add");
      await definition("Cart::^put(char", "^put(char)");
      await definition("^ship(long", "^ship(int");
      await definition("^send(double", "^send(double");
      await definition("^weigh(char)", "^weigh(char)");
      await definition("^drop(int)", "^drop(int)");
    },
  ));

test("a member in a template that nothing instantiates has unconfirmed candidates", () =>
  inEveryState(
    `
    //- shop.h
    struct Cart { void checkout(); };
    struct Hotel { void checkout(int nights = 1); };
    //- main.cpp
    #include "shop.h"
    template <class T> void leave(T t) { t.checkout(); }
    auto later = [](auto guest) { guest.checkout(); };
    struct Till {};
    Unknown lost;
    void wrong(Till till) { till.checkout(); }
    `,
    async (workspace, fixture, state) => {
      const { definition, hover } = answersOf(workspace, fixture, state);
      for (const place of [" t.^checkout", "guest.^checkout"])
        await definition(place, "^checkout(); };", "^checkout(int");
      await definition("till.^checkout");
      await hover("^Unknown");
      await hover(" t.^checkout", "// In Cart", "// In Hotel", "Unconfirmed");
      const { value } = await workspace.definition(fixture.find(" t.^checkout"));
      expect(value.map(({ roles }) => roles & Role.Unconfirmed)).toEqual([
        Role.Unconfirmed,
        Role.Unconfirmed,
      ]);
    },
  ));
