import fc from "fast-check";
import { expect, test } from "vitest";
import {
  formatNote,
  parseNotes,
  withNote,
  withoutNotes,
  type Note,
} from "../../server/src/features/notes/format.js";

const note = (id: string, more = {}): Note => ({
  file: "a.c",
  symbol: id,
  kind: "function",
  id,
  author: "A",
  date: "2026-01-01",
  tags: [],
  text: "",
  ...more,
});
const idsIn = (text: string) => parseNotes(text).entries.map((entry) => entry.note.id);

test("any text survives, in any order of adding and with any line ends", () => {
  const texts = fc.array(fc.tuple(fc.string(), fc.string({ unit: "binary" })), { maxLength: 6 });
  fc.assert(
    fc.property(texts, fc.constantFrom("\n", "\r\n", "\r"), (pairs, lineEnd) => {
      const notes = pairs.map(([symbol, text], at) => note(String(at), { symbol, text }));
      const start = `{"clindexNotes":1}${lineEnd}`;
      const written = notes.reduce((text, one) => withNote(parseNotes(text), one), start);
      const read = parseNotes(written);
      expect(read.entries.map((entry) => entry.note)).toEqual(
        notes.toSorted((a, b) => Number(a.symbol > b.symbol) - Number(a.symbol < b.symbol)),
      );
      expect(withoutNotes(read, idsIn(written))).toBe(start);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("a damaged line or a conflict is named, is kept, and costs no other note", () => {
  const [b, d, e, f] = ["b", "d", "e", "f"].map((id) => formatNote(note(id, { later: [1] })));
  const lines = [
    b,
    b.slice(0, 30),
    "<<<<<<< ours",
    d,
    "||||||| base",
    "=======",
    e,
    ">>>>>>> theirs",
    '{"id":7}',
    "",
    `  ${f}`,
  ];
  const notes = parseNotes(lines.join("\n"));
  expect(notes.problems).toEqual([
    expect.stringMatching(/notes.jsonl:2: this line is damaged.*not a JSON object/),
    expect.stringMatching(/:3: there is a merge conflict/),
    expect.stringMatching(/:9: .*"file" is missing/),
  ]);
  const added = withNote(notes, note("c"));
  expect(added).toBe(['{"clindexNotes":1}', ...lines, formatNote(note("c")), ""].join("\n"));
  expect(idsIn(withoutNotes(parseNotes(added), ["d"]))).toEqual(["b", "e", "f", "c"]);
  expect(formatNote(notes.entries[0].note)).toBe(b);
});
