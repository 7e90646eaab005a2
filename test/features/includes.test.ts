import { expect, test } from "vitest";
import { includersOf } from "../../server/src/features/includes.js";
import { inEveryState } from "../support/checks.js";

const PROJECT = `
  //- point.h
  #pragma once
  #define ORIGIN 0
  struct point { int x; };
  //- area.h
  #pragma once
  #include "point.h"
  #include "detail.h"
  struct hidden;
  int area(struct point *);
  //- detail.h
  int scale(void);
  //- hidden.h
  struct hidden { int secret; };
  //- unused.h
  int never(void);
  //- main.c
  #include "area.h"
  #include "point.h"
  #include "hidden.h"
  #include "unused.h"
  #include <string.h>
  int area(struct point *p) { return p->x * scale() + ORIGIN + strlen(""); }
  struct hidden kept;
  #ifdef NEVER
  int other(void) { return scale(); }
  #endif
  //- other.c
  #include "area.h"
`;

test("an include lists what comes from it, and a header its includers", () =>
  inEveryState(PROJECT, async (workspace, fixture, state) => {
    const found = async (text: string, name: string) =>
      (await workspace.references(fixture.find(text, name), { includeDeclaration: true })).value;
    const words = async (header: string) =>
      (await found(header, "main.c")).map(({ path, range: { start, end } }) =>
        fixture.texts.get(path).split("\n")[start.line].slice(start.character, end.character),
      );
    expect(await words("area.h"), state).toEqual(["area", "scale", "scale"]);
    expect(await words('#include "point.h"'), state).toEqual(["point", "x", "ORIGIN"]);
    expect(await words("hidden.h"), state).toEqual(["hidden"]);
    expect(await words("string.h"), state).toEqual(["strlen"]);
    expect(await words("unused.h"), state).toEqual([]);

    const lines = (await found("once", "point.h")).map((line) => fixture.show(line));
    expect(lines, state).toEqual(["area.h:2:10-19", "main.c:2:10-19"]);
    const path = fixture.path("detail.h");
    const { value } = await workspace.query({ scope: { path }, needs: "uses" }, (snapshot) =>
      includersOf(snapshot, path, Infinity),
    );
    expect(value.map((line) => `${line.depth} ${fixture.show(line)}`)).toEqual([
      "1 area.h:3:10-20",
      "2 main.c:1:10-18",
      "2 other.c:1:10-18",
    ]);
  }));
