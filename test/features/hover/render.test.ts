import { expect, test } from "vitest";
import type { Declaration } from "../../../server/src/base/entity.js";
import {
  renderHover,
  renderIncludeHover,
  type HoverContent,
} from "../../../server/src/features/hover/render.js";
import { parseComment } from "../../../server/src/syntax/comments/parse.js";
import { declaration } from "./declaration.js";

function content(given: Partial<Declaration>, rest: Partial<HoverContent> = {}): HoverContent {
  const documentation = given.comment === undefined ? undefined : { doc: parseComment(given.comment) };
  return { declaration: declaration(given), language: "cpp", documentation, ...rest };
}

function plain(given: Partial<Declaration>, rest?: Partial<HoverContent>): string {
  return renderHover([content(given, rest)], "plaintext");
}

test("the declaration comes first, then the documentation, then the facts", () => {
  const field = content(
    {
      kind: "field",
      scope: "geo::Circle",
      signature: "Length r",
      comment: "// A vector<T>.",
      underlyingType: "double",
      size: 8,
      offset: 128,
    },
    { header: "<geo.h>" },
  );
  expect(renderHover([field], "markdown")).toBe(
    "```cpp\n// In geo::Circle\nLength r\n```\n\nA vector\\<T>.\n\n---\n\nUnderlying type: `double`  \nSize: 8 bytes · Offset: 16 bytes · Header: `<geo.h>`",
  );
  expect(renderHover([field], "plaintext")).toBe(
    "// In geo::Circle\nLength r\n\nA vector<T>.\n\nUnderlying type: double\nSize: 8 bytes · Offset: 16 bytes · Header: <geo.h>",
  );
});

test.each<[Partial<Declaration>, string]>([
  [{ value: "255" }, "Value: 255 (0xFF)"],
  [{ value: "18446744073709551615" }, "Value: 18446744073709551615 (0xFFFFFFFFFFFFFFFF)"],
  [{ value: "-1" }, "Value: -1"],
  [{ kind: "variable", deducedType: "int", underlyingType: "int" }, "Type: int"],
  [{ kind: "function", deducedType: "int" }, "Returns: int"],
  [{ size: 4, bitWidth: 1, offset: 11 }, "Size: 1 bit · Offset: 1 byte + 3 bits"],
])("the facts %j", (given, facts) => expect(plain({ signature: "x", ...given })).toBe(`x\n\n${facts}`));

test("what the declaration shows is not repeated", () => {
  expect(plain({ signature: "RED = 1", value: "1" })).toBe("RED = 1");
  expect(plain({ kind: "macro", signature: "#define N 3", macro: { body: "3" } }, { expansion: "3" })).toBe(
    "#define N 3",
  );
});

test("a template head and a long parameter list are broken", () => {
  const signature =
    'template <class K> void f(const std::map<K, int> &first_table, void (*visit)(K, int), const char *separator = ",") const';
  expect(plain({ signature }).split("\n")).toEqual([
    "template <class K>",
    "void f(const std::map<K, int> &first_table,",
    "       void (*visit)(K, int),",
    '       const char *separator = ",") const',
  ]);
});

test("a long expansion is laid out by statements", () => {
  const expansion = 'do { for (i = 0; i < count; i++) { print("a; {b}"); } finish(); } while (0)';
  expect(renderHover([content({ kind: "macro" }, { expansion })], "markdown")).toContain(
    '```cpp\ndo {\n  for (i = 0; i < count; i++) {\n    print("a; {b}");\n  }\n  finish();\n} while (0)\n```',
  );
});

test("inherited text says whose it is", () => {
  const documentation = { doc: parseComment("/// Draws."), inheritedFrom: "Shape::f" };
  expect(plain({}, { documentation })).toBe("void f()\n\nDraws.\n\nDocumentation from Shape::f");
});

test("a long description is cut, and the parameters stay", () => {
  const text = plain({ comment: `/// ${"word ".repeat(3000)}\n/// @param a first` });
  expect(text.length).toBeLessThan(4200);
  expect(text).toMatch(/word …\n\nParameters:\n- a — first$/);
});

test("many contents are counted", () => {
  const parts = renderHover(Array(8).fill(content({})), "plaintext").split("\n\n---\n\n");
  expect(parts).toEqual([...Array(5).fill("void f()"), "… and 3 more"]);
});

test("an include shows its path", () => {
  expect(renderIncludeHover("/a/__b__.h", "markdown")).toBe("`/a/__b__.h`");
  expect(renderIncludeHover("/a/__b__.h", "plaintext")).toBe("/a/__b__.h");
});
