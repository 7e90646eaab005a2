import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseFlagsFile } from "../../server/src/build/flags/flags-file.js";
import { splitGnu, splitPosix, splitWindows } from "../../server/src/build/flags/split.js";

const word = fc.string({ unit: fc.constantFrom(..."ab-=é \t\n\"'\\$`") });
const seeded = { seed: 1, numRuns: 300 };

const posixQuotings = [
  (text: string) => `'${text.replaceAll("'", `'\\''`)}'`,
  (text: string) => `"${text.replace(/["\\$`]/g, "\\$&")}"`,
  (text: string) => text.replace(/[^ab\n]/g, "\\$&").replaceAll("\n", "'\n'") || "''",
];

test("POSIX words are those that a real shell finds", () => {
  const piece = fc.tuple(word, fc.constantFrom(...posixQuotings)).map(([text, quote]) => quote(text));
  const command = fc
    .sample(fc.array(piece, { minLength: 1, maxLength: 3 }), seeded)
    .map((pieces) => pieces.join(""))
    .join(" ");
  const printed = execFileSync("sh", ["-c", `printf '%s\\0' ${command}`], { encoding: "utf8" });
  expect(splitPosix(command)).toEqual(printed.split("\0").slice(0, -1));
});

test("Windows quoting is undone", () => {
  const quote = (text: string) => `"${text.replace(/(\\*)"/g, '$1$1\\"').replace(/(\\+)$/, "$1$1")}"`;
  const holds = (words: string[]) => void expect(splitWindows(words.map(quote).join(" "))).toEqual(words);
  fc.assert(fc.property(fc.array(word), holds), seeded);
});

test("GCC's response file quoting is undone", () => {
  const holds = (words: string[], mark: string) => {
    const quoted = words.map((text) => mark + text.replace(/["'\\]/g, "\\$&") + mark);
    expect(splitGnu(quoted.join("\r\n"))).toEqual(words);
  };
  fc.assert(fc.property(fc.array(word), fc.constantFrom("'", '"'), holds), seeded);
});

test("splitting any text only ever removes characters", () => {
  const holds = (text: string) =>
    [splitPosix, splitWindows, splitGnu, parseFlagsFile].every(
      (split) => split(text).join("").length <= text.length,
    );
  fc.assert(fc.property(word, holds), seeded);
});

test.each([
  [String.raw`C:\a\b.c "C:\Program Files\x" /DA=\"b\"`, ["C:\\a\\b.c", "C:\\Program Files\\x", '/DA="b"']],
  [String.raw`"a ""b"" c" "" it's`, ['a "b" c', "", "it's"]],
  [String.raw`/I"dir\\" next`, ["/Idir\\", "next"]],
])("Windows: %s", (command, words) => expect(splitWindows(command)).toEqual(words));

test("a continued line and an unclosed quote are read", () => {
  expect(splitPosix('cc \\\n -DA \\\r\n "-DB c')).toEqual(["cc", "-DA", "-DB c"]);
});

test("a quoted word of a megabyte is split", () => {
  const long = 'ab\\" '.repeat(200_000);
  for (const split of [splitPosix, splitGnu, splitWindows]) expect(split(`cc "${long}"`)).toHaveLength(2);
});

test("compile_flags.txt may be written by the line or as for a shell", () => {
  const text = '# note\r\n-I\r\nmy dir\r\n\r\n -I other dir \r\n-DA=1 + 2\r\n-Wall -DB\r\n-I"q r"';
  expect(parseFlagsFile(text)).toEqual([
    "-I",
    "my dir",
    "-I",
    "other dir",
    "-DA=1 + 2",
    "-Wall",
    "-DB",
    "-Iq r",
  ]);
});
