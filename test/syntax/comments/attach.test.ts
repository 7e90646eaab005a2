import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findComment } from "../../../server/src/syntax/comments/attach.js";
import type { EntityKind } from "../../../server/src/base/entity.js";
import { Tokens } from "../../../server/src/syntax/lexer.js";

/** `«»` is the extent and `$` the name, if it does not come first. `‹›` is the expected comment. */
function check(kind: EntityKind, fixture: string): void {
  for (const lineEnd of ["\n", "\r\n"]) {
    const marked = fixture.replaceAll("\n", lineEnd);
    const unmark = (text: string): string => text.replace(/[«»$‹›]/g, "");
    const offset = (mark: string): number => unmark(marked.slice(0, marked.indexOf(mark))).length;
    const site = {
      kind,
      start: offset("«"),
      name: offset(marked.includes("$") ? "$" : "«"),
      end: offset("»"),
    };
    expect(findComment(new Tokens(unmark(marked)), site)).toBe(/‹([^]*)›/.exec(marked)?.[1]);
  }
}

function cases(rows: [string, EntityKind, string][]): void {
  test.each(rows)("%s", (_, kind, fixture) => check(kind, fixture));
}

describe("above", () =>
  cases([
    ["a plain comment", "function", "‹// Adds.\n// Really.›\n«int $add()»;"],
    ["on the same line", "function", "int x;\n‹/* Adds. */› «int $add()»;"],
    [
      "over attributes",
      "function",
      '‹/** Adds. */›\n[[nodiscard]] API\n__attribute__((pure))\nextern "C" «int $add()»;',
    ],
    [
      "over a template head",
      "function",
      "‹/// Adds.›\ntemplate <class T = A<B<int>>>\nrequires C<T> && D<T>\n«T $add()»;",
    ],
    ["under a template head", "function", "template <class T>\n‹/// Adds.›\n«T $add()»;"],
    ["a struct in a typedef", "struct", "‹/// A point.›\ntypedef «struct { int x; }» point;"],
    ["a later declarator shares it", "variable", "‹/// Sizes.›\n«int a, $b»;"],
    ["a later declarator has its own", "variable", "/// A.\n«int a,\n  ‹/// B.›\n  *$b»;"],
    ["a macro call that declares", "variable", "‹/// The lock.›\nstatic «DEFINE_LOCK($lock)»;"],
    ["not over another macro call", "function", "/// The lock.\nDECLARE(lock)\n«int $add()»;"],
    ["not over an access specifier", "method", "struct S {\n// Queries\npublic:\n«int $size()»; };"],
    ["not for a struct that is only mentioned", "struct", "/// Finds.\n«struct $node» *find(void);"],
    ["a doc comment over a blank line", "function", "int x;\n‹/** Adds. */›\n\n«int $add()»;"],
    ["not a plain heading over a blank line", "function", "int x;\n// Arithmetic\n\n«int $add()»;"],
    ["the GNU style", "function", "int x;\n‹/* Doubles NUMBER.  */›\n\n«int $twice (int number)»;"],
    [
      "not kernel-doc on another name",
      "function",
      "int x;\n/**\n * sub() - Subtracts.\n */\n\n«int $add()»;",
    ],
    [
      "kernel-doc with a parameter called name",
      "function",
      "‹/**\n * find - Finds.\n * @name: what\n */›\n«int $find(char *name)»;",
    ],
  ]));

describe("around directives", () =>
  cases([
    ["over #if", "function", "‹/// Adds.›\n#if FAST\n«int $add()»;\n#endif"],
    [
      "in both branches",
      "typedef",
      "‹/* A time. */›\n#if WIDE\ntypedef long t;\n#else\n«typedef int $t»;\n#endif",
    ],
    [
      "not for another name's branch",
      "function",
      "/// Adds.\n#if A\nint add();\n#else\n«int $sub()»;\n#endif",
    ],
    ["over a conditional attribute", "function", "‹/// Adds.›\n#if A\nconstexpr\n#endif\n«int $add()»;"],
    ["not over a conditional declaration", "function", "/// Adds.\n#if A\nint add();\n#endif\n«int $sub()»;"],
    ["not the label of #endif", "function", "#if X\n#endif /* CONFIG_X */\n«int $add()»;"],
    ["indented under a labelled #endif", "field", "#if X\n#endif /* X */\n\t‹/* Count. */›\n\t«int $n»;"],
    ["not over #include", "function", "// For size_t.\n#include <stddef.h>\n«int $add()»;"],
  ]));

describe("macros", () =>
  cases([
    ["above", "macro", "‹/* The limit. */›\n#define «MAX 3»"],
    ["behind, before a heading", "macro", "/* Limits */\n#define «MAX 3» ‹/* The most. */›"],
    [
      "above, if it names the macro",
      "macro",
      "‹/* MAX_SIZE bounds a packet. */›\n#define «MAX_SIZE 3» /* bytes */",
    ],
    ["behind, continued", "macro", "#define «MAX 3» ‹// The most\n              // allowed.›\n#define MIN 1"],
    [
      "not the previous macro's",
      "macro",
      "#define MAX 3 // The most\n              // allowed.\n#define «MIN 1»",
    ],
    ["on the first of several lines", "macro", "#define «TWICE(x) ‹/* Doubles. */› \\\n  (2 * (x))»"],
    ["a default under #ifndef", "macro", "‹/* The limit. */›\n#ifndef MAX\n#define «MAX 1»\n#endif"],
    ["not the note that a body is empty", "macro", "‹/* Marks the API. */›\n#define «API» /* empty */"],
    ["not an include guard", "macro", "/* Shapes. */\n#ifndef SHAPE_H\n#define «SHAPE_H»\nint x;\n#endif"],
  ]));

describe("behind", () =>
  cases([
    ["a function", "function", "«int $add()»; ‹// Adds.›"],
    ["a one-line body", "function", "«int $one() { return 1; }» ‹// One.›"],
    ["an opening brace", "struct", "«struct $S { ‹// A shape.›\n  int x;\n}»;"],
    ["not the end of a long body", "function", "«int $one() {\n  return 1;\n}» // one"],
    ["a field", "field", "«int $x»; ‹///< Left.›\n/// Top.\nint y;"],
    ["not the next line's", "field", "int x; /// Left.\n«int $y»;"],
    ["the next field keeps its own", "field", "int x; // Left.\n‹// Top.›\n«int $y»;"],
    ["continued", "field", "«int $x»; ‹//!< Left,\n//!< in pixels.›\nint y;"],
    ["not a continuation", "field", "int x; // Left,\n       // in pixels.\n«int $y»;"],
    ["all declarators of a line", "field", "«int $x», y; ‹// Position.›"],
    ["not another declarator's", "field", "«int $x», y /* Top. */;"],
    ["only the last statement of a line", "field", "«int $x»; int y; // Top."],
    ["an enumerator", "enumerator", "enum {\n«RED», ‹/**< Stop. */›\nGREEN };"],
    ["the last enumerator", "enumerator", "enum { RED,\n«GREEN» ‹// Go.›\n};"],
    ["not the enum's", "enumerator", "enum { RED, «GREEN» }; // Lights."],
    ["not instead of documentation", "field", "‹/** Left. */›\n«int $x»; // was long"],
  ]));

describe("parameters", () =>
  cases([
    ["not the function's", "parameter", "/// Adds.\nint add(«int $a»); // Sum."],
    ["not the function's, when unnamed", "parameter", "int add(«int»$); // Sum."],
    ["not the template's", "template-parameter", "/// Adds.\ntemplate <«class $T»>\nT add();"],
    ["not that of a macro call", "parameter", "/// A getter.\n«GETTER(x)»;"],
    ["behind the comma", "parameter", "int add(«int $a», ‹///< First.›\n int b);"],
    ["before the comma", "parameter", "int add(«int $a» ‹/**< First. */›, int b);"],
    ["in front", "parameter", "int add(int a, ‹/* Second. */› «int $b»);"],
    ["not the one in front of the next", "parameter", "int add(«int $a», /* Second. */ int b);"],
    ["the last of a commented list", "parameter", "int add(int a, // First.\n «int $b»); ‹// Second.›"],
    ["which is not the function's", "function", "«int $add(int a, // First.\n int b)»; // Second."],
  ]));

describe("what documents nothing", () => {
  test.each([
    "/* Copyright (c) 2020 Someone */",
    "// SPDX-License-Identifier: MIT",
    "/** @file shapes.h\n * @brief Shapes. */",
    "//----------------",
    "/****************/",
    "// ==== Helpers ====",
    "//////////\n// Helpers\n//////////",
    "/**********\n * Helpers\n **********/",
    "/// @name Helpers\n/// @{",
    "/// @} helpers",
    "// int old_add(int a);",
    "// #define OLD 1",
    "// NOLINTNEXTLINE(misc)",
    "// clang-format off",
    "namespace x {\n}  // namespace x",
    "/// Subtracts.\n// int sub();",
  ])("%j", (comment) => check("function", `${comment}\n«int $add()»;`));

  cases([
    ["a directive behind", "function", "«int $add()»; // NOLINT"],
    ["a remark does not hide documentation", "function", "‹/** Adds. */›\n// slow, sadly\n«int $add()»;"],
    ["nor a plain block", "function", "‹/* Adds two numbers. */›\n// slow, sadly\n«int $add()»;"],
    ["nor does a directive", "function", "‹/// Adds.›\n// NOLINTNEXTLINE\n«int $add()»;"],
    ["nor its old form", "function", "‹/// Adds.›\n// long add();\n«int $add()»;"],
    ["a banner is cut off", "function", "// -----\n// Sums\n// -----\n‹// Adds.›\n«int $add()»;"],
    [
      "framed sentences are documentation",
      "function",
      "‹/********\n * Adds two numbers.\n ********/›\n«int $add()»;",
    ],
  ]);
});

test("any site in any text gives whole comments of that text or nothing", () => {
  const piece = fc.constantFrom(
    ..."/* a */|// b\n|///< c\n|\n|#if x\n|#else\n|#endif\n|#define |x|(|)|<|>|[|]|{|}|,|;| ".split("|"),
  );
  const kind = fc.constantFrom<EntityKind>("macro", "function", "field", "parameter", "struct");
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 30, size: "max" }),
      kind,
      fc.array(fc.nat(80), { minLength: 3, maxLength: 3 }),
      (pieces, kind, offsets) => {
        const text = pieces.join("");
        const [start, name, end] = offsets.toSorted((a, b) => a - b) as [number, number, number];
        const comment = findComment(new Tokens(text), { kind, start, name, end });
        expect(text).toContain(comment ?? "");
        expect(comment ?? "//").toMatch(/^\/[/*]/);
      },
    ),
    { seed: 1, numRuns: 2000 },
  );
});
