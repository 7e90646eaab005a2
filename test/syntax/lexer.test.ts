import fc from "fast-check";
import { expect, test } from "vitest";
import { TokenKind, Tokens } from "../../server/src/syntax/lexer.js";

function spellings(text: string, kind?: TokenKind): string[] {
  const tokens = new Tokens(text);
  const indexes = Array.from({ length: tokens.count }, (_, index) => index);
  return indexes
    .filter((index) => kind === undefined || tokens.kind(index) === kind)
    .map((index) => tokens.spelling(index));
}

test.each([
  ["a->*b<<=c...", ["a", "->*", "b", "<<=", "c", "..."]],
  ["1'000 .5e-3f 0x1p+2", ["1'000", ".5e-3f", "0x1p+2"]],
  [`u8"a\\"b" L'\\'' x"c"`, ['u8"a\\"b"', "L'\\''", "x", '"c"']],
  ['R"x(a)"\n/*)x" b', ['R"x(a)"\n/*)x"', "b"]],
  ["na\\\r\nme // a \\\n b\nc", ["name", "// a  b", "c"]],
  ['"a\\ \nb" c', ['"ab"', "c"]],
  ['"open\nnext /* open', ['"open', "next", "/* open"]],
  ["\xEF\xBB\xBF#error don't\nx", ["#", "error", "don", "'", "t", "", "x"]],
])("splits %j", (text, expected) => expect(spellings(text)).toEqual(expected));

test("header names stand only where a header is expected", () => {
  const text = '# /**/ include <a//b.h>\n#if __has_include("c\\") && include <d>\nx <e>';
  expect(spellings(text, TokenKind.HeaderName)).toEqual(["<a//b.h>", '"c\\"']);
});

test("a directive starts only at the start of a line, and ends with its last one", () => {
  const tokens = new Tokens("#define S(x) \\\n #x\ny");
  expect(spellings(tokens.text, TokenKind.DirectiveStart)).toHaveLength(1);
  expect(tokens.kind(tokens.count - 2)).toBe(TokenKind.DirectiveEnd);
});

test("neighbours skip comments, and are empty outside the tokens", () => {
  const tokens = new Tokens("a /**/ /**/ b");
  expect([tokens.next(0), tokens.previous(3), tokens.previous(0)]).toEqual([3, 0, -1]);
  expect([tokens.kind(-1), tokens.kind(4), tokens.spelling(4)]).toEqual([undefined, undefined, ""]);
});

test.each([
  ["string", '"', "\\0", '"'],
  ["line comment", "//", "\\a", ""],
  ["block comment", "/*", "* ", "*/"],
  ["number", "", "12", ""],
])("a huge %s is one token", (_, opening, piece, closing) => {
  const text = opening + piece.repeat(10_000_000) + closing;
  const tokens = new Tokens(text);
  expect([tokens.count, tokens.end(0)]).toEqual([1, text.length]);
});

test("the tokens of any text are in order, and only blanks lie between them", () => {
  const piece = fc.constantFrom(..."\"'\\/*#<>()R1.eé \t\r\n", "include", "\\\n");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40, size: "max" }), (pieces) => {
      const tokens = new Tokens(pieces.join(""));
      let end = 0;
      for (let index = 0; index <= tokens.count; index++) {
        const start = index < tokens.count ? tokens.start(index) : tokens.text.length;
        expect(start).toBeGreaterThanOrEqual(end);
        expect(tokens.text.slice(end, start)).toMatch(/^(?:\s|\\[ \t]*[\r\n])*$/);
        if (tokens.kind(index) !== TokenKind.DirectiveEnd) expect(tokens.indexFrom(start)).toBe(index);
        end = tokens.end(index);
      }
    }),
    { seed: 3, numRuns: 1000 },
  );
});
