import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { MacroDefinition } from "../../server/src/base/entity.js";
import { expandMacroCall } from "../../server/src/syntax/macro-expansion.js";
import { tokenize } from "../../server/src/syntax/macro-tokens.js";

/** Each definition is what follows `#define`. */
function expand(definitions: string[], text: string): string | undefined {
  const macros = new Map<string, MacroDefinition>();
  for (const definition of definitions) {
    const [, name, list, body] = /^(\w+)(?:\((.*?)\))? ?(.*)$/.exec(definition)!;
    macros.set(name!, { parameters: list?.split(/, ?/).filter(Boolean), body: body! });
  }
  return expandMacroCall(text, (name) => macros.get(name));
}

test.each<[string, string[], string, string | undefined]>([
  ["only the first call", ["N 3"], "N + N;", "3"],
  ["nested calls", ["N 3", "SQ(x) ((x) * (x))"], "SQ(N /* c */ +\n1);", "((3 + 1) * (3 + 1))"],
  ["a name that takes arguments from the text", ["G F", "F(x) [x]"], "G(1)(2)", "[1]"],
  ["stringizing", ["S(x) #x"], 'S( a  "b\\n" )', String.raw`"a \"b\\n\""`],
  ["pasting, then rescanning", ["CAT(a, b) a ## b", "XY 1"], "CAT(X, Y)", "1"],
  ["__VA_OPT__", ["F(a, ...) f(a __VA_OPT__(,) __VA_ARGS__)"], "F(1)", "f(1)"],
  ["the GNU comma", ["F(a, rest...) f(a, ## rest)"], "F(1)", "f(1)"],
  ["recursion", ["A B + 1", "B A * 2"], "A", "A * 2 + 1"],
  ["tokens that would merge", ["NEG(x) -x"], "NEG(-1)", "- -1"],
  ["an empty expansion", ["API"], "API int", ""],
  ["no call", ["F(x) x"], "F + 1", undefined],
  ["an unfinished call", ["F(x) x"], "F(1, (2", undefined],
  ["too many arguments", ["F(x) x"], "F(1, 2)", undefined],
  ["no macro", [], "f(1)", undefined],
])("%s", (_, definitions, text, expected) => expect(expand(definitions, text)).toBe(expected));

test("work and output are bounded", () => {
  const doubling = ["M0 item", ...Array.from({ length: 60 }, (_, n) => `M${n + 1} M${n} M${n}`)];
  expect(expand(doubling, "M60")).toBeUndefined();
  expect(expand(doubling, "M11")).toMatch(/^[item ]{4000} …$/);
  expect(expand(["F(x) x"], `${"F(".repeat(5000)}1${")".repeat(5000)}`)).toBeUndefined();
  expect(expand(["D(x) C(x)", "C(x) x ## x"], `${"D(".repeat(60)}a${")".repeat(60)}`)).toBeUndefined();
});

/** Sequences of calls, names and `extra` pieces. `@` stands for the number of the sample. */
function sequence(extra: string[]): fc.Arbitrary<string> {
  const atom = fc.constantFrom("A@", "B@", "F@", "G@", "V@", "x", "1", "+", "()", "(x)", ...extra, ...extra);
  return fc.letrec<{ sequence: string; item: string }>((tie) => ({
    sequence: fc.array(tie("item"), { maxLength: 3 }).map((items) => items.join(" ")),
    item: fc.oneof(
      { maxDepth: 2 },
      atom,
      atom,
      tie("sequence").map((a) => `F@(${a})`),
      fc.tuple(tie("sequence"), tie("sequence")).map(([a, b]) => `G@(${a}, ${b})`),
      fc.array(tie("sequence"), { maxLength: 3 }).map((all) => `V@(${all.join(", ")})`),
    ),
  })).sequence;
}

test("agrees with gcc -E", () => {
  const variadic = [
    "a",
    "__VA_ARGS__",
    "#__VA_ARGS__",
    "(x , ## __VA_ARGS__)",
    "__VA_OPT__(a +)",
    "x ## __VA_OPT__(a)",
  ];
  const sample = fc.record({
    definitions: fc.tuple(
      sequence([]).map((body) => `A@ ${body}`),
      sequence(["A ## @"]).map((body) => `B@ ${body}`),
      sequence(["a", "#a", "a ## @"]).map((body) => `F@(a) ${body}`),
      sequence(["a", "b", "#b", "a ## b"]).map((body) => `G@(a, b) ${body}`),
      sequence(variadic).map((body) => `V@(a, ...) ${body}`),
    ),
    use: sequence(["A", "F"]),
  });
  const drawn = fc.sample(sample, { seed: 11, numRuns: 600 }).map(({ definitions, use }, n) => ({
    definitions: [...definitions, `USE@ ${use}`].map((definition) => definition.replaceAll("@", `${n}`)),
    call: `USE${n}`,
  }));
  // A few grow to megabytes. We give up on those, and gcc does not.
  const samples = drawn.filter(({ definitions, call }) => expand(definitions, call)?.length < 2000);
  const input = samples
    .map(({ definitions, call }) => `${definitions.map((line) => `#define ${line}\n`).join("")}${call} ;\n`)
    .join("");
  const { stdout, stderr } = spawnSync(
    "gcc",
    ["-E", "-P", "-xc", "-ftrack-macro-expansion=0", "-fno-diagnostics-show-caret", "-"],
    { input, encoding: "utf8", maxBuffer: 1 << 26 },
  );
  const linesPerSample = 7;
  const invalid = new Set(
    [...stderr.matchAll(/:(\d+):\d+: error/g)].map((match) =>
      Math.floor((Number(match[1]) - 1) / linesPerSample),
    ),
  );
  const outputs = stdout.split(";");
  // Compilers differ in the spaces that stringizing keeps around an empty expansion.
  const words = (text: string): string[] => tokenize(text).map((token) => token.text.replaceAll(" ", ""));
  expect(outputs).toHaveLength(samples.length + 1);
  const valid = [...samples.entries()].filter(([n]) => !invalid.has(n));
  expect(valid.length).toBeGreaterThan(450);
  for (const [n, { definitions, call }] of valid) {
    expect(words(expand(definitions, call) ?? "?"), definitions.join("\n")).toEqual(words(outputs[n]!));
  }
});
