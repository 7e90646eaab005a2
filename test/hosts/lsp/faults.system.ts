import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { Database } from "../../../server/src/index/database.js";
import { Fixture } from "../../support/fixture.js";
import { CLINDEX_COMMAND } from "../../support/lsp-client.js";
import {
  childrenOf,
  cli,
  cliJson,
  isAlive,
  marked,
  shown,
  startCli,
  startServer,
} from "../../support/server.js";

const GOOD = `
  //- area.c
  int «area»(int side) { return side * side; }
  //- main.c
  int area(int);
  int main(void) { return $0area(2); }
`;
const HANGS = `${GOOD}//- slow.c\n  #include "pipe.h"\n`;
const FOUND = { code: 0, stdout: expect.stringMatching(/^area\.c:1:5: /) };

describe("a file that libclang cannot take is named, left alone until it changes, and costs nothing else", () => {
  async function expectLeftOut(fixture: Fixture, reason: RegExp) {
    expect((await cliJson(fixture, "index")).failed).toEqual([
      { path: "bad.cpp", reason: expect.stringMatching(reason) },
    ]);
    expect(await cliJson(fixture, "index")).toMatchObject({ parsed: 0, failed: [{ path: "bad.cpp" }] });
    expect(await cli(fixture, "definition", "area")).toMatchObject({
      ...FOUND,
      stderr: expect.stringContaining("bad.cpp"),
    });
    fixture.write("bad.cpp", "int mended;\n");
    expect(await cliJson(fixture, "index")).toMatchObject({ parsed: 1, failed: [] });
  }

  test("very deep nesting", () =>
    expectLeftOut(new Fixture(`${GOOD}//- bad.cpp\n  int x = ${"!".repeat(300_000)}1;`), /crashed/));

  test("an include of a pipe", () => {
    const fixture = new Fixture(
      `${GOOD}//- bad.cpp\n  #include "pipe.h"\n  //- .clindex.json\n  { "parseTimeoutSeconds": 4 }`,
    );
    fixture.makePipe("pipe.h");
    return expectLeftOut(fixture, /more than 4 s/);
  });

  test("macros that fill the memory", () => {
    const macros = Array.from({ length: 40 }, (_, n) => `  #define M${n + 1} M${n}, M${n}\n`).join("");
    const bomb = `//- bad.cpp\n  #define M0 1\n${macros}  int all[] = { M40 };\n  //- .clindex.json\n  { "memoryMB": 400 }`;
    return expectLeftOut(new Fixture(GOOD + bomb), /more than 400 MB/);
  });

  test("a source past the size limit", () => {
    const fixture = new Fixture(`${GOOD}//- bad.cpp\n`);
    truncateSync(fixture.path("bad.cpp"), 101 * 2 ** 20);
    return expectLeftOut(fixture, /limit of 100 MB/);
  });
});

test("an edit that crashes libclang costs that edit", async () => {
  const fixture = new Fixture(GOOD);
  const client = await startServer(fixture);
  const text = fixture.texts.get(fixture.cursor.path);
  await client.open("main.c", `${text}int x = ${"!".repeat(300_000)}1;`);
  expect((await client.messages.waitFor()).message).toMatch(/main\.c .*crashed/);
  await client.change("main.c", `\n${text}`);
  expect(shown(fixture, await client.definition("main.c", { line: 2, character: 24 }))).toEqual(
    marked(fixture),
  );
});

test("a parse that hangs holds up no other file, and is given up when the text is mended", async () => {
  const fixture = new Fixture(GOOD);
  const pipe = fixture.makePipe("pipe.h");
  const client = await startServer(fixture);
  const text = fixture.texts.get(fixture.path("area.c"));
  await Promise.all([client.notifications.next(), client.open("area.c")]);
  await client.change("area.c", `${text}#include "pipe.h"\n`);
  const writer = await pipe.openedByReader();
  expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(marked(fixture));
  await client.change("area.c", `${text}int twice = 2, four = twice;\n`);
  expect(shown(fixture, await client.definition("area.c", { line: 1, character: 23 }))).toEqual([
    "area.c:2:5-10",
  ]);
  await writer.close();
});

test("a flag that libclang refuses is dropped, and reported once", async () => {
  const fixture = new Fixture(
    GOOD.replace(/\.c\n/g, ".c -march=no-such-cpu -DKEPT\n").replace(
      "  int «area»",
      "  #ifdef KEPT\n  #endif\n  int «area»",
    ),
  );
  const { stdout, stderr } = await cli(fixture, "index");
  expect(stdout).toContain("2 parsed");
  expect(stderr.match(/-march=no-such-cpu/g)).toHaveLength(1);
  expect((await cli(fixture, "hover", "KEPT")).stdout).toContain("#define KEPT 1");
});

describe.skipIf(process.platform === "win32")("processes", () => {
  test("a killed worker's file is parsed again", async () => {
    const fixture = new Fixture(HANGS);
    const pipe = fixture.makePipe("pipe.h");
    const client = await startServer(fixture, { initializationOptions: { jobs: 1 } });
    const writer = await pipe.openedByReader();
    fixture.write("header.h", "int mended;\n");
    pipe.replaceWith("header.h");
    for (const pid of childrenOf(client.pid)) process.kill(pid, "SIGKILL");
    await writer.close();
    await client.indexed();
    expect((await cli(fixture, "definition", "mended")).stdout).toMatch(/^pipe\.h:1:5/);
    expect(client.messages.all).toEqual([]);
  });

  test.each(["SIGKILL", "end of input"])(
    "workers go with the server, even one that hangs: %s",
    async (how) => {
      const fixture = new Fixture(HANGS);
      const pipe = fixture.makePipe("pipe.h");
      const client = await startServer(fixture);
      const writer = await pipe.openedByReader();
      const workers = childrenOf(client.pid);
      expect(workers).not.toEqual([]);
      if (how === "SIGKILL") client.child.kill("SIGKILL");
      else client.child.stdin.end();
      await client.exited;
      await vi.waitFor(() => expect(workers.filter(isAlive)).toEqual([]), { timeout: 30_000 });
      await writer.close();
    },
  );

  const MANY =
    GOOD +
    Array.from(
      { length: 40 },
      (_, n) => `//- u${n}.c\n  int area(int);\n  int u${n}(void) { return area(${n}); }\n  `,
    ).join("");

  test("after kill -9 in the middle, what was done is kept and the rest is finished", async () => {
    const fixture = new Fixture(MANY);
    const client = await startServer(fixture);
    await client.progress.waitFor(({ percentage }) => percentage > 0);
    for (const pid of [...childrenOf(client.pid), client.pid]) process.kill(pid, "SIGKILL");
    expect((await cliJson(fixture, "index")).upToDate).toBeGreaterThan(0);
    expect(await cliJson(fixture, "references", "area", "--role", "call")).toHaveLength(41);
  });

  test("two editors and a terminal share one project", async () => {
    const fixture = new Fixture(MANY);
    const editors = await Promise.all([startServer(fixture), startServer(fixture)]);
    const answers = await Promise.all([
      cliJson(fixture, "references", "area", "--role", "call"),
      ...editors.map((editor) => editor.references("main.c", fixture.cursor.position, false)),
    ]);
    expect(answers.map(({ length }) => length)).toEqual([41, 41, 41]);
    expect(editors.flatMap(({ messages }) => messages.all)).toEqual([]);
    expect(fixture.indexFiles).toHaveLength(1);
  });
});

describe("the index", () => {
  const indexFile = (fixture: Fixture) => fixture.indexFiles[0];
  const overwrite = (file: string, from: number, to = Infinity) => {
    const bytes = readFileSync(file);
    writeFileSync(file, bytes.fill("garbage", from, Math.min(to, bytes.length)));
  };
  const atRest = async (client: Awaited<ReturnType<typeof startServer>>) => {
    await client.indexed();
    await vi.waitFor(() => expect(childrenOf(client.pid)).toEqual([]), { timeout: 30_000 });
  };
  const DAMAGES = {
    "is cut": (file: string) => truncateSync(file, Math.floor(statSync(file).size / 3)),
    "is overwritten": (file: string) => overwrite(file, 0),
    "is overwritten behind its first page": (file: string) => overwrite(file, 4096),
    "has wrong bytes in its facts": (file: string) => {
      const database = new Database(file);
      database.run("UPDATE facts SET occurrences = zeroblob(length(occurrences))");
      database.close();
    },
  };

  test.each(Object.entries(DAMAGES))("is built again if it %s", async (_, damage) => {
    const fixture = new Fixture(GOOD);
    await cli(fixture, "index");
    damage(indexFile(fixture));
    expect(await cli(fixture, "definition", "area")).toMatchObject({
      ...FOUND,
      stderr: expect.stringContaining("damaged"),
    });
    expect(await cli(fixture, "definition", "area")).toMatchObject({ ...FOUND, stderr: "" });
  });

  test("is built again if it is deleted under a running server", async () => {
    const fixture = new Fixture(GOOD);
    const client = await startServer(fixture);
    await client.indexed();
    fixture.remove(fixture.cache);
    expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(
      marked(fixture),
    );
  });

  test.each([[""], ["", "-wal", "-shm"]])(
    "is built again if it is cut under a running server",
    async (...suffixes) => {
      const fixture = new Fixture(GOOD);
      const client = await startServer(fixture);
      // Emptying the log would write a cut file anew, and leave no damage to find.
      await atRest(client);
      for (const suffix of suffixes) truncateSync(indexFile(fixture) + suffix, 0);
      expect(shown(fixture, await client.definition("main.c", fixture.cursor.position))).toEqual(
        marked(fixture),
      );
      expect(client.messages.all).toMatchObject([{ message: expect.stringContaining("damaged") }]);
    },
  );

  test("has no log left for the next start to read, once a command or a server has built it", async () => {
    const [byCommand, byServer] = [new Fixture(GOOD), new Fixture(GOOD)];
    const logSize = (fixture: Fixture) =>
      statSync(`${indexFile(fixture)}-wal`, { throwIfNoEntry: false })?.size ?? 0;
    await cli(byCommand, "index");
    expect(logSize(byCommand)).toBe(0);
    const client = await startServer(byServer);
    await atRest(client);
    expect(logSize(byServer)).toBe(0);
  });

  test("of a newer release is left as it is", async () => {
    const fixture = new Fixture(GOOD);
    await cli(fixture, "index");
    const database = new Database(indexFile(fixture));
    database.run("PRAGMA user_version = 99");
    expect(await cli(fixture, "definition", "area")).toMatchObject({
      ...FOUND,
      stderr: expect.stringContaining("newer clindex"),
    });
    expect(database.rows("PRAGMA user_version")).toEqual([[99]]);
    database.close();
  });

  test("goes to a temporary folder if the cache cannot be written", async () => {
    const fixture = new Fixture(GOOD);
    writeFileSync(fixture.cache, "a file where the folder should be");
    expect(await cli(fixture, "definition", "area")).toMatchObject({
      ...FOUND,
      stderr: expect.stringContaining("CLINDEX_CACHE_DIR"),
    });
  });

  const SMALL_DISK = [
    "unshare",
    "--user",
    "--map-root-user",
    "--mount",
    "sh",
    "-c",
    'mkdir -p "$CLINDEX_CACHE_DIR" && mount -t tmpfs -o "$DISK" none "$CLINDEX_CACHE_DIR" && exec "$@"',
    "sh",
  ];

  test.for(["size=160k", "ro"])("goes there too if the cache's disk is %s", async (DISK, { skip }) => {
    const fixture = new Fixture(GOOD.replace("  int area(int);", "  #include <stdio.h>\n  int area(int);"));
    const probe = await startCli(fixture, [], {
      env: { DISK, CLINDEX_CACHE_DIR: `${fixture.cache}-probe` },
      command: [...SMALL_DISK, "true"],
    }).result.catch(() => undefined);
    skip(probe?.code !== 0, "this system does not let a test mount a disk of its own");
    const { result } = startCli(fixture, ["definition", "area"], {
      env: { DISK },
      command: [...SMALL_DISK, ...CLINDEX_COMMAND.slice(0, 2)],
    });
    expect(await result).toMatchObject({
      ...FOUND,
      stderr: expect.stringContaining("A temporary one is in use"),
    });
  });
});
