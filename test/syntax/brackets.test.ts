import fc from "fast-check";
import { expect, test } from "vitest";
import { BracketTree } from "../../server/src/syntax/brackets.js";
import { Tokens } from "../../server/src/syntax/lexer.js";

const SEEDED = { seed: 1, numRuns: 300 };
const PAIRS = ["()", "[]", "{}"];

function treeOf(text: string) {
  const tokens = new Tokens(text);
  const all = Array.from({ length: tokens.count }, (_, token) => token);
  return { tokens, all, tree: BracketTree.of(tokens) };
}

/** A bracket is labelled by the word after it. For each opening one, its label and that of its closer. */
function labelledPairs(text: string) {
  const { tokens, all, tree } = treeOf(text);
  const label = (token: number | undefined) => (token === undefined ? "-" : tokens.spelling(token + 1));
  return all
    .filter((token) => /^[([{]$/.test(tokens.spelling(token)))
    .map((token) => label(token) + label(tree.closing(token)))
    .join(" ");
}

test.each([
  ["a block ends a half-typed call", "{a (b [c }d (e )f", "ad b- c- ef"],
  ["a stray bracket is ignored", "{a )b ]c }d }e", "ad"],
  ["comments and literals hold none", "(a /* ) */ ')' \")\" )b", "ab"],
  ["a macro's body pairs by itself", "{a\n#define M }b {c (d )e\n}f", "af c- de"],
  ["each branch opens the same block", "#if A\n{a\n#elif B\n{b\n#else\n{c\n#endif\n}d", "ad bd cd"],
  ["each branch closes it", "{a {b\n#if A\n}c\n#else\n}d\n#endif\n}e", "ae bc"],
  ["nested branches open it", "#if A\n{a\n#else\n#if B\n{b\n#else\n{c\n#endif\n#endif\n}d", "ad bd cd"],
  ["only the later branches do", "{a\n#if A\n#else\n{b\n#endif\n#if A\n#else\n}c\n#endif\n}d", "ad bc"],
  ["`#if 0` opens nothing", "{a\n#if 0\n{b\n#endif\n}c", "ac b-"],
  ["`#if 0` closes nothing", "{a\n#if 0\n}b\n#endif\n}c", "ac"],
  ["a stray `#else` changes nothing", "{a\n#else\n#endif\n}b", "ab"],
])("%s", (_, text, expected) => expect(labelledPairs(text)).toBe(expected));

test.each([
  ["a<b, c<d>> e", "<b, c<d>>"],
  ["a<(b > c), d{}> e", "<(b > c), d{}>"],
  ["a < b; c > d", undefined],
  ["f(a < b) > c", undefined],
])("the angle brackets of %s", (text, expected) => {
  const { tokens, all, tree } = treeOf(text);
  const opening = all.find((token) => tokens.spelling(token) === "<");
  const closing = tree.matchingAngle(opening);
  expect(closing && text.slice(tokens.start(opening), tokens.end(closing))).toBe(expected);
  if (closing) expect(tree.matchingAngle(closing)).toBe(opening);
});

const { code: balanced } = fc.letrec<{ code: string; item: string }>((tie) => ({
  code: fc.array(tie("item"), { maxLength: 4 }).map((items) => items.join(" ")),
  item: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom("a", ";", "/* ( */", '"}"', "\n#define M {(\n", "\n#define N )}\n"),
    fc.tuple(fc.constantFrom(...PAIRS), tie("code")).map(([[open, close], inner]) => open + inner + close),
    fc.tuple(tie("code"), tie("code")).map(([a, b]) => `\n#if A\n${a}\n#else\n${b}\n#endif\n`),
  ),
}));

test("balanced code pairs as a stack pairs it, whatever its macros hold", () => {
  const property = fc.property(balanced, (text) => {
    const { tokens, all, tree } = treeOf(text);
    const stack: number[] = [];
    for (const token of all.filter((at) => !tree.directiveAt(at))) {
      expect(tree.ancestors(token)).toEqual(stack.toReversed());
      if (/^[([{]$/.test(tokens.spelling(token))) stack.push(token);
      if (!/^[)\]}]$/.test(tokens.spelling(token))) continue;
      const opening = stack.pop();
      expect([tree.opening(token), tree.closing(opening)]).toEqual([opening, token]);
    }
    expect(tree.enclosing(tokens.count)).toBeUndefined();
  });
  fc.assert(property, SEEDED);
});

test("in any text, pairs match in kind, stay in their directive and restore the nesting", () => {
  const lines = ["#if A", "#if 0", "#else", "#endif"].map((line) => `\n${line}\n`);
  const piece = fc.constantFrom(...PAIRS.join(""), "a", "\n", "\n#define M ", ...lines);
  const property = fc.property(fc.array(piece, { maxLength: 40, size: "max" }), (pieces) => {
    const { tokens, all, tree } = treeOf(pieces.join(" "));
    for (const token of all) {
      expect(tree.enclosing(token) ?? -1).toBeLessThan(token);
      const [opening, closing] = [tree.opening(token) ?? token, tree.closing(token) ?? token];
      if (opening === closing) continue;
      expect(PAIRS).toContain(tokens.spelling(opening) + tokens.spelling(closing));
      expect(tree.directiveAt(opening)).toBe(tree.directiveAt(closing));
    }
    for (const [opening, closing] of tree.pairs) {
      expect(tree.enclosing(closing + 1)).toBe(tree.enclosing(opening));
    }
  });
  fc.assert(property, SEEDED);
});
