import { constants } from "node:buffer";
import { closeSync, openSync, statSync, truncateSync, writeSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_DATABASE_MB, readDatabase } from "../../server/src/build/database.js";
import { JsonListReader } from "../../server/src/base/json-list.js";
import { entry, messagesOf, Project } from "./project.js";

const DATABASE = "compile_commands.json";
const TEXT = JSON.stringify([entry("é.c", "cc -DNAME=ü -c é.c", ".")], undefined, 2);
const seeded = { seed: 1, numRuns: 200 };

function readInPieces(text: string, size: number) {
  const items: unknown[] = [];
  const reader = new JsonListReader((item) => items.push(item));
  const bytes = Buffer.from(text).toString("latin1");
  for (let at = 0; at < bytes.length; at += size) reader.write(bytes.slice(at, at + size));
  reader.end();
  return { items, fault: reader.fault };
}

test("a list reads as JSON.parse reads it, wherever the pieces are cut", () => {
  const lists = fc.array(fc.oneof(fc.jsonValue({ stringUnit: "grapheme" }), fc.jsonValue()));
  const holds = (list: unknown[], size: number, indent: number) => {
    const text = JSON.stringify(list, undefined, indent);
    expect(readInPieces(text, size)).toEqual({ items: JSON.parse(text), fault: undefined });
  };
  fc.assert(fc.property(lists, fc.integer({ min: 1, max: 40 }), fc.nat(2), holds), seeded);
});

test("a list that is cut short is always a fault", () => {
  const holds = (list: unknown[], cut: number) => {
    const text = JSON.stringify(list);
    return readInPieces(text.slice(0, cut % text.length), 7).fault !== undefined;
  };
  fc.assert(fc.property(fc.array(fc.jsonValue()), fc.nat(), holds), seeded);
});

test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${TEXT}`)],
  ["UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le").swap16()],
  ["unmarked UTF-16", Buffer.from(TEXT, "utf16le")],
  ["Latin-1", Buffer.from(TEXT, "latin1")],
  ["CRLF", TEXT.replaceAll("\n", "\r\n")],
  ["trailing commas", TEXT.replace('"\n  }', '",\n  },')],
  ["comments", `// it's "made\n${TEXT.replace("{", '/* } */ { // "}\n')}// end`],
  ["two lists joined", `[]\n${TEXT}`],
])("a database with %s is read", async (_, content) => {
  const project = new Project({ "é.c": "", [DATABASE]: content });
  const build = await project.load();
  expect(build.problems).toEqual([]);
  expect(build.commands.map((command) => project.flagsOf(command))).toEqual(["-DNAME=ü"]);
});

test("a bad entry or a missing file costs that entry only", async () => {
  const entries = [entry("a.c"), { file: "b.c" }, null, { file: "b.c", arguments: [1] }, entry("gone.c")];
  const project = new Project({ "a.c": "", "b.c": "", [DATABASE]: entries });
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["a.c"]);
  expect(messagesOf(build)).toMatch(/json:7: this entry has neither a "command".*as are 2 more/);
  expect(build.skipped).toEqual(new Map([[project.path("gone.c"), "it does not exist"]]));
});

test.each([
  ['[\n{"file": "a.c",\n "command" "cc"}]', ":3: not a valid compilation database (colon expected)"],
  ['[\n{"file": "a.c",\n "comm', ":3: not a valid compilation database"],
  ['[\n{"file": "a.c", "command": "cc"}\n{}]', ":3: not a valid compilation database (comma expected)"],
  ['{"file": "a.c"}', ":1: not a valid compilation database (it must be a list"],
  ["", ":1: not a valid compilation database (the file is empty)"],
  ["[".repeat(100_000), ":1: not a valid compilation database (nested too deeply)"],
])("broken database %# gets one message and leaves the last good one in use", async (text, message) => {
  const project = new Project({ "a.c": "", [DATABASE]: [entry("a.c", "cc -DGOOD a.c")] });
  const good = await project.load();
  project.write({ [DATABASE]: text });
  const broken = await project.load({}, good);
  expect(broken.problems).toEqual([{ severity: "error", message: expect.stringContaining(message) }]);
  project.write({ [DATABASE]: `${text} ` });
  expect((await project.load({}, broken)).commands).toEqual(good.commands);
});

test("a database is not read again until it changes", async () => {
  const project = new Project({ [DATABASE]: "[{" });
  const broken = await readDatabase(project.path(DATABASE));
  expect(await readDatabase(project.path(DATABASE), broken)).toBe(broken);
  project.write({ [DATABASE]: [entry("a.c")] });
  expect(await readDatabase(project.path(DATABASE), broken)).toMatchObject({
    problems: [],
    isComplete: true,
  });
});

test("with no last good version, what can be read is used, or else the workspace is scanned", async () => {
  const project = new Project({ "a.c": "", "b.c": "", [DATABASE]: `[${JSON.stringify(entry("a.c"))}, {"fi` });
  expect(project.filesOf(await project.load())).toEqual(["a.c"]);
  project.write({ [DATABASE]: "[]" });
  const empty = await project.load();
  expect(project.filesOf(empty)).toEqual(["a.c", "b.c"]);
  expect(messagesOf(empty)).toContain("has no entries");
});

test("a database past the limit, or one that is a pipe, is refused unread", async () => {
  const project = new Project({ [DATABASE]: "[" });
  truncateSync(project.path(DATABASE), MAX_DATABASE_MB * 2 ** 20 + 1);
  expect(messagesOf(await project.load())).toContain(`over the limit of ${MAX_DATABASE_MB} MB`);
  project.run("mkfifo", "pipe.json");
  expect(messagesOf(await project.load({ compileCommands: "pipe.json" }))).toContain("not a regular file");
});

test("a database longer than any string loads, and equal arguments are shared", async () => {
  const project = new Project({ "a.c": "", "b.c": "" });
  const flags = `-DLONG=${"x".repeat(5000)}`;
  const line = (file: string) => JSON.stringify(entry(file, `cc ${flags} -c ${file}`, project.root));
  const block = Buffer.from(`${line("a.c")},`.padEnd(2 ** 20));
  const handle = openSync(project.path(DATABASE), "w");
  writeSync(handle, "[");
  for (let i = 0; i < 513; i++) writeSync(handle, block);
  writeSync(handle, `${line("b.c")}]`);
  closeSync(handle);
  expect(statSync(project.path(DATABASE)).size).toBeGreaterThan(constants.MAX_STRING_LENGTH);
  const build = await project.load();
  expect(project.filesOf(build)).toEqual(["a.c", "b.c"]);
  expect(build.commands[0]!.arguments).toBe(build.commands[1]!.arguments);
});
