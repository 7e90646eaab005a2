import fc from "fast-check";
import { expect, test } from "vitest";
import { posixMatcher } from "../../server/src/base/posix-regex.js";

test("it agrees with RegExp where the two have the same syntax", () => {
  const { pattern } = fc.letrec<Record<"pattern" | "piece", string>>((tie) => ({
    piece: fc
      .tuple(
        fc.oneof(
          { maxDepth: 2 },
          fc.constantFrom("a", "b", ".", "\\.", "[ab]", "[^a]", "[.-/]"),
          tie("pattern").map((inner) => `(${inner})`),
        ),
        fc.constantFrom("", "", "*", "+", "?", "{2}", "{1,}", "{0,2}"),
      )
      .map((parts) => parts.join("")),
    pattern: fc
      .array(fc.array(tie("piece"), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
      .map((branches) => branches.map((pieces) => pieces.join("")).join("|")),
  }));
  const text = fc.string({ unit: fc.constantFrom("a", "b", ".", "/"), maxLength: 4 });
  const agrees = (source: string, sample: string) =>
    posixMatcher(source)(sample) === new RegExp(`^(?:${source})$`).test(sample);
  fc.assert(fc.property(pattern, text, agrees), { seed: 1, numRuns: 500 });
});

test.each([
  ["^src/[[:alpha:]_]+\\.c$", "src/a_b.c", true],
  ["[\\]]", "\\]", true],
  ["[]a]\\d", "]d", true],
  ["(.*)*\\.h", `${"long/".repeat(40)}a.c`, false],
])("%s on %s", (pattern, text, expected) => expect(posixMatcher(pattern)(text)).toBe(expected));

test.each(["*.c", "(a", "a)", "[a", "a\\", "[z-a]", "a{2,1}", "((a{200}){200}){200}"])(
  "%s is refused",
  (pattern) => expect(() => posixMatcher(pattern)).toThrow(SyntaxError),
);
