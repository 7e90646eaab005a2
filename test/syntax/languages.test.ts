import fc from "fast-check";
import { expect, test } from "vitest";
import { Assembler } from "../../server/src/syntax/assembler.js";
import {
  codeOf,
  dialectOf,
  forPreprocessor,
  operandsOf,
  statementsIn,
} from "../../server/src/syntax/assembly.js";
import { moduleLinesOf } from "../../server/src/syntax/modules.js";
import { blankedUpTo, preambleEnd, truncatedAt } from "../../server/src/syntax/preamble.js";
import { SourceText } from "../../server/src/syntax/source-text.js";

const textOf = (pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 40 }).map((all) => all.join(""));

test.each([
  [
    "module;\nexport module a.b:c;\nexport import :d;\nimport e [[x]];",
    "fragment ,interface a.b:c,import a.b:d,import e",
  ],
  ["\uFEFFmodule /* c */ a . b;\r\n  import\tc;\rmodule :private;", "implementation a.b,import c"],
  ['module a:inner;\nimport <vector>;\nimport "a.h";', "interface a:inner"],
  [
    '/*\nimport a;\n*/ auto s = R"(\nimport b;\n)";\nmodule m = 1;\nimport(x);\nmodule::f;\nimport a b;\nimport c',
    "",
  ],
])("the module lines of %j", (text, expected) => {
  const lines = moduleLinesOf(SourceText.fromText(text));
  expect(lines.map(({ kind, name }) => `${kind} ${name}`).join()).toBe(expected);
});

test("the includes of a global module fragment are its preamble, and `module;` stays in the file", () => {
  const source = SourceText.fromText("// c\nmodule;\n#include <a>\nexport module m;\n#include <b>\n");
  const end = preambleEnd(source);
  expect(truncatedAt(source, end)).toBe("// c\n       \n#include <a>\n");
  expect(blankedUpTo(source, end)).toBe("    \nmodule;\n            ");
});

test("any text has statements whose words stand where they say", () => {
  const pieces = [
    ..." \n\r;:,=#@$%\\\"'().",
    "/*",
    "*/",
    "//",
    "\\\n",
    "é",
    "a",
    "b1",
    ".L2",
    ".macro m a",
    ".endm",
    "m",
    "\\a",
    ".include",
  ];
  const triples = fc.constantFrom("x86_64-pc-linux", "thumbv7m-none-eabi", "arm64-apple-macos");
  const holds = (text: string, triple: string) => {
    const source = SourceText.fromText(text);
    const code = codeOf(source, dialectOf(triple));
    expect([code.length, forPreprocessor(text, false).length]).toEqual([source.bytes.length, text.length]);
    for (const statement of statementsIn(code))
      for (const { name, start } of [...statement.labels, ...operandsOf(statement)])
        expect(source.bytes.startsWith(name, start)).toBe(true);
    new Assembler().read(code, 0);
  };
  fc.assert(fc.property(textOf(pieces), triples, holds), { seed: 17, numRuns: 500 });
});

test("the assembler's macros define symbols, and those that multiply come to an end", () => {
  const assembler = new Assembler<string>();
  const code = String.raw`
    .macro entry name, suffix=_v1; .globl \name\()\suffix; \name\suffix: nop; .endm
    entry one; entry suffix=_v2, name=two
    .pushsection .rodata; table: .popsection; nop; after: nop; size = 4; .comm shared, 4`;
  assembler.read(code, "here");
  expect(
    Array.from(assembler.symbols, ([name, { kind, linkage = "" }]) => `${name} ${kind} ${linkage}`.trim()),
  ).toEqual([
    ...["entry macro", "one_v1 code global", "two_v2 code global"],
    ...["table data", "after code", "size constant", "shared data global"],
  ]);
  const levels = Array.from({ length: 40 }, (_, at) => `.macro m${at + 1}; m${at}; m${at}; .endm`);
  expect(assembler.read(`${levels.join("\n")}\nm40`, "there")).toBeUndefined();
});
