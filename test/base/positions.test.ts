import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeBytes, decodeText } from "../../server/src/base/encoding.js";
import {
  comparePositions,
  convertColumn,
  encloses,
  enclosingAmong,
  splitLines,
  touches,
} from "../../server/src/base/position.js";
import { LineMap } from "../../server/src/syntax/line-map.js";

const RUNS = { seed: 5, numRuns: 500 };
const anyText = fc.string({ unit: "binary" }).filter((text) => !text.startsWith("\uFEFF"));
const asBytes = (text: string): string => Buffer.from(text).toString("latin1");

describe("encodings", () => {
  test("UTF-8 and UTF-16 decode without their byte-order marks", () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const wide = Buffer.from(`\uFEFF${text}`, "utf16le");
        for (const bytes of [
          Buffer.from(text),
          Buffer.from(`\uFEFF${text}`),
          wide,
          Buffer.from(wide).swap16(),
        ]) {
          expect(decodeText(bytes)).toBe(text);
        }
        expect(decodeBytes(asBytes(text))).toBe(text);
      }),
      RUNS,
    );
  });

  test("bytes that are not UTF-8 read as Windows-1252, beside those that are", () => {
    expect(decodeText(Buffer.from("caf\xE9 \xC3\xA9 \xED\xA0\x80", "latin1"))).toBe("café é í\xA0€");
  });
});

describe("LineMap", () => {
  test("offsets and positions convert both ways at every character", () => {
    const piece = fc.constantFrom("a", "\t", "\n", "\r\n", "\ra", "\xE9", ...["é", "€", "😀"].map(asBytes));
    fc.assert(
      fc.property(
        fc.constantFrom("", "\xEF\xBB\xBF"),
        fc.array(piece),
        fc.array(piece),
        (mark, before, after) => {
          const head = mark + before.join("");
          const map = new LineMap(head + after.join(""));
          const lines = splitLines(decodeText(Buffer.from(head, "latin1")));
          const position = { line: lines.length - 1, character: lines.at(-1)!.length };
          expect(map.position(head.length)).toEqual(position);
          expect(map.offset(position)).toBe(head.length);
        },
      ),
      RUNS,
    );
  });

  test("a position past a line or the file stops at its end", () => {
    const map = new LineMap("ab\r\ncd");
    expect([map.offset({ line: 0, character: 9 }), map.offset({ line: 9, character: 0 })]).toEqual([2, 6]);
  });
});

describe("columns", () => {
  test("convert between all units", () => {
    const unit = fc.constantFrom("utf-8", "utf-16", "utf-32");
    fc.assert(
      fc.property(anyText, anyText, unit, unit, (before, after, from, to) => {
        const length = {
          "utf-8": Buffer.byteLength(before),
          "utf-16": before.length,
          "utf-32": [...before].length,
        };
        expect(convertColumn(before + after, length[from], from, to)).toBe(length[to]);
      }),
      RUNS,
    );
  });

  test("one inside a character moves to its start, and one past the end stays past it", () => {
    expect([3, 7].map((column) => convertColumn("a😀", column, "utf-8", "utf-16"))).toEqual([1, 5]);
  });
});

test("a range holds both of its ends", () => {
  const at = (character: number) => ({ line: 1, character });
  const range = { start: at(2), end: at(4) };
  expect([1, 2, 4, 5].map((character) => touches(range, at(character)))).toEqual([false, true, true, false]);
  expect([4, 5].map((end) => encloses(range, { start: at(3), end: at(end) }))).toEqual([true, false]);
});

test("the ranges around another are found in their order, however they overlap", () => {
  const position = fc.record({ line: fc.nat(4), character: fc.nat(4) });
  const range = fc.tuple(position, position).map((ends) => {
    const [start, end] = ends.sort(comparePositions);
    return { start, end };
  });
  const property = fc.property(fc.array(range, { size: "medium" }), range, (all, inner) => {
    expect([...enclosingAmong(all, (one) => one)(inner)]).toEqual(all.filter((one) => encloses(one, inner)));
  });
  fc.assert(property, RUNS);
});
