import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import type { Location } from "vscode-languageserver-protocol";
import { shareCodeCache } from "./code-cache.js";
import type { Fixture } from "./fixture.js";
import { CLINDEX_COMMAND, LspClient, type ClientOptions } from "./lsp-client.js";

/** The built server on a fixture. It is stopped after the test. */
export async function startServer(fixture: Fixture, options: Partial<ClientOptions> = {}) {
  shareCodeCache(fixture.cache);
  const env = { CLINDEX_CACHE_DIR: fixture.cache, ...options.env };
  const client = await LspClient.start({ cwd: fixture.root, ...options, env });
  onTestFinished(() => client.stop().then(() => {}));
  return client;
}

export function shown(fixture: Fixture, locations: Location[]) {
  return locations.map(({ uri, range }) => fixture.show({ path: fileURLToPath(uri), range }));
}

export function marked(fixture: Fixture) {
  return fixture.marks.map((mark) => fixture.show(mark));
}

/** Starts the built command line in the fixture's folder. */
export function startCli(
  fixture: Fixture,
  args: string[],
  { env = {}, cwd = fixture.root, command = CLINDEX_COMMAND.slice(0, 2) } = {},
) {
  shareCodeCache(fixture.cache);
  const child = spawn(command[0], [...command.slice(1), ...args], {
    cwd,
    env: { ...process.env, CLINDEX_CACHE_DIR: fixture.cache, ...env },
  });
  let [stdout, stderr] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
  return { child, result: once(child, "close").then(([code]) => ({ code, stdout, stderr })) };
}

export function cli(fixture: Fixture, ...args: string[]) {
  return startCli(fixture, args).result;
}

export async function cliJson(fixture: Fixture, ...args: string[]) {
  return JSON.parse((await cli(fixture, ...args, "--json")).stdout);
}

/** The live processes whose parent is `pid`. */
export function childrenOf(pid: number) {
  return processes().flatMap((row) => (row.parent === pid && /worker/.test(row.command) ? row.pid : []));
}

export function isAlive(pid: number) {
  return processes().some((row) => row.pid === pid);
}

function processes() {
  const lines = execFileSync("ps", ["-axo", "pid=,ppid=,stat=,args="], { encoding: "utf8" })
    .trim()
    .split("\n");
  const rows = lines.map((line) => line.trim().split(/\s+/));
  return rows.flatMap(([pid, parent, state, ...command]) =>
    state.startsWith("Z") ? [] : { pid: +pid, parent: +parent, command: command.join(" ") },
  );
}
