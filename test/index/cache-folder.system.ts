import { readdirSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test, vi } from "vitest";
import { Fixture } from "../support/fixture.js";
import { CLINDEX_COMMAND } from "../support/lsp-client.js";
import { childrenOf, cliJson, marked, shown, startCli, startServer } from "../support/server.js";

const PROJECT = `
  //- area.c
  int «area»(int side) { return side * side; }
  //- main.c
  int area(int);
  int main(void) { return $0area(2); }
`;
const OTHER = "0".repeat(11);
const copies = (fixture: Fixture) =>
  fixture.indexFiles.map((file) => /\.\d+$/.exec(dirname(file))?.[0] ?? "");

async function serverAtRest(fixture: Fixture) {
  const server = await startServer(fixture);
  await server.indexed();
  await vi.waitFor(() => expect(childrenOf(server.pid)).toEqual([]), { timeout: 30_000 });
  return server;
}

/** Runs clindex in new namespaces, after a shell command that makes them look like another system. */
function elsewhere(setUp: string, ...namespaces: string[]) {
  const shell = ["sh", "-c", `${setUp} && exec "$@"`, "sh"];
  return ["unshare", "--user", "--map-root-user", ...namespaces, ...shell, ...CLINDEX_COMMAND.slice(0, 2)];
}

test.for([
  [
    "another host gets a copy of",
    elsewhere("mount --bind ../boot /proc/sys/kernel/random/boot_id", "--mount"),
    ["", ".2"],
  ],
  [
    "a container with its own host name shares",
    elsewhere("hostname other", "--uts", "--pid", "--fork"),
    [""],
  ],
] as const)("%s the index that a server has open", async ([, command, expected], { skip }) => {
  const fixture = new Fixture(PROJECT);
  fixture.write("../boot", "another boot");
  const run = (...args: string[]) => startCli(fixture, args, { command: [...command] }).result;
  skip(
    (await run("--version").catch(() => undefined))?.code !== 0,
    "this system does not let a test make namespaces",
  );
  const server = await serverAtRest(fixture);
  expect(JSON.parse((await run("index", "--json")).stdout)).toMatchObject({ parsed: 0, upToDate: 2 });
  expect(copies(fixture)).toEqual(expected);
  // Once the index is free, any host may have it.
  await server.stop();
  const { index } = JSON.parse((await run("doctor", "--json")).stdout);
  expect(index.file).toBe(fixture.indexFiles[0]);
});

test.each([
  ["on another host, however old, keeps a start from", OTHER, ["", ".2"]],
  ["from before this machine's boot lets a start use", undefined, [""]],
])("a lease %s that index", async (_, otherMachine, expected) => {
  const fixture = new Fixture(PROJECT);
  const killed = await serverAtRest(fixture);
  killed.child.kill("SIGKILL");
  await killed.exited;
  const leases = join(fixture.cache, "leases");
  const [name] = readdirSync(leases);
  const [entry, machine] = name.split(".");
  const lease = join(leases, [entry, otherMachine ?? machine, OTHER, OTHER, 1, 0].join("."));
  renameSync(join(leases, name), lease);
  utimesSync(lease, 1, 1);

  const server = await startServer(fixture);
  expect(shown(fixture, await server.definition("main.c", fixture.cursor.position))).toEqual(marked(fixture));
  const { index } = await cliJson(fixture, "doctor");
  expect([copies(fixture), index.file]).toEqual([expected, fixture.indexFiles.at(-1)]);
});

test("an index that another host is writing is not copied", async () => {
  const fixture = new Fixture(PROJECT);
  const server = await serverAtRest(fixture);
  server.child.kill("SIGKILL");
  await server.exited;
  const leases = join(fixture.cache, "leases");
  const [entry] = readdirSync(leases)[0].split(".");
  writeFileSync(join(leases, [entry, OTHER, OTHER, OTHER, 1, 0].join(".")), "");
  writeFileSync(`${fixture.indexFiles[0]}-wal`, "frames that a checkpoint is moving");
  expect(await cliJson(fixture, "index")).toMatchObject({ parsed: 2, failed: [] });
  expect(copies(fixture)).toEqual(["", ".2"]);
});
