import { spawnSync } from "node:child_process";
import { cpSync, linkSync, renameSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Fixture } from "../../support/fixture.js";
import { CLINDEX_COMMAND, LspClient, type ClientOptions } from "../../support/lsp-client.js";
import { cliJson, shown, startServer } from "../../support/server.js";

const PROJECT = `
  //- include/config.h
  #define MODE 1
  //- lib/a.c -Iinclude @flags.rsp
  #include <config.h>
  #if __has_include("generated/extra.h")
  #endif
  int target(void);
  #if MODE == 1 && !defined OFF
  int a(void) { return target(); }
  #endif
  //- main.c
  int $0target(void) { return 0; }
  //- flags.rsp
  -DON
  //- .clindex.json
  { "inactiveCode": false }
`;

/** `usesAfter` makes a change, waits for the server to notice it by itself, and lists the files that call `target`. */
async function watched(
  markup = PROJECT,
  { database = true, ...options }: Partial<ClientOptions> & { database?: boolean } = {},
) {
  const fixture = new Fixture(markup, { database });
  const client = await startServer(fixture, options);
  await client.indexed();
  const uses = async () =>
    shown(fixture, await client.references("main.c", fixture.cursor.position, false)).map((place) =>
      place.split(":").slice(0, 2).join(":"),
    );
  const usesAfter = async (change: () => void) => {
    const from = client.progress.all.length;
    change();
    await client.indexed(from);
    return uses();
  };
  return { fixture, client, uses, usesAfter };
}

test("answers follow sources, headers, response files, settings and the database", async () => {
  const { fixture, uses, usesAfter } = await watched();
  const source = fixture.texts.get(fixture.path("lib/a.c"));
  expect(await uses()).toEqual(["lib/a.c:6"]);
  expect(await usesAfter(() => fixture.write("lib/a.c", `\n${source}`))).toEqual(["lib/a.c:7"]);
  expect(await usesAfter(() => fixture.write("include/config.h", "#define MODE 2\n"))).toEqual([]);
  expect(await usesAfter(() => fixture.write("include/config.h", "#define MODE 1\n"))).toEqual(["lib/a.c:7"]);
  expect(await usesAfter(() => fixture.write("flags.rsp", "-DOFF"))).toEqual([]);
  expect(
    await usesAfter(() =>
      fixture.write(".clindex.json", '{ "inactiveCode": false, "removeFlags": ["-DOFF"] }'),
    ),
  ).toEqual(["lib/a.c:7"]);
  expect(await usesAfter(() => fixture.writeDatabase(["cc main.c", "cc b.c"]))).toEqual([]);
  expect(
    await usesAfter(() => fixture.write("b.c", "int target(void);\nint b(void) { return target(); }\n")),
  ).toEqual(["b.c:2"]);
});

test("with no database, answers follow new, renamed and deleted files, until a database appears", async () => {
  const { fixture, usesAfter } = await watched("//- main.c\nint $0target(void) { return 0; }", {
    database: false,
  });
  const user = "int target(void);\nint b(void) { return target(); }\n";
  expect(await usesAfter(() => fixture.write("new/deep/b.c", user))).toEqual(["new/deep/b.c:2"]);
  expect(await usesAfter(() => renameSync(fixture.path("new"), fixture.path("moved")))).toEqual([
    "moved/deep/b.c:2",
  ]);
  expect(await usesAfter(() => fixture.write("moved/deep/b.c", `\n${user}`))).toEqual(["moved/deep/b.c:3"]);
  expect(await usesAfter(() => rmSync(fixture.path("moved"), { recursive: true }))).toEqual([]);
  expect(await usesAfter(() => fixture.write("c.c", user))).toEqual(["c.c:2"]);
  expect(await usesAfter(() => fixture.writeDatabase(["cc main.c"], "build"))).toEqual([]);
});

const GENERATED = `
  //- a.c -Ifirst -Ibuild/gen
  #include <proto/api.h>
  int a(void) { return CALL(); }
  //- main.c
  int $0target(void) { return 0; }
`;

test("a header that was missing is noticed, and so is one that hides it", async () => {
  const { fixture, client, usesAfter } = await watched(GENERATED);
  const diagnostics = async (from: number) =>
    (await client.notifications.waitFor(({ method }) => method.endsWith("publishDiagnostics"), from)).params[
      "diagnostics"
    ];
  await client.open("a.c");
  expect((await diagnostics(0))[0].message).toContain("not found");
  const from = client.notifications.all.length;
  expect(
    await usesAfter(() => fixture.write("build/gen/proto/api.h", "int target(void);\n#define CALL target\n")),
  ).toContain("a.c:2");
  await client.notifications.waitFor(({ params }) => params["diagnostics"]?.length === 0, from);
  expect(await usesAfter(() => fixture.write("first/proto/api.h", "#define CALL() 0\n"))).toEqual([]);
});

test("a header that only __has_include asks for is noticed", async () => {
  const { fixture, usesAfter } = await watched(`
    //- a.c
    int target(void);
    #if __has_include("local.h")
    int a(void) { return target(); }
    #endif
    //- main.c
    int $0target(void) { return 0; }
    //- .clindex.json
    { "inactiveCode": false }
  `);
  expect(await usesAfter(() => fixture.write("local.h", ""))).toEqual(["a.c:3"]);
});

test("a broken database is named once, and the last good one stays in use", async () => {
  const { fixture, client, uses } = await watched();
  fixture.write("compile_commands.json", '[\n{"directory": oops');
  expect((await client.messages.waitFor()).message).toMatch(/compile_commands\.json:2/);
  expect(await uses()).toEqual(["lib/a.c:6"]);
  expect(client.messages.all).toHaveLength(1);
});

const NO_WATCHES = [
  "unshare",
  "--user",
  "--map-root-user",
  "sh",
  "-c",
  'echo 0 > /proc/sys/user/max_inotify_watches && exec "$@"',
  "sh",
];
const canLimitWatches = spawnSync(NO_WATCHES[0], [...NO_WATCHES.slice(1), "true"]).status === 0;

test.runIf(canLimitWatches)("running out of watches is reported, and answers still follow", async () => {
  const { fixture, client, usesAfter } = await watched(PROJECT, {
    command: [...NO_WATCHES, ...CLINDEX_COMMAND],
  });
  expect((await client.messages.waitFor()).message).toContain("Cannot watch files");
  expect(await usesAfter(() => fixture.write("include/config.h", "#define MODE 2\n"))).toEqual([]);
  await usesAfter(() => fixture.write("include/config.h", "#define MODE 1\n"));
  expect(await usesAfter(() => fixture.write("flags.rsp", "-DOFF"))).toEqual([]);
});

test("a restart parses only what changed, and a touched file is no change", async () => {
  const fixture = new Fixture(PROJECT);
  const parsed = async () => (await cliJson(fixture, "index")).parsed;
  expect(await parsed()).toBe(2);
  utimesSync(fixture.path("include/config.h"), 1, 1);
  fixture.write("main.c", fixture.texts.get(fixture.path("main.c")));
  expect(await parsed()).toBe(0);
  fixture.write("include/config.h", "#define MODE 2\n");
  expect(await parsed()).toBe(1);
});

test.each([
  ["a macro around __has_include", '#define HAS(x) __has_include(x)\n#if HAS("local.h")'],
  ["the same with angle brackets", "#define HAS(x) __has_include(x)\n#if HAS(<local.h>)"],
  ["a macro that quotes", "#define HAS(x) __has_include(#x)\n#if HAS(local.h)"],
  ["a macro as the name", '#define LOCAL "local.h"\n#if __has_include(LOCAL)'],
  ["a name from the command line", "\n#if __has_include(GIVEN)"],
])("a header that appears is noticed behind %s", async (_, condition) => {
  const flag = condition.includes("GIVEN") ? "-DGIVEN=<local.h>" : "";
  const fixture = new Fixture(`//- a.c -I. ${flag}\n${condition}\nint found;\n#endif`);
  const isActive = async () => (await cliJson(fixture, "references", "found"))[0].marks.length === 0;
  expect(await isActive()).toBe(false);
  fixture.write("local.h", "");
  expect(await isActive()).toBe(true);
});

const BOARDS = `
  //- boards/x/pins.h
  #define LED 1
  //- boards/y/pins.h
  #define LED 1
  //- main.c -Iboard -I../sdk/include
  #include <pins.h>
  #include "board/pins.h"
  #include <sdk.h>
  int a = $0LED, b = SDK;
`;

async function withBoards() {
  const fixture = new Fixture(BOARDS);
  symlinkSync("boards/x", fixture.path("board"));
  fixture.write("../sdk/include/sdk.h", "#define SDK 1\n");
  const client = await startServer(fixture);
  await client.indexed();
  const definitionAt = async (character: number) =>
    shown(fixture, await client.definition("main.c", { line: 3, character }));
  return { fixture, client, definitionAt };
}

test("a link to a folder that is pointed elsewhere is followed, even to the same text", async () => {
  const { fixture, client, definitionAt } = await withBoards();
  expect(await definitionAt(8)).toEqual(["boards/x/pins.h:1:9-12"]);
  const from = client.progress.all.length;
  spawnSync("ln", ["-sfn", "boards/y", fixture.path("board")]);
  await client.indexed(from);
  expect(await definitionAt(8)).toEqual(["boards/y/pins.h:1:9-12"]);
});

test("a link in an #include is followed after a restart", async () => {
  const fixture = new Fixture(BOARDS.replace(/ -I.*|#include <.*|, b = SDK/g, ""));
  for (const board of ["x", "y"]) {
    spawnSync("ln", ["-sfn", `boards/${board}`, fixture.path("board")]);
    expect(await cliJson(fixture, "definition", "LED")).toMatchObject([{ path: `boards/${board}/pins.h` }]);
  }
});

test("an SDK outside the workspace that is swapped is noticed at once", async () => {
  const { fixture, definitionAt } = await withBoards();
  fixture.write("../next/include/sdk.h", "\n#define SDK 2\n");
  renameSync(fixture.path("../sdk"), fixture.path("../old"));
  renameSync(fixture.path("../next"), fixture.path("../sdk"));
  expect(await definitionAt(17)).toEqual(["../sdk/include/sdk.h:2:9-12"]);
});

test("a workspace that is deleted and put back is followed, and watched again", async () => {
  const { fixture, client, usesAfter } = await watched();
  cpSync(fixture.root, fixture.path("../copy"), { recursive: true });
  const from = client.progress.all.length;
  rmSync(fixture.root, { recursive: true });
  await client.indexed(from);
  fixture.write("../copy/lib/a.c", `\n${fixture.texts.get(fixture.path("lib/a.c"))}`);
  expect(await usesAfter(() => renameSync(fixture.path("../copy"), fixture.root))).toEqual(["lib/a.c:7"]);
  expect(await usesAfter(() => fixture.write("include/config.h", "#define MODE 2\n"))).toEqual([]);
});

test("a change that brings no event is found by a sweep", async () => {
  const { fixture, usesAfter } = await watched(PROJECT, { env: { CHOKIDAR_USEPOLLING: "1" } });
  // Writing through a hard link in another folder tells no watch of the header's own.
  linkSync(fixture.path("include/config.h"), fixture.path("../elsewhere.h"));
  expect(await usesAfter(() => fixture.write("../elsewhere.h", "#define MODE 2\n"))).toEqual([]);
});

test("an editor that can watch files is asked to", async () => {
  const fixture = new Fixture(PROJECT);
  const capabilities = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
  const client = new LspClient({
    cwd: fixture.root,
    env: { CLINDEX_CACHE_DIR: fixture.cache },
    capabilities,
  });
  onTestFinished(async () => void (await client.stop()));
  const asked = new Promise((resolve) => client.connection.onRequest("client/registerCapability", resolve));
  await client.initialize();
  expect(await asked).toMatchObject({ registrations: [{ method: "workspace/didChangeWatchedFiles" }] });
});
