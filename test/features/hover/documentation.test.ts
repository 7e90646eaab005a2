import { describe, expect, test } from "vitest";
import { docBlocks } from "../../../server/src/syntax/comments/doc-blocks.js";
import { toPlainText } from "../../../server/src/syntax/comments/plain-text.js";
import type { Declaration } from "../../../server/src/base/entity.js";
import {
  type DeclarationSource,
  findDocumentation,
} from "../../../server/src/features/hover/documentation.js";
import { declaration } from "./declaration.js";

/** The documentation of entity 1. */
function documentation(...given: Partial<Declaration>[]): string | undefined {
  const all = given.map(declaration);
  const source: DeclarationSource = {
    declarationsOf: (id) => all.filter((one) => one.id === id),
    named: (name) => all.filter((one) => one.name === name),
  };
  const found = findDocumentation(source.declarationsOf(1), source);
  return (
    found && toPlainText(docBlocks(found.doc)) + (found.inheritedFrom ? ` (${found.inheritedFrom})` : "")
  );
}

test.each([
  [[undefined, "// At the definition."], "At the definition."],
  [["// First.", "// Second."], "First."],
  [["// TODO: rename", "// Real."], "Real."],
  [["// Forward declaration.", "// Real."], "Real."],
  [["// Plain.", "/// Marked."], "Marked."],
  [["/** @ingroup io */", "// Real."], "Real."],
  [[undefined], undefined],
])("the best of %j", (comments, expected) => {
  expect(documentation(...comments.map((comment) => ({ comment })))).toBe(expected);
});

describe("copies", () => {
  const original = { id: 9, name: "g", comment: "/// Brief.\n///\n/// Details.\n/// @param a first" };

  test.each([
    ["/// @copydoc g", "Brief.\n\nDetails.\n\nParameters:\n- a — first"],
    ["/// Before.\n/// @copybrief g()\n/// After.", "Before.\n\nBrief.\n\nAfter."],
    ["/// \\copydetails g\n/// @param a mine", "Details.\n\nParameters:\n- a — mine"],
    ["/// @copydoc missing", "See also: missing"],
  ])("%j", (comment, expected) => expect(documentation({ comment }, original)).toBe(expected));

  test("a chain is followed", () => {
    expect(
      documentation(
        { comment: "/// @copybrief h" },
        { id: 2, name: "h", comment: "/// @copydoc g" },
        original,
      ),
    ).toBe("Brief.");
  });

  test("a cycle ends", () => {
    const other = { id: 2, name: "g", comment: "/// G.\n/// @copydoc f" };
    expect(documentation({ comment: "/// @copydoc g" }, other)).toBe("G.\n\nSee also: f");
  });

  test("a parameter list picks the overload", () => {
    const overloads = [
      { id: 2, signature: "void f(int n)", comment: "/// Number." },
      { id: 3, signature: "void f(const char *text)", comment: "/// Text." },
    ];
    expect(documentation({ comment: "/// @copydoc f(const char*)" }, ...overloads)).toBe("Text.");
  });
});

describe("from the parent", () => {
  const parent = {
    id: 2,
    signature: "void f(int a, int b)",
    comment: "/// Adds.\n/// @tparam T type\n/// @param b second",
  };
  const record = { id: 2, name: "s", comment: "/**\n * struct s - A thing.\n * @x: left\n */" };

  test.each<[Partial<Declaration>, string | undefined]>([
    [{ kind: "parameter", name: "b" }, "second"],
    [{ kind: "parameter", name: "a" }, undefined],
    [{ kind: "template-parameter", name: "T" }, "type"],
    [{ kind: "variable", name: "b" }, undefined],
  ])("%j", (own, expected) => expect(documentation({ ...own, parent: 2 }, parent)).toBe(expected));

  test("a parameter that the definition renames", () => {
    const definition = { id: 2, signature: "void f(int left, int right)" };
    expect(documentation({ kind: "parameter", name: "right", parent: 2 }, parent, definition)).toBe("second");
  });

  test("a kernel-doc member, also in an anonymous union or with its own comment", () => {
    const field = { kind: "field", name: "x" } as const;
    expect(documentation({ ...field, parent: 2 }, record)).toBe("left");
    expect(documentation({ ...field, parent: 3 }, { id: 3, name: "", parent: 2 }, record)).toBe("left");
    expect(documentation({ ...field, comment: "/** @x: mine */", parent: 2 }, record)).toBe("mine");
  });
});

describe("overrides", () => {
  const middle = { id: 2, kind: "method", scope: "Middle", bases: [3] } satisfies Partial<Declaration>;
  const root = { id: 3, kind: "method", scope: "Root", comment: "/// Draws." } as const;

  test.each([
    [undefined, "Draws. (Root::f)"],
    ["// Root overrides:", "Draws. (Root::f)"],
    ["/** {@inheritDoc} */", "Draws. (Root::f)"],
    ["// Mine.", "Mine."],
  ])("with the comment %j", (comment, expected) => {
    expect(documentation({ kind: "method", bases: [2], comment }, middle, root)).toBe(expected);
  });

  test("a class does not take its base's text", () => {
    expect(documentation({ kind: "class", bases: [3] }, root)).toBeUndefined();
  });
});
