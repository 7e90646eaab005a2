import fc from "fast-check";
import { expect, test } from "vitest";
import { splitLines } from "../../server/src/base/position.js";
import { editBytes } from "../../server/src/syntax/byte-edits.js";

const ENCODINGS: ((text: string) => Buffer)[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\uFEFF${text}`),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  (text) => Buffer.from(text.replaceAll("😀", "üü"), "latin1"),
];

test("editing the bytes is encoding the edited text", () => {
  const pieces = fc.array(fc.constantFrom("old", " ", "é", "😀", "\n", "\r\n", "\r"), { maxLength: 20 });
  fc.assert(
    fc.property(pieces, fc.constantFrom(...ENCODINGS), (parts, encode) => {
      const text = parts.join("");
      const edits = splitLines(text).flatMap((written, line) =>
        Array.from(written.matchAll(/old/g), ({ index }) => ({
          range: { start: { line, character: index }, end: { line, character: index + 3 } },
          text: "newer",
        })),
      );
      expect(editBytes(encode(text), edits.reverse())).toEqual(encode(text.replaceAll("old", "newer")));
    }),
    { seed: 1, numRuns: 300 },
  );
});
