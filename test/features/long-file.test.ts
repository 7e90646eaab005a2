import { expect, test } from "vitest";
import { openProject } from "../support/checks.js";
import { Fixture } from "../support/fixture.js";

test("what the first headers of a long open file hold is not taken for the file's own", async () => {
  const fixture = new Fixture(`
    //- inner.h
    int inner;
    //- a.h
    #include "inner.h"
    //- a.c
    #include "a.h"
    int $0own;
  `);
  const { project } = await openProject(fixture);
  const engine = await project.engine();
  const { path } = fixture.cursor;
  const filler = Array.from({ length: 5000 }, (_, at) => `extern int filler_${at};\n`).join("");
  project.openDocument(path, fixture.texts.get(path) + filler);
  await engine.live.file(path).fetch("headers");
  const includes = engine.read(path, (snapshot) => snapshot.includesIn(path));
  expect(includes.map(({ range }) => range.start.line)).toEqual([0]);
});
