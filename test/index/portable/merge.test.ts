import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { mergeShards } from "../../../server/src/index/portable/merge.js";
import { factsIn } from "../../support/facts.js";
import { Fixture } from "../../support/fixture.js";
import { cli, cliJson } from "../../support/server.js";
import { exported, opened } from "./projects.js";
import { factsInFile } from "./support.js";

const user = (number: number) => `
  //- src/user${number}.cpp -Iinclude
  #include <stddef.h>
  #include "shape.h"
  struct Shape${number} : Shape { int area() override { return ${number}; } };
  static struct { int calls; } state;
  int use${number}() { Shape${number} shape; state.calls++; return measure(shape) + TWICE(total); }`;

const LARGE = `
  //- include/shape.h
  #pragma once
  /// Has an area.
  struct Shape { virtual int area(); };
  template <class T> int measure(T &shape) { return shape.area(); }
  #define TWICE(x) (scale * (x))
  extern int total, scale;
  #ifdef WIDE
  long width();
  #endif
  //- src/shape.cpp -Iinclude|-Iinclude -DWIDE
  #include "shape.h"
  int total, scale = 2;
  int Shape::area() { return undeclared; }
  ${Array.from({ length: 12 }, (_, number) => user(number)).join("")}
`;

const SMALL = `
  //- common.h
  int shared(void);
  //- a.c
  #include "common.h"
  //- b.c
  #include "common.h"
`;

test("shards from checkouts at different paths merge into the facts of an index built in one go", async () => {
  const checkouts = ["src", "deep/er (2)/é", "whole"].map((folder) => new Fixture(LARGE, { folder }));
  const [first, second, whole] = checkouts;
  const parts = [first.path("../1.part"), second.path("../2.part")];
  const summaries = await Promise.all(
    parts.map((part, at) => cliJson(checkouts[at], "index", "--shard", `${at + 1}/2`, "-o", part, "-j1")),
  );
  for (const summary of summaries) {
    expect(summary).toMatchObject({ units: 7, parsed: 7 });
    expect(summary.shared).toBeGreaterThan(0);
  }
  expect(first.indexFiles).toEqual([]);

  const all = whole.path("../all.index");
  expect(await cliJson(whole, "merge", parts[1], parts[0], "-o", all)).toMatchObject({
    shards: 2,
    units: 14,
    withErrors: [{ path: "src/shape.cpp" }, { path: "src/shape.cpp" }],
  });
  expect(readdirSync(dirname(all)).sort()).toEqual(["all.index", "cache", "whole"]);
  expect(readdirSync(whole.path("../cache"))).toEqual(["code"]);
  const { engine } = await opened(whole);
  const expected = factsIn(engine.cache.store);
  expect(expected.project.length).toBeGreaterThan(300);
  expect(await factsInFile(all, whole.root, dirname(all))).toEqual(expected);
  const user = await opened({ root: whole.root, cache: `${whole.cache}-2` }, { index: all });
  expect([user.parsed(), user.problems]).toEqual([[], []]);
});

test("every shard that is missing, repeated, damaged or mismatched is named, and nothing is lost", async () => {
  const fixture = new Fixture(SMALL);
  const shard = (name: string, number: number, count: number, settings = {}) =>
    exported(fixture, name, settings, { shard: { number, count } });
  const one = await shard("one", 1, 2);
  const two = await shard("two", 2, 2);
  const emptyShard = await shard("empty-shard", 5, 5);
  const flagged = await shard("flagged", 2, 2, { addFlags: ["-DX"] });
  fixture.write("common.h", "long shared(void);\n");
  const otherHeader = await shard("other-header", 2, 2);
  fixture.write("a.c", "int a;\n");
  const otherSource = await shard("other-source", 2, 2);
  fixture.writeDatabase(["cc a.c"]);
  const otherBuild = await shard("other-build", 2, 2);
  const cut = fixture.path("../cut");
  writeFileSync(cut, readFileSync(two).subarray(0, -5000));

  const all = fixture.path("../all");
  await mergeShards([one, two], all);
  const merged = readFileSync(all);
  const refusal = async (parts: string[], output = all) => {
    const error = await (async () => mergeShards(parts, output))().catch((error) => error);
    expect(error.name).toBe("UserError");
    const lines = error.message.replaceAll(`${dirname(all)}/`, "").split("\n  ");
    return lines.slice(lines.length > 1 ? 1 : 0).join(" | ");
  };
  expect(await refusal([one])).toBe("Shard 2/2 is missing.");
  expect(await refusal([emptyShard])).toBe("Shards 1-4 of 5 are missing.");
  expect(await refusal([one, two, one])).toBe("one (shard 1/2) repeats one.");
  expect(await refusal([emptyShard, one, two])).toBe(
    "empty-shard (shard 5/5) does not match one: the number of shards is 5, not 2.",
  );
  expect(await refusal([one, flagged])).toMatch(
    /^flagged \(shard 2\/2\) .* "addFlags" at \["-DX"\], not \[\]\.$/,
  );
  expect(await refusal([one, otherHeader])).toMatch(
    /^other-header .* other sources than one: common\.h differs\.$/,
  );
  expect(await refusal([one, otherSource])).toMatch(
    /^other-source .* other sources than one: a\.c differs\.$/,
  );
  expect(await refusal([one, otherBuild])).toMatch(/^other-build .* another build than one: b\.c is not in/);
  expect(await refusal([cut, one, fixture.path("a.c"), fixture.path("../gone")])).toMatch(
    /^The index cut is damaged.* \| project\/a\.c is not an index.* \| The index gone does not exist\. \| Shard 2\/2 is missing\.$/,
  );
  expect(readFileSync(all).equals(merged)).toBe(true);

  symlinkSync(two, fixture.path("../link"));
  expect(await refusal([one, two], fixture.path("../link"))).toBe("Cannot write link: it is also an input.");
  expect(await refusal([one, two], fixture.path("a.c"))).toMatch(/a\.c: it exists and is not an index\.$/);
  expect(await refusal([one, two], fixture.root)).toMatch(/it is a folder\.$/);
  expect(await refusal([one, two], fixture.path("no/all"))).toMatch(/there is no folder project\/no\.$/);
  expect(readFileSync(fixture.path("a.c"), "utf8")).toBe("int a;\n");
});

test("a wrong shard or output is refused before anything is indexed", async () => {
  const fixture = new Fixture(SMALL);
  const cases: [string[], RegExp][] = [
    [["--shard", "0/2", "-o", "part"], /I from 1 to N/],
    [["--shard", "1/2"], /--shard needs -o/],
    [["-o", "a.c"], /^clindex: Cannot write a\.c: it exists and is not an index\.\n$/],
  ];
  for (const [args, message] of cases)
    expect(await cli(fixture, "index", ...args)).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  expect(fixture.indexFiles).toEqual([]);
});
