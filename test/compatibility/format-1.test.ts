import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { Store } from "../../server/src/index/store.js";
import { factsInFile } from "../index/portable/support.js";
import { factsIn } from "../support/facts.js";
import { Fixture, temporaryFolder } from "../support/fixture.js";
import { cli, cliJson, startCli } from "../support/server.js";
import answers from "./format-1/answers.json" with { type: "json" };
import { PROJECT } from "./format-1/project.js";

const released = (name: string) => fileURLToPath(new URL(`format-1/${name}`, import.meta.url));
/** What the release answered without sources, less the text of the lines. */
const usesOfCount = answers["references count"].map((use) => ({ ...use, text: expect.any(String) }));

test.each(Object.entries(answers))(
  "a released index file answers `%s` without sources or libclang",
  async (query, answer) => {
    const args = [...query.split(" "), "--json", "--index", released("project.index")];
    const options = { cwd: temporaryFolder(), env: { CLINDEX_LIBCLANG: "/none" } };
    const { code, stdout, stderr } = await startCli(new Fixture(PROJECT), args, options).result;
    expect([code, stderr]).toEqual([0, ""]);
    // Objects may gain members. Lists may not change.
    expect(JSON.parse(stdout)).toMatchObject(answer);
  },
);

test("a checkout starts from a released index file", async () => {
  const uses = await cliJson(
    new Fixture(PROJECT),
    "references",
    "count",
    "--index",
    released("project.index"),
  );
  expect(uses).toMatchObject(usesOfCount);
});

test("an index that the release left in the cache is found, read and updated in place", async () => {
  const fixture = new Fixture(PROJECT);
  // The release's name for the folder, under default settings.
  const hash = createHash("sha1")
    .update(`${fixture.root}\0[[],[],[],[],{},null,false,false]`)
    .digest("base64url");
  const file = join(fixture.cache, `project-${hash.slice(0, 12)}`, "index.sqlite");
  mkdirSync(dirname(file), { recursive: true });
  copyFileSync(released("index.sqlite"), file);
  const { ino } = statSync(file);

  const store = new Store(fixture.root, file);
  const facts = factsIn(store);
  store.database.close();
  expect(facts.project).toContain("src/main.cpp has 0 errors");
  expect(facts).toEqual(await factsInFile(released("project.index"), fixture.root, temporaryFolder()));

  const { stdout, stderr } = await cli(fixture, "references", "count", "--json");
  expect([JSON.parse(stdout), stderr]).toMatchObject([usesOfCount, ""]);
  expect([fixture.indexFiles, statSync(file).ino]).toEqual([[file], ino]);
});
