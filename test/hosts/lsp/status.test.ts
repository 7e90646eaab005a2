import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import {
  labelActiveConfiguration,
  labelConfigurations,
} from "../../../server/src/engine/admin/configurations.js";
import type { Status } from "../../../server/src/hosts/lsp/status-protocol.js";
import { Fixture } from "../../support/fixture.js";
import type { LspClient } from "../../support/lsp-client.js";
import { marked, shown, startServer } from "../../support/server.js";

const AREA = `
  //- area.h
  int «area»(int side);
  //- area.c | -DFAST
  #include "area.h"
  int «area»(int side) { return side * side; }
  //- main.c
  #include "area.h"
  int main(void) { return «ar$0ea»(2); }
`;

const statusOf = (client: LspClient, file?: string) =>
  client.request<Status>("clindex/status", { textDocument: file && { uri: client.uri(file) } });

const run = <Result>(client: LspClient, command: string, ...args: unknown[]) =>
  client.request<Result>("workspace/executeCommand", { command: `clindex.${command}`, arguments: args });

/** The environment of a server that sees another machine than this one. */
function patchingFs(fixture: Fixture, patch: string) {
  const lines = [
    "const fs = require('fs'), real = { ...fs }",
    patch,
    "require('module').syncBuiltinESMExports()",
  ];
  fixture.write("patch.cjs", lines.join(";\n"));
  return { NODE_OPTIONS: `--require="${fixture.path("patch.cjs")}"` };
}

/** Asks again only when told to, as an editor does. */
async function statusWhen(client: LspClient, file: string, holds: (status: Status) => unknown) {
  for (;;) {
    const from = client.notifications.all.length;
    const status = await statusOf(client, file);
    if (holds(status)) return status;
    await client.notifications.waitFor(({ method }) => method === "clindex/statusChanged", from);
  }
}

test("the status follows indexing, and gives each file's configuration or why it is not indexed", async () => {
  const fixture = new Fixture(`${AREA}
  //- slow.c
  #include "pipe.h"
  //- vendor/zip.c
  //- tool.c unbuilt
  //- lonely.h
  `);
  const pipe = fixture.makePipe("pipe.h");
  fixture.write("empty.h", "");
  const client = await startServer(fixture, { initializationOptions: { exclude: "vendor", jobs: 2 } });
  const writer = await pipe.openedByReader();
  expect(await statusOf(client, "slow.c")).toMatchObject({
    indexing: { total: 4 },
    file: { state: "waiting" },
  });
  expect((await statusOf(client, "lonely.h")).file.state).toBe("waiting");
  pipe.replaceWith("empty.h");
  await writer.close();

  expect(await statusWhen(client, "area.c", ({ indexing }) => !indexing)).toEqual({
    build: { description: "Using compile_commands.json.", databases: [client.uri("compile_commands.json")] },
    file: { state: "indexed", origin: "from the database", configuration: "default", configurations: 2 },
  });
  await run(client, "pickConfiguration", client.uri("area.h"), "-DFAST");
  expect((await statusOf(client, "area.h")).file).toEqual({
    state: "indexed",
    origin: "from area.c, which includes it",
    includer: "area.c",
    configuration: "area.c -DFAST",
    configurations: 3,
  });
  expect(await run(client, "doctor", client.uri("area.h"))).toMatch(/^Arguments .*-DFAST/m);

  await client.open("untitled:1", "int x;", "c");
  const reasons = {
    "vendor/zip.c": 'it matches the "exclude" setting',
    "tool.c": "the compilation database does not list it",
    "lonely.h": "no indexed source includes it",
    "untitled:1": "it has not been saved",
  };
  for (const [file, reason] of Object.entries(reasons))
    expect((await statusOf(client, file)).file).toMatchObject({ state: "notIndexed", reason });
  expect(await run(client, "doctor", client.uri("tool.c"))).toContain(`because ${reasons["tool.c"]}.`);
  expect((await statusOf(client)).file).toBeUndefined();
  await expect(client.request("clindex/status", { textDocument: 7 })).rejects.toThrow(/needs a textDocument/);

  fixture.write("main.c", "#pragma clang __debug crash\n");
  const crashed = await statusWhen(client, "main.c", ({ file }) => file.state === "notIndexed");
  expect(crashed.file.reason).toMatch(/^libclang crashed on it/);
});

test.each([
  ["that can be deleted", ""],
  [
    "that is locked, as on Windows,",
    "fs.rmSync = (path, how) => { if (/sqlite/.test(path)) throw Error(`EBUSY`); real.rmSync(path, how); }",
  ],
])("rebuilding an index %s parses every unit again, and a question waits for that", async (_, patch) => {
  const fixture = new Fixture(AREA);
  const client = await startServer(fixture, { env: patchingFs(fixture, patch) });
  await client.indexed();
  await expect(run(client, "rebuildIndex", 7)).rejects.toThrow(/needs the URI of a file/);
  await run(client, "rebuildIndex");
  expect((await statusOf(client)).indexing.total).toBe(3);
  const references = await client.references("main.c", fixture.cursor.position);
  expect(shown(fixture, references).sort()).toEqual(marked(fixture).sort());
});

test("without libclang, the status, the doctor and a message say how to install it", async () => {
  const fixture = new Fixture(AREA);
  const hide =
    "fs.readdirSync = (...args) => real.readdirSync(...args).filter((name) => !/^libclang/.test(name))";
  const client = await startServer(fixture, { env: { ...patchingFs(fixture, hide), CLINDEX_LIBCLANG: "" } });
  const { error, installCommand } = await statusOf(client, "main.c");
  expect(installCommand).toMatch(/clang|llvm/i);
  expect(error).toContain(`none was found. Install it with \`${installCommand}\``);
  expect((await client.messages.waitFor()).message).toBe(error);
  expect(await run(client, "doctor")).toContain(`error: ${error}`);
  await expect(run(client, "rebuildIndex")).rejects.toThrow(error);
});

test("a user whose editor does not trust the workspace is not asked about its compiler", async () => {
  const fixture = new Fixture("//- main.c\n");
  const trace = join(dirname(fixture.root), "ran");
  fixture.write("gcc", `#!/bin/sh\necho >> '${trace}'\n`);
  fixture.writeDatabase(["./gcc -c main.c"]);
  const client = await startServer(fixture, {
    initializationOptions: { trustWorkspace: false },
    choose: () => "Allow",
  });
  await client.indexed();
  expect(client.messages.all).toEqual([{ type: 2, message: expect.stringContaining("so it is not run") }]);
  expect(existsSync(trace)).toBe(false);
});

test("configurations that differ only past the length of a label can be told apart, in any order", () => {
  const unit = (key: string, ...args: string[]) => ({
    key,
    command: {
      file: "/p/a.c",
      directory: "/p",
      language: "c",
      arguments: args,
      origin: "database",
      targets: [],
    } as const,
  });
  const long = `-DLONG=${"x".repeat(200)}`;
  const units = [unit("1", long, "-DA"), unit("2", long, "-DB"), unit("3")];
  const labels = labelConfigurations("/p", "/p/a.c", units);
  expect(new Set(labels).size).toBe(3);
  expect(labelActiveConfiguration("/p", "/p/a.c", [units[1], units[0], units[2]])).toBe(labels[1]);
});

test("a libclang without its built-in headers gives a message with the way to install them", async () => {
  const fixture = new Fixture("//- notes.txt\n");
  const hide = "fs.existsSync = (path) => !/stddef\\.h$/.test(path) && real.existsSync(path)";
  const client = await startServer(fixture, { env: patchingFs(fixture, hide) });
  const { message } = await client.messages.waitFor(({ type }) => type === 1);
  expect(message).toMatch(/such as stddef\.h, are missing\. Install them with `.+`/);
});

test("workers start from a program that, like Electron, is Node only when it is told to be", async () => {
  const fixture = new Fixture(AREA);
  const [electron, trace] = ["electron", "ran"].map((name) => join(dirname(fixture.root), name));
  const script = `[ "$ELECTRON_RUN_AS_NODE" = 1 ] || exit 1\necho >> '${trace}'\nexec '${process.execPath}' "$@"`;
  fixture.write("../electron", `#!/bin/sh\n${script}\n`);
  const env = patchingFs(fixture, `process.execPath = ${JSON.stringify(electron)}`);
  const client = await startServer(fixture, { env });
  const { file } = await statusWhen(client, "main.c", ({ indexing }) => !indexing);
  expect(file?.state).toBe("indexed");
  expect(existsSync(trace)).toBe(true);
});
