import { once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { stampOf } from "../../../server/src/base/files/files.js";
import { writeIndex } from "../../../server/src/index/portable/export.js";
import { unseal } from "../../../server/src/index/portable/file.js";
import { PrebuiltIndex } from "../../../server/src/index/portable/prebuilt.js";
import { argumentsIn, descriptionIn, putDescription } from "../../../server/src/index/portable/tables.js";
import { Store } from "../../../server/src/index/store.js";
import { indexed } from "../../support/checks.js";
import { Fixture, temporaryFolder } from "../../support/fixture.js";
import { cliJson, startCli } from "../../support/server.js";
import { contentsOf } from "../contents.js";
import { exported, opened } from "./projects.js";

const PROJECT = `
  //- include/count.h
  /// How many so far.
  extern int count;
  //- src/count.c -Iinclude
  #include <count.h>
  int count;
  //- src/main.c -Iinclude -DREAL
  #include <count.h>
  #ifdef REAL
  int main(void) { return count; }
  #else
  /// Elsewhere.
  int unbuilt(void);
  #endif
  //- src/other.c
  int other(void) { return 1; }
`;

test("a checkout at another path parses only what differs, and takes the rest from whichever file is there", async () => {
  const origin = new Fixture(PROJECT, { folder: "src" });
  const index = origin.path("../team.index");
  expect(await cliJson(origin, "index", "-o", index, "-j1")).toMatchObject({ output: index, units: 3 });
  chmodSync(index, 0o444);
  const before = [stampOf(index), readdirSync(dirname(index))];

  const checkout = new Fixture(PROJECT, { folder: "my/checkout" });
  checkout.write("src/other.c", '#include "../include/count.h"\nint *other = &count;\n');
  const { project, engine, parsed, problems } = await opened(checkout, { index }, { watch: true });
  expect([parsed(), problems]).toEqual([["src/other.c"], []]);
  const cold = await opened({ root: checkout.root, cache: `${checkout.cache}-cold` });
  expect(contentsOf(engine.cache.store)).toEqual(contentsOf(cold.engine.cache.store));
  expect([stampOf(index), readdirSync(dirname(index))]).toEqual(before);

  // The team's index moves on, and then the checkout does.
  const header = "/// Now longer.\nextern int count;\nlong more;\n";
  origin.write("include/count.h", header);
  const newer = await exported(origin, "newer.index");
  const reloaded = once(engine.indexer, "progress");
  renameSync(newer, index);
  await reloaded;
  engine.indexer.parsed.clear();
  checkout.write("include/count.h", header);
  for (const each of [project, cold.project]) each.touched([checkout.path("include/count.h")]);
  await Promise.all([indexed(project), indexed(cold.project)]);
  expect([parsed(), problems]).toEqual([["src/other.c"], []]);
  expect(contentsOf(engine.cache.store)).toEqual(contentsOf(cold.engine.cache.store));
});

test("a checkout with no database gets the index's commands, as far as they are safe", async () => {
  const index = await exported(new Fixture(PROJECT), "team.index");
  const copy = join(temporaryFolder(), "copy");
  await unseal(index, copy);
  const store = new Store("/", copy);
  const unsafe = argumentsIn(store).map((args) => [...args, "-fplugin=x.so", "-MF", "deps.d"]);
  putDescription(store, descriptionIn(store), unsafe);
  await writeIndex(store, index);

  const checkout = new Fixture(PROJECT, { database: false });
  checkout.write("src/main.c", `\n${checkout.texts.get(checkout.path("src/main.c"))}`);
  const { engine, parsed, problems } = await opened(checkout, { index });
  expect([parsed(), problems]).toEqual([["src/main.c"], []]);
  const flags = engine.allUnits.of(checkout.path("src/main.c"))[0].command.arguments;
  expect(flags).toEqual(expect.arrayContaining(["-DREAL", `-I${checkout.path("include")}`]));
  expect(flags.join(" ")).not.toMatch(/plugin|deps/);
  const { result } = startCli(checkout, ["references", "count", "--no-declarations", "--index", index], {
    cwd: checkout.path("src"),
  });
  expect((await result).stdout).toBe("main.c:4:25: int main(void) { return count; }  [read in main]\n");
});

test("queries by name need neither sources, a database nor libclang", async () => {
  const origin = new Fixture(PROJECT);
  const index = await exported(origin, "team.index");
  origin.remove(".");
  const stranger = new Fixture("//- lib/a.c\nint count;\n");
  const run = (cwd: string, ...args: string[]) =>
    startCli(stranger, [...args, "--index", index], { cwd, env: { CLINDEX_LIBCLANG: "/none" } }).result;
  expect(await run(stranger.path("lib"), "references", "count")).toEqual({
    code: 0,
    stdout:
      "include/count.h:2:12:  [declaration]\nsrc/count.c:2:5:  [definition]\nsrc/main.c:3:25:  [read in main]\n",
    stderr: expect.stringMatching(/^warning: Only .* is in use, since its sources are not in .*\n$/),
  });
  expect(await run("/", "hover", "count")).toMatchObject({
    stdout: expect.stringContaining("How many so far."),
    stderr: "",
  });

  const empty = { root: stranger.path("../empty"), cache: stranger.cache };
  mkdirSync(empty.root);
  const { workspace, engine } = await opened(empty, { index });
  expect(engine.isStandalone).toBe(true);
  expect(engine.build.commands[1].arguments).toContain("-DREAL");
  expect((await workspace.definition({ name: "other" })).value).toMatchObject([
    { path: join(empty.root, "src/other.c") },
  ]);
  expect((await workspace.definition({ name: "nothing" })).value).toEqual([]);
  const elsewhere = { path: stranger.path("lib/a.c"), position: { line: 0, character: 4 } };
  await expect(workspace.definition(elsewhere)).rejects.toThrow(/does not have .*a\.c as it is here/);
  expect(readdirSync(empty.root)).toEqual([]);

  // An editor's setting may be meant for another of its folders.
  const editor = await opened(stranger, { index }, { watch: true });
  expect([editor.parsed(), editor.problems]).toEqual([
    ["lib/a.c"],
    [expect.stringMatching(/its sources are not in/)],
  ]);
});

test("a file that cannot be used is an error where it was asked for, and else a warning", async () => {
  const fixture = new Fixture("//- a.c\nint a;\n");
  const index = await exported(fixture, "team.index");
  const bytes = readFileSync(index);
  const altered = (offset: number) => Buffer.from(bytes).fill(bytes[offset] ^ 2, offset, offset + 1);
  const { engine, project } = await opened(fixture);
  const cases: [Buffer | string, RegExp][] = [
    [bytes.subarray(0, 80), /is damaged/],
    [bytes.subarray(0, -1), /is damaged/],
    [altered(bytes.length >> 1), /is damaged/],
    [altered(63), /has format 3, from a newer clindex/],
    [readFileSync(engine.cache.file), /is not an index that/],
    ["<html>Not found</html>", /is not an index that/],
    ["", /is empty/],
  ];
  await project.stop();
  const bad = fixture.path("bad.index");
  for (const [content, message] of cases) {
    writeFileSync(bad, content);
    await expect(PrebuiltIndex.open(bad, fixture.root)).rejects.toThrow(message);
  }
  await expect(PrebuiltIndex.open(fixture.root, fixture.root)).rejects.toThrow(/is a folder/);
  await expect(opened(fixture, { index: bad })).rejects.toThrow(/bad\.index is empty/);

  fixture.write(".clindex.json", '{ "index": "bad.index" }');
  expect((await opened(fixture)).problems).toEqual([
    `The index ${bad} is empty. The project is indexed without it.`,
  ]);
  const other = await opened(fixture, { index, addFlags: ["-DX"] });
  expect([other.parsed(), other.problems]).toEqual([
    ["a.c"],
    [expect.stringMatching(/Little of .* "addFlags"/)],
  ]);
});
