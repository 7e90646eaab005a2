import { expect, test } from "vitest";
import type { Answer } from "../../bench/compare/ask.js";
import { differencesOf, figuresOf } from "../../bench/compare/differences.js";

function answer(definitions: string[], references: string[], error?: string): Answer {
  const position = { line: 0, character: 0 };
  return {
    identifier: { name: "area", file: "a.c", language: "c", position },
    definitions,
    references,
    error,
  };
}

const wordAt = (place: string) => (place.startsWith("macro.c") ? "CALL_AREA" : "area");
const clangd = answer(["a.c:1:5"], ["a.c:1:5", "b.c:2:1", "macro.c:3:1"]);

test.each<[string, Answer, string[]]>([
  ["the same in another order", answer(clangd.definitions, clangd.references.toReversed()), []],
  ["nothing", answer([], []), ["definition-none", "references-none"]],
  ["an error", answer([], [], "crashed"), ["error"]],
  ["another column", answer(["a.c:1:1"], clangd.references), ["definition-column"]],
  ["another line", answer(["a.c:11:5"], clangd.references), ["definition-other"]],
  [
    "more",
    answer(["z.c:1:5", "a.c:1:5"], [...clangd.references, "z.c:1:5"]),
    ["definition-extra", "references-extra"],
  ],
  [
    "fewer",
    answer(clangd.definitions, ["a.c:1:5"]),
    ["references-missing-name", "references-missing-indirect"],
  ],
])("giving %s is told apart", (_, ours, kinds) => {
  expect(differencesOf(clangd, ours, wordAt).map(({ kind }) => kind)).toEqual(kinds);
});

test("one missing place or an error fails an identifier, and a further place does not", () => {
  const ours = [
    answer(["z.c:1:5", "a.c:1:5"], [...clangd.references, "z.c:1:5"]),
    answer(clangd.definitions, clangd.references.slice(1)),
    answer(clangd.definitions, clangd.references.slice(0, 2)),
    answer(["a.c:1:1"], clangd.references),
    answer(clangd.definitions, clangd.references, "incomplete"),
  ];
  expect(figuresOf(Array(5).fill(clangd), ours)).toEqual({ asked: 5, definition: 3, references: 2, both: 1 });
});
