import { basename } from "node:path";
import { expect, test } from "vitest";
import { NODE_KINDS, nodeKindsFor } from "../../../server/src/base/node-kinds.js";
import type { NodeFilter, Project } from "../../../server/src/hosts/library/index.js";
import { Fixture } from "../../support/fixture.js";
import { openProject, SHAPES } from "../project.js";

async function search(project: Project, filter: NodeFilter) {
  const result = { nodes: [], places: [] as string[], warnings: [] as string[], parsed: 0 };
  const listeners = {
    onProgress: ({ total }) => (result.parsed = total),
    onWarning: (one) => result.warnings.push(one),
  };
  for await (const node of project.nodes(filter, listeners)) {
    result.nodes.push(node);
    result.places.push(`${basename(node.path)}:${node.line} ${node.declaration?.name}`);
  }
  return result;
}

test("each node comes once, from as few units as read it in every way", async () => {
  const project = await openProject(new Fixture(SHAPES));
  const gotos = await search(project, { kind: "GotoStmt" });
  expect(gotos.places).toEqual(["base.h:8 first", "base.h:10 first"]);
  expect(gotos.nodes[0]).toMatchObject({
    name: "out",
    text: "goto out",
    column: 13,
    endColumn: 21,
    type: null,
  });
  expect(gotos.warnings).toEqual([expect.stringContaining("1 place in inactive")]);

  // One in a template, two from a macro's body, and one in parentheses.
  expect(
    await search(project, { kind: "CallExpr", name: "copy_bytes", file: ["src", "shapes.h"] }),
  ).toMatchObject({
    places: ["shapes.h:18 geo::copy", "a.cpp:8 geo::Circle::grow", "a.cpp:8 geo::Circle::grow", "b.c:3 use"],
    parsed: 2,
  });
  // MAX has its argument twice.
  expect(await search(project, { kind: ["*CastExpr"], type: "int", in: "Circle" })).toMatchObject({
    nodes: [{ text: "(int)by" }],
    parsed: 1,
  });
  expect(
    (await search(project, { kind: "ParmVarDecl", name: "len", type: "unsigned  long int" })).places,
  ).toEqual(["base.h:6 copy_bytes", "base.h:7 first"]);
  const values = await search(project, {
    kind: "VarDecl,StringLiteral,MacroExpansion",
    file: ["src/c.c", "src/a.cpp"],
  });
  expect(values.nodes.flatMap(({ value }) => value ?? [])).toEqual(['"é"', 2n ** 64n - 1n]);
  expect(values.nodes.find(({ name }) => name === "SWAP").declaration).toEqual({
    name: "geo::Circle::grow",
    kind: "method",
  });
  await expect(search(project, { file: "*.cc" })).rejects.toThrow(
    "No file that the build reads matches *.cc.",
  );
});

test("a word that comes by way of a macro or a type is not missed", async () => {
  const project = await openProject(
    new Fixture(`
      //- list.def
      X(one)
      //- jump.c
      #define X(name) int name(void) { goto end; end: return 0; }
      #include "list.def"
      //- plain.c
      #define X(name) int name(void);
      #include "list.def"
      //- box.h
      struct Box { Box(int); };
      void take(Box);
      //- implicit.cpp
      #include "box.h"
      void f() { take(1); }
    `),
  );
  expect(await search(project, { kind: "GotoStmt" })).toMatchObject({ places: ["list.def:1 one"] });
  expect((await search(project, { kind: "CallExpr", name: "Box::Box" })).places).toEqual([
    "implicit.cpp:2 f",
  ]);

  const stream = project.nodes();
  await stream.next();
  await project.close();
  await expect(async () => {
    while (!(await stream.next()).done);
  }).rejects.toThrow("The project is closed.");
});

test("kinds are found in any case, and an unknown one suggests the nearest", () => {
  for (const kind of NODE_KINDS) expect(nodeKindsFor(kind.toUpperCase())).toEqual([kind]);
  expect(() => nodeKindsFor("GotoStatement")).toThrow("Did you mean GotoStmt?");
  expect(() => nodeKindsFor("CXXMemberCallExpr")).toThrow("Did you mean CallExpr?");
  expect(() => nodeKindsFor("cast")).toThrow("CStyleCastExpr or");
});
