import { expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { Editor } from "../hosts/lsp/editor.js";

const editor = new Editor({
  "a.h": `#define CONTEXT (&context)
    #define STEP_AND_DECLARE(name) step(); int name
    #define OPEN step(); {
    void step();`,
  "a.cpp": "",
});
let round = 0;

/** Parses the code without what stands between the bars, then types that. */
async function offered(code: string) {
  const text = `#include "a.h"\n// ${round++}\n${code}\nint last;\n`;
  const parsed = editor.published("a.cpp");
  await editor.type("a.cpp", text.replace(/\|.*\|/, ""));
  await parsed;
  return labelsAt(text.replace(/\|(.*)\|/, (_, typed) => `${typed}$0`));
}

async function labelsAt(text: string) {
  const { items } = await editor.client.request<lsp.CompletionList>(
    "textDocument/completion",
    await editor.type("a.cpp", text),
  );
  return items.map(({ label }) => label);
}

test.each([
  ["member", "struct A { int member; }; typedef A B; B b; void f() { step(); step(); |b.| }"],
  ["never_used", "static int never_used; int pad; void f() { |neu| }"],
  ["member", "static struct { int member; } context; int pad; void f() { |CONTEXT->| }"],
  ["local", "void f() { step(); int local; step(); if (1) { step(); step(); |loc| } }"],
  ["made", "void f() { step(); STEP_AND_DECLARE(made); step(); step(); |mad| }"],
  ["inner", "void f() { OPEN int inner; step(); step(); |inn| } }"],
  ["labelled", "void f() { again: int labelled; step(); step(); |label| }"],
  ["local", "void f() { int local; if (1) step(); |else loc| step(); }"],
  ["member", "struct A { int member; }; A make(); void f() { step(); make()|.|; step(); }"],
  ["member", "struct A { int member; }; A make(); void f() { make(); |make().| }"],
  ["later", "struct A { void f() { step(); step(); |lat| } int later; };"],
  ["größe", 'struct A { int größe; }; const char *s = "語"; void f(A a) { (void)"é"; step(); step(); |a.| }'],
])("%s is offered after an edit of %s", async (name, code) => {
  expect(await offered(code)).toContain(name);
});

test("the names of a block that has ended are not offered", async () => {
  expect(await offered("void f() { { int gone; } int going; step(); |go| }")).not.toContain("gone");
});

test("taking letters back brings the names that they had ruled out", async () => {
  const code = "int alpha_one; int alpha_two; int pad; void f() { |alpha_n| }";
  expect(await offered(code)).not.toContain("alpha_two");
  const text = `#include "a.h"\n// ${round - 1}\n${code.replace(/\|.*\|/, () => "alpha$0")}\nint last;\n`;
  expect(await labelsAt(text)).toContain("alpha_two");
});
