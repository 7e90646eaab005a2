import fc from "fast-check";
import { expect, test } from "vitest";
import { TokenKind, Tokens } from "../../server/src/syntax/lexer.js";
import { skim, WordFilter } from "../../server/src/syntax/skim.js";

const PIECES = [
  ...[
    "name",
    "other",
    "1'000",
    "'a'",
    "'\"'",
    "'",
    '"',
    '"a\\"b"',
    ' R"x(',
    ')x"',
    "/*",
    "*/",
    "//",
    "/",
    "<",
    ">",
  ],
  ...["\n#", "\n#define ", "\n # if ", "\n#include <a//b>", " ", " ", "\n", "\r\n", " \\\n", "na\\\nme"],
];

test("a skim has the words and the directives that the lexer finds", () => {
  const texts = fc.array(fc.constantFrom(...PIECES), { maxLength: 14 }).map((pieces) => pieces.join(" "));
  fc.assert(
    fc.property(texts, (text) => {
      const { words, offsets } = skim(Buffer.from(text, "latin1"));
      const tokens = new Tokens(text);
      const borders = [];
      for (let token = 0; token < tokens.count; token++) {
        const kind = tokens.kind(token);
        if (kind === TokenKind.Identifier)
          expect(words.mayHold(WordFilter.hash(tokens.spelling(token)))).toBe(true);
        if (kind === TokenKind.DirectiveStart || kind === TokenKind.DirectiveEnd)
          borders.push(tokens.start(token));
      }
      expect(offsets).toEqual(borders);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("a directive comes on one line, and comments hold no words", () => {
  const { directives, words } = skim(
    Buffer.from('\uFEFF# define A(x) \\\r\n  x /* gone\n */ + 1 // gone\nalias("kept");'),
  );
  expect(directives).toEqual(["define A(x) x + 1 "]);
  expect(["gone", "kept"].map((word) => words.mayHold(WordFilter.hash(word)))).toEqual([false, true]);
});
