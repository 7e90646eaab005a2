import fc from "fast-check";
import { expect, test } from "vitest";
import { rank } from "../../server/src/base/ranking.js";
import { callAtEnd } from "../../server/src/syntax/call-site.js";
import { wordAtEnd } from "../../server/src/syntax/completion-site.js";
import { Tokens } from "../../server/src/syntax/lexer.js";
import { openScopes } from "../../server/src/syntax/open-scopes.js";

const SEED = { seed: 6, numRuns: 500 };
const PIECES = `a b namespace using struct include define if # :: . -> ( ) { } [ ] < > >> , ; = ~ " ' /* */ // \\ é 1`;
const soup = fc
  .array(fc.constantFrom(...PIECES.split(" "), " ", "\n"), { maxLength: 30 })
  .map((pieces) => pieces.join(""));

test("any text has a word, a call and scopes that lie within it, or none", () => {
  fc.assert(
    fc.property(soup, (text) => {
      const word = wordAtEnd(text);
      if (word && word.site.kind !== "include") expect(text.slice(word.start)).toMatch(/^[\wé\\\n ]*$/);
      const call = callAtEnd(new Tokens(text));
      if (call) expect("({,").toContain(text[call.argumentStart - 1]);
      for (const scope of openScopes(new Tokens(text)).enclosing) expect(scope).toMatch(/^::.*::$/s);
    }),
    SEED,
  );
});

test("arguments are counted whatever they hold", () => {
  const argument = fc.constantFrom(
    "a",
    "g(1, 2)",
    '",("',
    "{1, 2}",
    "m<a, b<c>>()",
    "a < b",
    "x /* , */",
    "v[1, 2]",
  );
  fc.assert(
    fc.property(fc.array(argument, { maxLength: 6 }), (done) => {
      const call = callAtEnd(new Tokens(`x; f<int>(${done.map((one) => `${one}, `).join("")}`));
      expect(call).toMatchObject({ callee: { name: "f" }, argument: done.length });
    }),
    SEED,
  );
});

test("the scopes are those that are still open", () => {
  const text = `using namespace top; namespace gone { using namespace lost; }
    namespace a::b { namespace { c::D::~D() { if (1) { using namespace lost; } using namespace inner; `;
  expect(openScopes(new Tokens(text))).toMatchObject({
    enclosing: ["::a::b::", "::a::"],
    owner: "c::D::",
    named: ["inner::", "c::", "top::"],
    isDeclaring: false,
  });
});

test("typing on never brings back a name, so a complete list stays complete", () => {
  const word = fc.string({ unit: fc.constantFrom(..."abAB_1é"), maxLength: 6 });
  fc.assert(
    fc.property(fc.array(word), word, (names, typed) => {
      const items = names.map((name) => ({ name, weight: 1 }));
      expect(rank(items, typed.slice(0, -1))).toEqual(expect.arrayContaining(rank(items, typed)));
    }),
    SEED,
  );
});

test("a prefix beats initials, which beat scattered letters", () => {
  const items = ["gadgets", "getSize", "gs_open", "bags"].map((name) => ({ name, weight: 1 }));
  expect(rank(items, "gs").map(({ name }) => name)).toEqual(["gs_open", "getSize", "gadgets"]);
});
