import fc from "fast-check";
import { expect, test } from "vitest";
import { topLevelPieces, unneededParts } from "../../server/src/syntax/parts.js";
import { SourceText } from "../../server/src/syntax/source-text.js";

const stretchOf = (text: string, piece: string) => ({
  start: text.indexOf(piece),
  end: text.indexOf(piece) + piece.length,
});
const piecesOf = (text: string, bodies: string[] = [], inactive: string[] = []) =>
  topLevelPieces(
    new SourceText(text),
    bodies.map((body) => stretchOf(text, body)),
    inactive.map((branch) => stretchOf(text, branch)),
  ).map(({ start, end }) => text.slice(start, end));

test("pieces end at a semicolon or a body, and namespaces are looked into", () => {
  const text = 'namespace a::b { struct S { int x; } s; /* c */ void f() { g(); } } extern "C" { int y; }';
  expect(piecesOf(text, ["{ g(); }"])).toEqual(["struct S { int x; } s;", "void f() { g(); }", "int y;"]);
});

test("inactive code does not count, and a piece with a directive is left out", () => {
  const text = "int a;\n#if 0\n{ int b;\n#endif\nint c\n#define X\n;int d;";
  expect(piecesOf(text, [], ["#if 0\n{ int b;\n#endif"])).toEqual(["int a;", "int d;"]);
});

test.each(["int a; }", "int a; namespace n {", "int a; void f( {}"])("%s has no pieces", (text) => {
  expect(piecesOf(text)).toEqual([]);
});

test("a part is needed just if the rest reaches it by names outside hollow bodies", () => {
  const names = fc.array(fc.nat(7), { maxLength: 2 });
  fc.assert(
    fc.property(fc.array(fc.tuple(names, names), { maxLength: 8 }), names, (uses, roots) => {
      const spell = (all: number[]) => all.map((name) => `n${name}`).join(" ");
      const texts = uses.map(([head, body], at) => `n${at}(${spell(head)}) { ${spell(body)} b${at} }`);
      const text = `${texts.join("\n")}\n${spell(roots)}`;
      const parts = texts.map((piece, at) => ({ ...stretchOf(text, piece), names: [`n${at}`] }));
      const bodies = parts.map(({ start, end }) => ({ start: text.indexOf("{", start), end }));
      const reached = new Set(roots);
      for (const name of reached) for (const other of uses[name]?.[0] ?? []) reached.add(other);
      expect(unneededParts(new SourceText(text), parts, bodies)).toEqual(
        parts.filter((_, at) => !reached.has(at)),
      );
    }),
    { seed: 1, numRuns: 200 },
  );
});
