import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Project } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

const PROJECT = `
  //- api.h
  #ifdef OLD
  static int run(void) { return 0; }
  #endif
  int run(void);
  //- main.c @flags.rsp
  #include "api.h"
  int main(void) { return $0run(); }
  //- run.c
  int run(void) { return 0; }
  //- flags.rsp
  -DNEW
`;
const filler = Array.from({ length: 30 }, (_, at) => `//- other${at}.c\n  int other${at};`).join("\n  ");

/** Indexes, stops, makes a change, starts again and asks at once. */
async function askAfterRestart(change: (fixture: Fixture) => void, markup = `${PROJECT}  ${filler}`) {
  const fixture = new Fixture(markup);
  const first = await openProject(fixture, { watch: true });
  // A build that is as young as its load might have changed during it, and is not kept.
  first.project.load();
  await first.project.engine();
  await first.project.stop();
  change(fixture);
  const project = new Project(fixture.root, { watch: true });
  onTestFinished(() => project.stop());
  let isLoading = false;
  project.once("progress", () => (isLoading = true));
  project.load();
  await Promise.resolve();
  const { value } = await new Workspace([project]).definition(fixture.cursor);
  return { found: value.map((place) => fixture.show(place)), isEarly: !isLoading };
}

test("a definition is found before the build is read", async () => {
  expect(await askAfterRestart(() => {})).toEqual({ found: ["run.c:1:5-8"], isEarly: true });
  expect(await askAfterRestart(() => {}, PROJECT)).toEqual({ found: ["run.c:1:5-8"], isEarly: true });
});

test.each<[string, (fixture: Fixture) => void, string]>([
  ["the definition", (f) => f.write("run.c", "\nint run(void) { return 1; }\n"), "run.c:2:5-8"],
  ["a header", (f) => f.write("api.h", "static int run(void) { return 2; }\n"), "api.h:1:12-15"],
  ["a response file", (f) => f.write("flags.rsp", "-DOLD"), "api.h:2:12-15"],
  ["the project file", (f) => f.write(".clindex.json", '{ "addFlags": ["-DOLD"] }'), "api.h:2:12-15"],
  [
    "the file that holds the definition",
    (f) => (f.write("run.c", ""), f.write("other3.c", "int run(void) { return 3; }\n")),
    "other3.c:1:5-8",
  ],
  ["the database", (f) => f.writeDatabase(["cc -DOLD -c main.c"]), "api.h:2:12-15"],
])("a change to %s while the server was down is seen", async (_, change, place) => {
  expect(await askAfterRestart(change)).toEqual({ found: [place], isEarly: false });
});

test.each([/^units\/./, /\.(?:db|sqlite)(?:-wal)?$/])(
  "damage to the cache's %s costs only time",
  async (name) => {
    const damage = ({ cache }: Fixture) => {
      const files = readdirSync(cache, { recursive: true, encoding: "utf8" }).filter((file) =>
        name.test(file),
      );
      expect(files).not.toEqual([]);
      for (const file of files) writeFileSync(join(cache, file), "something else");
    };
    expect(await askAfterRestart(damage, PROJECT)).toEqual({ found: ["run.c:1:5-8"], isEarly: false });
  },
);

const HOOKS = `
  //- main.c
  void hook(void);
  int main(void) { $0hook(); }
  //- weak.c
  __attribute__((weak)) void hook(void) {}
  //- config.h
  #define FAST 1
  //- modes.c
  #include "config.h"
  #if FAST
  #else
  void hook(void) {}
  #endif
  ${filler}`;

test.each([
  ["a strong definition beside a weak one", "other3.c", "void hook(void) {}\n", "other3.c:1:6-10"],
  ["a header that another unit reads", "config.h", "#define FAST 0\n", "modes.c:4:6-10"],
])("%s is seen in a large project", async (_, file, text, place) => {
  const { found } = await askAfterRestart((fixture) => fixture.write(file, text), HOOKS);
  expect(found).toEqual([place, "weak.c:1:28-32"]);
});
