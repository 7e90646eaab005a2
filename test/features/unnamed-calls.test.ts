import { expect, test } from "vitest";
import { Role } from "../../server/src/base/facts.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import { inEveryState } from "../support/checks.js";
import type { Fixture } from "../support/fixture.js";

/** The uses of the name at `text`, each as its line and its spelling. */
async function usesAt(workspace: Workspace, fixture: Fixture, text: string) {
  const { value } = await workspace.references(fixture.find(text), { includeDeclaration: false });
  return value.map(({ path, range: { start, end }, roles }) => {
    const word = fixture.texts.get(path).split("\n")[start.line].slice(start.character, end.character);
    return `${fixture.lineOf(start)} ${word}${roles & Role.Unconfirmed ? "?" : ""}`;
  });
}

test("range loops, inherited constructors and literal suffixes are references", () =>
  inEveryState(
    `
    //- main.cpp
    #include "types.h"
    #define EACH(x, all) for (auto x : all)
    void plain(List &list) { for (Pair pair : list) {} }
    void constant(const List &list) { for (auto [x, y] : list) {} }
    void found(ring::Ring ring) { EACH(n, ring) {} for (int n = 0; n ? 1 : 0;) {} }
    void generic(Bag bag) { count(bag); }
    void built() { Heir heir(1); new Last(2.0); }
    Heir converted() { return { 3 }; }
    void passed() { take(4); make<Heir>(5); Wrap<Base> wrap(6.0); }
    auto far = 1.5_km;
    auto text = "a" "b"_id;
    //- types.h
    struct Pair { int x, y; };
    struct List { Pair *begin(); Pair *end(); const Pair *begin() const; const Pair *end() const; };
    namespace ring { struct Ring {}; struct Other {}; int *begin(Ring &), *end(Other &), *end(Ring &); }
    struct Bag { int *begin(), *end(/* bag */); };
    template <class T> void count(T all) { for (auto one : all) {} }
    struct Base { Base(int); Base(double); };
    struct Heir : Base { using Base::Base; };
    struct Last : Heir { using Heir::Heir; };
    template <class T> struct Wrap : T { using T::T; };
    void take(Heir);
    template <class T, class... A> T *make(A... a) { return new T(a...); }
    long double operator""_km(long double);
    int operator""_id(const char *, decltype(sizeof 0));
    `,
    async (workspace, fixture, state) => {
      const expected = {
        "begin(); Pair": ["3 :"],
        "end(); const": ["3 :"],
        "end() const": ["4 :"],
        "end(Ring": ["5 EACH"],
        "end(Other": [],
        "end(/* bag": ["5 :"],
        "Base(int)": ["7 Base", "8 Heir", "7 heir", "8 {", "9 4", "9 make"],
        "Base(double)": ["7 Base", "8 Heir", "7 Last", "9 wrap"],
        'operator""_km': ["10 _km"],
        "_km(long": ["10 _km"],
        'operator""_id': ["11 _id"],
      };
      for (const [text, uses] of Object.entries(expected))
        expect
          .soft((await usesAt(workspace, fixture, text)).sort(), `${state}: ${text}`)
          .toEqual(uses.sort());
      const lines = async (text: string) =>
        (await workspace.definition(fixture.find(text))).value.map(({ range }) =>
          fixture.lineOf(range.start),
        );
      expect.soft(await lines("1.5_^km"), state).toEqual([12]);
      expect.soft(await lines("pair ^: list"), state).toEqual([2, 2]);
    },
  ));

test("the functions that the compiler knows are found in macros like any other", () =>
  inEveryState(
    `
    //- main.c
    #include <stdlib.h>
    #include <string.h>
    #define COLOURS(X) X(red) X(green)
    #define SIZES ENTRY(small) ENTRY(large)
    #define release free
    int colour(const char *s) {
    #define MATCH(name) if (!strcmp(s, #name)) return __builtin_popcount(1);
      COLOURS(MATCH)
      return strcmp(s, "") + __builtin_popcount(2);
    }
    int size(const char *s) {
    #define ENTRY(name) if (strlen(s)) return 1;
      SIZES
    #include "more.def"
      return 0;
    }
    void (*drop)(void *) = release;
    //- more.def
    ENTRY(huge)
    `,
    async (workspace, fixture, state) => {
      const uses = async (text: string) => (await usesAt(workspace, fixture, text)).sort();
      expect.soft(await uses("strcmp"), state).toEqual(["7 strcmp", "8 MATCH", "9 strcmp"]);
      expect.soft(await uses("strlen"), state).toEqual(["1 ENTRY", "12 strlen", "13 SIZES"]);
      expect.soft(await uses("free"), state).toEqual(["17 release", "5 free"]);
      expect
        .soft(await uses("__builtin_popcount(2"), state)
        .toEqual(["7 __builtin_popcount", "8 MATCH", "9 __builtin_popcount"]);
      const { value } = await workspace.callees({ name: "size" });
      expect
        .soft(
          value.map(({ symbol }) => symbol.name),
          state,
        )
        .toEqual(["strlen"]);
    },
  ));
