import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import { LspClient } from "../../support/lsp-client.js";
import { shown, startServer } from "../../support/server.js";

const PROJECT = `
  //- lib/api.h
  int first(void), second(void);
  //- lib/real.c
  #include "api.h"
  int first(void) { return 1; }
  int second(void) { return 2; }
  //- main.c
  #include "lib/api.h"
  int main(void) { return first(); }
`;
const FIRST = { line: 1, character: 5 };
const SWAPPED = '#include "api.h"\nint second(void) { return 2; }\nint first(void) { return 1; }\n';

async function started() {
  const fixture = new Fixture(PROJECT);
  symlinkSync("real.c", fixture.path("lib/link.c"));
  const client = await startServer(fixture);
  await client.indexed();
  const rename = async (file: string, position = FIRST) => {
    const { changes } = await client.request<{ changes: object }>("textDocument/rename", {
      ...client.at(file, position),
      newName: "fresh",
    });
    return Object.entries(changes).flatMap(([uri, edits]) =>
      shown(
        fixture,
        edits.map(({ range }) => ({ uri, range })),
      ),
    );
  };
  const definition = async () =>
    shown(fixture, await client.definition("main.c", { line: 1, character: 25 }));
  return { fixture, client, rename, definition };
}

test("opening and closing a link to an edited file loses no edit", async () => {
  const { fixture, client, rename, definition } = await started();
  await client.open("lib/real.c");
  await client.change("lib/real.c", SWAPPED);
  await client.open("lib/link.c");
  expect(await definition()).toEqual(["lib/real.c:3:5-10"]);
  expect((await client.hover("lib/link.c", FIRST)).contents["value"]).toContain("first");
  expect(shown(fixture, await client.references("main.c", { line: 1, character: 25 }))).not.toContain(
    "lib/link.c:2:5-10",
  );
  await expect(rename("lib/link.c")).rejects.toThrow(/another version of real\.c/);
  await client.close("lib/link.c");
  expect(await rename("lib/real.c")).toEqual(["lib/api.h:1:18-24", "lib/real.c:2:5-11"]);
});

test("of two URIs of a file, the one that is worked in stands for it", async () => {
  const { client, rename, definition } = await started();
  await client.open("lib/real.c");
  await client.open("lib/link.c");
  expect(await rename("lib/link.c")).toEqual(["lib/api.h:1:5-10", "lib/link.c:2:5-10", "main.c:2:25-30"]);
  await client.change("lib/real.c", SWAPPED);
  expect(await definition()).toEqual(["lib/real.c:3:5-10"]);
  await client.close("lib/real.c");
  expect(await definition()).toEqual(["lib/link.c:2:5-10"]);
});

test.each([
  (root: string) => `git:${root}/lib/real.c?%7B%22ref%22%3A%22HEAD%22%7D`,
  (root: string) => `fugitive://${root}/.git//0123abcd/lib/real.c`,
  () => "review://0123abcd/lib/real.c",
])("an old revision navigates, and is in no other answer (%#)", async (uriIn) => {
  const { fixture, client, rename } = await started();
  const uri = uriIn(fixture.root);
  const text =
    '#include "api.h"\nstatic int old(void) { return first(); }\nint gone(void) { return old(); }\n';
  await client.open(uri, text, "c");
  expect(shown(fixture, await client.declaration(uri, { line: 1, character: 31 }))).toEqual([
    "lib/api.h:1:5-10",
  ]);
  expect(await client.definition(uri, { line: 2, character: 25 })).toMatchObject([
    { uri, range: { start: { line: 1 } } },
  ]);
  const everywhere = ["lib/api.h:1:5-10", "lib/real.c:2:5-10", "main.c:2:25-30"];
  expect(shown(fixture, await client.references("lib/real.c", FIRST)).sort()).toEqual(everywhere);
  expect(await rename("lib/real.c")).toEqual(everywhere);
  expect(await client.request("workspace/symbol", { query: "gone" })).toEqual([]);
  await expect(rename(uri, { line: 1, character: 31 })).rejects.toThrow(/another version/);
});

test.each([
  ["utf-16", 1],
  ["utf-8", 3],
] as const)("a byte-order mark that is sent as text counts as columns of %s", async (encoding, width) => {
  const fixture = new Fixture("//- a.c\nint a,b=sizeof a,c=nope;");
  const client = await startServer(fixture, { capabilities: { general: { positionEncodings: [encoding] } } });
  const published = client.notifications.next(({ method }) => method.endsWith("publishDiagnostics"));
  await client.open("a.c", `\uFEFF${fixture.texts.get(fixture.path("a.c"))}`);
  const range = (from: number, to: number) => ({
    start: { line: 0, character: from + width },
    end: { line: 0, character: to + width },
  });
  expect((await published).params["diagnostics"][0].range).toEqual(range(19, 23));
  expect(await client.definition("a.c", range(15, 16).start)).toMatchObject([{ range: range(4, 5) }]);
  expect((await client.hover("a.c", range(4, 5).end)).range).toEqual(range(4, 5));
  await client.change("a.c", [{ range: range(4, 5), text: "z" }]);
  expect((await client.hover("a.c", range(4, 5).start)).contents["value"]).toContain("int z");
});

test("requests before initialize and after shutdown get the specification's errors", async () => {
  const fixture = new Fixture(PROJECT);
  const client = new LspClient({ cwd: fixture.root, env: { CLINDEX_CACHE_DIR: fixture.cache } });
  await client.open("main.c");
  await expect(client.hover("main.c", FIRST)).rejects.toMatchObject({ code: -32002 });
  await client.initialize();
  await expect(client.initialize()).rejects.toMatchObject({ code: -32600 });
  await client.request("shutdown");
  await expect(client.hover("main.c", FIRST)).rejects.toMatchObject({ code: -32600 });
  await client.notify("exit");
  expect(await client.exited).toMatchObject({ code: 0 });
});
