import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import { CLINDEX_COMMAND } from "../../support/lsp-client.js";
import { cli, cliJson } from "../../support/server.js";
import { SHAPES } from "../project.js";

test("lists say where they are cut, and diagnostics set the exit status", async () => {
  const fixture = new Fixture(SHAPES);
  expect(await cli(fixture, "references", "geo::Circle", "--limit", "1")).toMatchObject({
    stdout: expect.stringMatching(/^[^\n]+\n$/),
    stderr: "Cut at 1 of 8 references; --limit gives more.\n",
  });
  expect((await cli(fixture, "includers", "inc/shapes.h", "--format", "dot")).stdout).toMatch(
    /label="src\/a\.cpp".*n1 -> n0/s,
  );
  expect(await cliJson(fixture, "nodes", "--name", "big", "--file", "src/c.c")).toMatchObject([
    { kind: "VarDecl", value: "18446744073709551615" },
  ]);
  expect(
    await cli(fixture, "nodes", "--kind", "GotoStmt", "--file", "src/b.c", "--file", "*.h", "--limit", "1"),
  ).toMatchObject({
    stdout: "inc/base.h:8:13-8:21: GotoStmt out: goto out  [in first]\n",
    stderr: expect.stringContaining("Cut at 1 of 2 nodes"),
  });
  fixture.write("src/c.c", "int twice;\nlong twice;\n");
  expect(await cli(fixture, "diagnostics", "src/c.c")).toEqual({
    code: 1,
    stdout: expect.stringMatching(
      /^src\/c.c:2:6: error: redefinition of 'twice'.*\nsrc\/c.c:1:5: note: .*\n$/,
    ),
    stderr: "1 error and 0 warnings.\n",
  });
  expect(await cli(fixture, "doctor", "src/c.c")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("error: src/c.c:2:6"),
  });
});

test("a rename's diff applies with Git, and takes the notes along", async () => {
  const fixture = new Fixture({
    "my é/a.c": Buffer.from("/* é */ int area(void);\r\nint x = sizeof area();", "latin1"),
  });
  const added = await cliJson(fixture, "note", "add", "area", "Slow.", "--tag", "reviewed", "--author", "A");
  const before = fixture.listing();
  const diff = fixture.run(
    "sh",
    "-c",
    `"$0" "$1" rename area size | git apply --whitespace=nowarn`,
    ...CLINDEX_COMMAND.slice(0, 2),
  );
  expect([diff, fixture.listing()]).toEqual(["", before]);
  expect(readFileSync(fixture.path("my é/a.c"), "latin1")).toBe(
    "/* é */ int size(void);\r\nint x = sizeof size();",
  );
  expect((await cli(fixture, "note", "remove", "size")).stdout).toBe(
    `my é/a.c:1:13: function size  [${added.id}; A, ${added.date}; reviewed]\n    Slow.\n`,
  );
  expect(await cli(fixture, "note", "list")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("No notes found."),
  });
});
