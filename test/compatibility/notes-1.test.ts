import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openProject } from "../hosts/project.js";
import { Fixture } from "../support/fixture.js";

// notes-1/notes.jsonl is a file of version 1, and never changes.
test("notes of version 1 are still found at their symbols", async () => {
  const fixture = new Fixture(`
    //- a.cpp
    namespace geo {
    void scale(int by) {}
    void scale(const char *name, int (*step)(int), double range[2] = nullptr) {}
    struct Box { int size();
      int size() const; };
    template <class T> struct Rule {};
    template <> struct Rule<int> {};
    }
    static int helper(void) { return 0; }
    //- b.c
    #include <stddef.h>
    #define LIMIT 1
    static size_t helper(void) { return LIMIT; }
  `);
  fixture.write(".clindex/notes.jsonl", readFileSync(new URL("notes-1/notes.jsonl", import.meta.url)));
  const notes = await (await openProject(fixture)).notes();
  const at = (name: string, line: number, column: number) => ({ path: fixture.path(name), line, column });
  expect(notes.toSorted((a, b) => a.id.localeCompare(b.id))).toMatchObject([
    { symbol: "size_t", isGone: false },
    {
      ...at("a.cpp", 3, 6),
      author: "ci",
      date: "2026-12-24",
      tags: ["reviewed", "favourite"],
      text: 'Two lines,\nwith "quotes" and é.',
    },
    at("a.cpp", 2, 16),
    at("a.cpp", 5, 7),
    at("a.cpp", 7, 20),
    at("b.c", 3, 15),
    at("b.c", 2, 9),
    { symbol: "removed", isGone: true },
  ]);
});
