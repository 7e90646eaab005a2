import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Project } from "../../server/src/engine/project/project.js";
import { Fixture } from "../support/fixture.js";

const TEXT = '#include "a.h"\n#if __has_include("b.h")\n#error b\n#endif\nint *p = &two;\n';

/** The messages that are shown before any parse can have ended. */
async function shownAtOnce(fixture: Fixture, text = TEXT, settings = {}) {
  process.env.CLINDEX_CACHE_DIR = fixture.cache;
  const project = new Project(fixture.root, { watch: true, index: false, settings });
  onTestFinished(() => project.stop());
  project.load();
  await project.engine();
  let shown: string[] | undefined;
  project.once("diagnostics", (_, diagnostics) => (shown = diagnostics.map(({ message }) => message)));
  project.openDocument(fixture.path("a.c"), text);
  return { project, shown };
}

test.each<[string, (fixture: Fixture) => [string?, object?] | void, boolean]>([
  ["nothing has changed", () => {}, true],
  ["a header is saved unchanged", (fixture) => fixture.write("a.h", "int one;\n"), true],
  ["a header has changed", (fixture) => fixture.write("a.h", "int two;\n"), false],
  ["a header has appeared", (fixture) => fixture.write("b.h", ""), false],
  ["the editor restores an unsaved text", () => [`int two;\n${TEXT}`], false],
  ["the flags have changed", () => [TEXT, { addFlags: ["-Dtwo=one"] }], false],
])("a reopened file's diagnostics, when %s", async (_, change, isShown) => {
  const fixture = new Fixture(`//- a.h\n//- a.c\n${TEXT}`);
  fixture.write("a.h", "int one;\n");
  fixture.write("a.c", TEXT);
  const first = await shownAtOnce(fixture);
  expect(first.shown).toBeUndefined();
  await vi.waitFor(() => expect(readdirSync(join(fixture.cache, "diagnostics"))).toHaveLength(1), 30_000);
  await first.project.stop();
  const { shown } = await shownAtOnce(fixture, ...(change(fixture) || []));
  expect(shown).toEqual(isShown ? [expect.stringContaining("'two'")] : undefined);
});
