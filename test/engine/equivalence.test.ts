import { existsSync, renameSync, utimesSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { contentsOf } from "../index/contents.js";
import { indexed, openProject } from "../support/checks.js";
import { Fixture, temporaryFolder } from "../support/fixture.js";

const SOURCES = ["a.c", "b.c", "sub/c.c"];
const HEADERS = ["inc/x.h", "inc/y.h", "x.h", "gen/z.h"];
const LINES = [
  '#include "x.h"',
  "#include <y.h>",
  '#include "gen/z.h"',
  "#define MODE 1",
  "#undef MODE",
  "#define CALL(x) shared(x)",
  "#ifdef MODE\nint shared(int);\n#else\nextern long other;\n#endif",
  "#if FLAG\nstruct item { int size; };\n#endif",
  "/** Doc. */ int shared(int n);",
  "struct item *first;",
  "typedef struct item item_t;",
  "static int use(struct item *i) { return CALL(i->size) + other; }",
];

const file = fc.constantFrom(...SOURCES, ...HEADERS);
const change = fc.oneof(
  { weight: 4, arbitrary: fc.record({ write: file, lines: fc.shuffledSubarray(LINES, { minLength: 2 }) }) },
  { weight: 1, arbitrary: fc.record({ remove: fc.constantFrom(...SOURCES, ...HEADERS, "inc", "gen") }) },
  { weight: 1, arbitrary: fc.record({ rename: file, to: file }) },
  { weight: 1, arbitrary: fc.record({ touch: file }) },
  { weight: 1, arbitrary: fc.record({ flags: fc.constantFrom("-DFLAG=1", "-DFLAG=0", "-DMODE") }) },
  { weight: 1, arbitrary: fc.record({ listed: fc.subarray(SOURCES, { minLength: 1 }) }) },
);
const step = fc.record({ change, then: fc.constantFrom("wait", "wait", "hurry", "restart") });

/** Returns the paths that a watcher would report. */
function apply(fixture: Fixture, what): string[] {
  const write = (name: string, text: string) => (fixture.write(name, text), [name, name.split("/")[0]]);
  if (what.write) return write(what.write, `#pragma once\n${what.lines.join("\n")}\n`);
  if (what.flags) return write("flags.rsp", what.flags);
  if (what.listed) {
    fixture.writeDatabase(what.listed.map((file: string) => `cc -I. -Iinc @flags.rsp ${file}`));
    return ["compile_commands.json"];
  }
  const name = what.remove ?? what.rename ?? what.touch;
  if (!existsSync(fixture.path(name))) return [];
  if (what.remove) fixture.remove(name);
  else if (what.touch) utimesSync(fixture.path(name), 1, 1);
  else if (name !== what.to) {
    const paths = write(what.to, "");
    renameSync(fixture.path(name), fixture.path(what.to));
    return [name, ...paths];
  }
  return [name];
}

test("after any changes, the index equals one built from nothing", { timeout: 300_000 }, async () => {
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 12 }), async (steps) => {
    const fixture = new Fixture("//- flags.rsp\n");
    for (const write of [...SOURCES, "inc/x.h", "inc/y.h"]) apply(fixture, { write, lines: LINES });
    apply(fixture, { listed: SOURCES });
    let { project } = await openProject(fixture);
    for (const { change, then } of steps) {
      if (then === "restart") await project.stop();
      const paths = apply(fixture, change).map((name) => fixture.path(name));
      if (then === "restart") ({ project } = await openProject(fixture));
      else project.touched(paths);
      if (then === "wait") await indexed(project);
    }
    const followed = contentsOf((await indexed(project)).cache.store);
    const fresh = await openProject({ root: fixture.root, cache: join(temporaryFolder(), "cache") });
    expect(followed).toEqual(contentsOf((await indexed(fresh.project)).cache.store));
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 4),
    endOnFailure: true,
  });
});
