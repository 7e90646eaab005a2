import { expect, onTestFinished, test } from "vitest";
import { Project } from "../../server/src/workspace/project.js";
import { renameIn } from "../../server/src/workspace/renaming.js";
import { Workspace } from "../../server/src/workspace/workspace.js";
import { indexed } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

test("a rename is refused while a unit that may use the name is pending, and once it has failed", async () => {
  const fixture = new Fixture(`
    //- a.c
    int «area»(int «side») { return side; }
    int «unrelated»;
    //- slow.c
    #include "pipe.h"
    int area(int);
  `);
  const pipe = fixture.makePipe("pipe.h");
  process.env.CLINDEX_CACHE_DIR = fixture.cache;
  const project = new Project(fixture.root, { settings: { jobs: 2, shareHeaders: false } });
  onTestFinished(() => project.stop());
  project.load();
  const writer = await pipe.openedByReader();
  const rename = (mark: number, maxWaitMs?: number) => {
    const { path, range } = fixture.marks[mark];
    return renameIn(new Workspace([project]), { path, position: range.start }, "fresh", { maxWaitMs });
  };
  expect((await rename(1)).edits).toHaveLength(2);
  await expect(rename(0, 1)).rejects.toThrow(/The index is incomplete: \d of 2 files/);

  fixture.write("slow.c", "#pragma clang __debug crash\nint area(int);\n");
  project.touched([fixture.path("slow.c")]);
  await writer.close();
  await indexed(project);
  await expect(rename(0)).rejects.toThrow(
    'The index is incomplete: slow.c may use "area", and is left out because',
  );
  expect((await rename(2)).edits).toHaveLength(1);
});
