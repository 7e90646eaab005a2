import { expect, test } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { Editor } from "./editor.js";

const LIBRARY = `#pragma once
  #include <vector>
  struct Tank { Tank(int litres, bool isFull); void drain(); int level; };
  struct Pipe { void drain(); int width; };
  template <class T> struct Box { Box(T item); };
  template <class T, class... Args> T *make_unique(Args &&...args);
  template <class T, class A, class... Args> T *allocate(A pool, Args &&...args);
  template <class T, class... Args> void send(Args &&...args);
  template <class T> struct Stack { T &top(); template <class... Args> void emplace(Args &&...args); };
  template <class T, class F> void each(T *item, F visit) { visit(*item); }
`;

const editor = new Editor({
  "lib.h": LIBRARY,
  "main.cpp": '#include "lib.h"\n',
  "pour.h": "template <class T> void pour(T &from) {}\n",
  "host.cpp": '#include "pour.h"\nstruct Jug { int handle; };\nvoid f(Jug jug) { pour(jug); }\n',
});

async function items(code: string, file = "main.cpp") {
  const at = await editor.type(file, file === "main.cpp" ? `#include "lib.h"\n${code}` : code);
  return (await editor.client.request<lsp.CompletionList>("textDocument/completion", at)).items;
}

const labels = async (...args: Parameters<typeof items>) => (await items(...args)).map(({ label }) => label);

test.each([
  ["make_unique<Tank>($0)", "Tank(«int litres», bool isFull)"],
  ["auto t = ::make_unique<const Tank>(sizeof(int), $0", "Tank(int litres, «bool isFull»)"],
  ["make_unique<Box<Box<int>>>($0)", "Box(«Box<int> item»)"],
  ["allocate<Tank>(0, 1, $0)", "Tank(int litres, «bool isFull»)"],
  ["allocate<Tank>($0)", "allocate(«A pool»"],
  ["send<Tank>($0)", "send<class T>("],
  ["tanks.emplace_back($0)", "Tank(«int litres», bool isFull)"],
  ["if (true) rows->at(0).emplace(tanks.end(), 1, $0);", "Tank(int litres, «bool isFull»)"],
  ["Stack<Tank>().emplace($0)", "Tank(«int litres», bool isFull)"],
  ["std::vector<int> numbers; numbers.emplace_back($0)", "emplace_back("],
])("signature help in %s shows %s", async (code, expected) => {
  const at = await editor.type(
    "main.cpp",
    `#include "lib.h"\nvoid f(std::vector<Tank> &tanks, std::vector<std::vector<Tank>> *rows) { ${code} }`,
  );
  const help = await editor.client.request<lsp.SignatureHelp>("textDocument/signatureHelp", at);
  const { label, parameters } = help.signatures[help.activeSignature];
  const [start, end] = parameters[help.activeParameter].label as number[];
  expect(`${label.slice(0, start)}«${label.slice(start, end)}»${label.slice(end)}`).toContain(expected);
});

test.each([
  ["template <class T> void f(std::vector<std::vector<T>> rows) { rows[0].$0 }", "push_back"],
  [
    "template <class T> void f(std::vector<std::vector<T>> rows) { for (auto &row : rows) { row.pu$0 } }",
    "push_back",
  ],
  [
    "template <class, int> struct Grid;\ntemplate <class T, int N = 2> struct Grid { std::vector<Stack<T>> rows[N]; Grid() : rows{} { rows[0][1].$0 } };",
    "top",
  ],
  [
    "template <class T> class Grid { std::vector<Stack<T>> rows; template <class U> void f(U); };\ntemplate <class T> template <class U> void Grid<T>::f(U) { rows.back().$0 }",
    "top",
  ],
  ["struct S { template <class T> int f(Stack<Stack<T>> s) { auto &t = s.top(); return t.$0 } };", "top"],
  [
    "template <class T> void f(T *t) { t->$0\n}\nnamespace { struct Late { int hour; }; }\nvoid g(Late l) { f(&l); }",
    "hour",
  ],
  ["void f(Tank t) { auto l = [](auto &x) { x.$0 }; l(t); }", "level"],
  ["void f() { struct Local { int near; } l; each(&l, [&](const auto &x) { if (x.n$0) {} }); }", "near"],
  ["void f(auto x) { x.$0; } void g(Pipe p) { f(p); }", "width"],
])("completion in %s offers %s", async (code, expected) => expect(await labels(code)).toContain(expected));

test("what all instantiations have comes first, and without any there is no member", async () => {
  const template = "template <class T> void f(T t) { t.$0; }";
  const found = await labels(`${template}\nvoid g(Tank t, Pipe p) { f(t); f(p); }`);
  expect([found[0], ...found.slice(1, 3).sort()]).toEqual(["drain", "level", "width"]);
  expect(await labels(template)).toEqual([]);
});

test("a header's template has the members that its includer gives it", async () => {
  expect(await labels("template <class T> void pour(T &from) { from.$0 }\n", "pour.h")).toContain("handle");
});

test("accepting a function with parameters opens signature help", async () => {
  const found = await items("void f(std::vector<int> v) { v.$0 }");
  const commandOf = (name: string) => found.find(({ label }) => label === name).command?.command;
  expect(["push_back", "size"].map(commandOf)).toEqual(["editor.action.triggerParameterHints", undefined]);
});
