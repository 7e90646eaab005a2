import fc from "fast-check";
import { expect, test } from "vitest";
import { digest } from "../../server/src/base/hash.js";
import { hollowOut, unchangedIn } from "../../server/src/syntax/hollow.js";
import { SourceText } from "../../server/src/syntax/source-text.js";

const sourceOf = (text: string) => SourceText.of(digest(text), Buffer.from(text));
const bodiesOf = (bytes: string) =>
  [...bytes.matchAll(/\{[^}]*\}/g)].map(({ index, 0: { length } }) => ({
    start: index,
    end: index + length,
  }));

function hollow(before: string, after: string, spared = after.length) {
  const { bytes } = sourceOf(before);
  const source = sourceOf(after);
  const hollowed = hollowOut(source.bytes, unchangedIn(bytes, bodiesOf(bytes), source, spared));
  return Buffer.from(hollowed, "latin1").toString();
}

test("keeps the edited body, the one after the edit and the one that is asked about", () => {
  const before = "a(){1} b(){2} c(){3} d(){4} e(){5}";
  expect(hollow(before, before.replace("2", "22"), before.indexOf("5") + 1)).toBe(
    "a(){ } b(){22} c(){3} d(){ } e(){5}",
  );
});

test("a body that the edit has put in a comment is left alone", () => {
  expect(hollow("a(){1} b(){2} c(){*/}", "/*a(){1} b(){2} c(){*/}")).toBe("/*a(){1} b(){2} c(){*/}");
});

test("a declaration goes with its body, but for a mark that keeps the preamble's end in place", () => {
  const text = "int\na(){1} b(){2}";
  expect(hollowOut(text, bodiesOf(text), [{ start: 0, end: 10 }])).toBe(";  \n       b(){ }");
});

test("whatever is not blanked keeps its line, column and offset", () => {
  const inside = fc
    .array(fc.constantFrom("x;", " ", "\n", "\r\n", '"é"', "/*語*/"))
    .map((all) => all.join(""));
  const text = fc.array(inside, { minLength: 1 }).map((all) => all.map((one) => `f(){${one}} `).join(""));
  const places = (of: string) => {
    const { bytes, lines } = sourceOf(of);
    return [...bytes.matchAll(/[f{}]/g)].map(({ index }) => [index, lines.position(index)]);
  };
  fc.assert(
    fc.property(text, fc.nat(), inside, (before, at, typed) => {
      const cut = at % before.length;
      const after = before.slice(0, cut) + typed + before.slice(cut);
      expect(places(hollow(before, after))).toEqual(places(after));
    }),
    { seed: 1, numRuns: 300 },
  );
});
