import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { entryId, holdCacheEntry, takeLease } from "../../../server/src/base/cache/leases.js";
import {
  cacheUsage,
  noteCacheGrowth,
  scheduleCacheSweeps,
  sweepCache,
} from "../../../server/src/base/cache/sweep.js";
import { CacheFile } from "../../../server/src/base/files/cache-file.js";
import { digest } from "../../../server/src/base/hash.js";
import { Fixture, temporaryFolder } from "../../support/fixture.js";
import { childrenOf, cli, cliJson, isAlive, startCli, startServer } from "../../support/server.js";

const MB = 2 ** 20;
const PROJECT = "//- a.c\nint a;\n";

/** An empty cache and temporary folder for this process. */
function places() {
  const [home, temp] = [temporaryFolder(), temporaryFolder()];
  vi.stubEnv("CLINDEX_CACHE_DIR", home).stubEnv("TMPDIR", temp);
  onTestFinished(() => void vi.unstubAllEnvs());
  return { home, temp };
}

function write(file: string, content: string | Buffer = "", megabytes = 0) {
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  if (megabytes) fs.truncateSync(file, megabytes * MB);
  return file;
}

function aged(path: string, days: number) {
  const time = new Date(Date.now() - days * 86_400_000);
  const inside = fs.lstatSync(path).isDirectory()
    ? fs.readdirSync(path, { recursive: true, encoding: "utf8" })
    : [];
  for (const name of [...inside, ""]) fs.lutimesSync(join(path, name), time, time);
  return path;
}

function index(home: string, name: string, days: number, { megabytes = 1, root = home, copy = "" } = {}) {
  const folder = join(home, `${name}-${digest(name).slice(0, 12)}${copy}`);
  write(join(folder, "index.sqlite"), "", megabytes);
  write(join(folder, "index.json"), JSON.stringify({ clindexProject: root }));
  return aged(folder, days);
}

function pch(home: string, name: string, days: number) {
  aged(write(join(home, "pch", `${digest(name)}.json`), "{}"), days);
  return aged(write(join(home, "pch", `${digest(name)}.pch`), "", 1), days);
}

function prebuilt(home: string, name: string, version: string, days: number) {
  return aged(
    dirname(write(join(home, "given", `${digest(name)}.${digest(version)}`, "index.sqlite"), "", 1)),
    days,
  );
}

function leaseOnAnotherHost(home: string, path: string, days: number) {
  const other = "0".repeat(11);
  return aged(write(join(home, "leases", [entryId(home, path), other, other, other, 1, 0].join("."))), days);
}

const remaining = (paths: Record<string, string>) =>
  Object.keys(paths).filter((name) => fs.existsSync(paths[name]));

test("over the budget, cheap entries go first, then the indexes that were used longest ago", async () => {
  const { home } = places();
  const paths = {
    oldPch: pch(home, "old", 3),
    copy: prebuilt(home, "team", "1", 2),
    newPch: pch(home, "new", 1),
    oldIndex: index(home, "old", 20),
    newIndex: index(home, "new", 10),
  };
  for (const count of [5, 4, 3, 2, 1]) {
    // The JSON files count too, so a whole number of megabytes holds one entry less.
    await sweepCache(home, count + 1);
    expect(remaining(paths)).toEqual(Object.keys(paths).slice(-count));
    expect((await cacheUsage(undefined)).bytes).toBeLessThan((count + 1) * MB);
  }
  expect(fs.readdirSync(join(home, "pch"))).toEqual([]);
});

test("within the budget, only what is stale goes", async () => {
  const { home } = places();
  const gone = join(home, "no such project");
  const cacheFile = (name: string, days: number) => {
    new CacheFile(join(home, name), "").write(Buffer.from("contents"));
    return aged(join(home, name), days);
  };
  const kept = {
    idle: index(home, "idle", 50),
    unmounted: index(home, "unmounted", 6, { root: gone }),
    firstHost: index(home, "shared", 0),
    secondHost: index(home, "shared", 2, { copy: ".2" }),
    latestCopy: prebuilt(home, "team", "2", 1),
    pch: pch(home, "idle", 50),
    code: cacheFile("code/cli-1a2b3c", 50),
    beingWritten: write(join(home, "pch", `${digest("new")}.pch-1a2b3c4d.tmp`)),
  };
  const stale = {
    unused: index(home, "unused", 61),
    deleted: index(home, "deleted", 8, { root: gone }),
    thirdHost: index(home, "shared", 4, { copy: ".3" }),
    earlierCopy: prebuilt(home, "team", "1", 2),
    unusedPch: pch(home, "unused", 61),
    unusedCode: cacheFile("code/server-1a2b3c", 61),
    unusedUnits: cacheFile(`units/${digest("units")}`, 61),
    releasedUnits: aged(write(join(home, "units", digest("released")), '{"indexFile":""}'), 61),
    releasedCode: aged(write(join(home, "code/parser-1a2b3c"), Buffer.from("6b06dec0", "hex")), 61),
    unfinishedCode: cacheFile("code/cli-1a2b3c.4242", 1),
    unfinishedPch: aged(write(join(home, "pch", `${digest("old")}.pch-1a2b3c4d.tmp`)), 1),
    loneJson: aged(write(join(home, "pch", `${digest("lone")}.json`)), 1),
    unfinishedCopy: aged(dirname(write(join(home, "given/draft-Ab12Cd/index.sqlite"))), 1),
    sharedHeaders: aged(dirname(write(join(kept.idle, "shared-4242-0/headers.pch"))), 1),
  };
  await sweepCache(home, undefined);
  expect(remaining({ ...kept, ...stale })).toEqual(Object.keys(kept));
});

test("nothing is removed that clindex did not write", async () => {
  const { home, temp } = places();
  const elsewhere = index(temporaryFolder(), "linked", 100);
  const ours = index(home, "ours", 100);
  fs.symlinkSync(elsewhere, join(home, basename(elsewhere)));
  fs.symlinkSync(elsewhere, join(temp, "clindex-index-Ab12Cd"));
  const files = [
    ...["notes.txt", "backup-202401011200/index.sqlite", "backup-202401011200/index.json"],
    ...["code/main.c", "code/server-production", "units/conversion_table_two", "pch/stdafx.pch"],
    ...["given/draft-letter/page.txt", "leases/flat.pdf", `${basename(ours)}/notes.txt`],
  ].map((name) => write(join(home, name), "SQLite format 3\0", 1));
  files.push(write(join(temp, "clindex-notes/todo.txt")), join(elsewhere, "index.sqlite"));
  for (const folder of [home, temp]) aged(folder, 100);
  await sweepCache(home, 1);
  expect(files.filter((file) => !fs.existsSync(file))).toEqual([]);
  expect(fs.readdirSync(ours)).toEqual(["notes.txt"]);
  expect((await cacheUsage(undefined)).bytes).toBe(0);
});

test("what is leased here or on another host stays, whatever the budget", async () => {
  const { home } = places();
  const paths = {
    held: pch(home, "held", 100),
    justWritten: pch(home, "young", 0),
    remote: index(home, "remote", 100),
    abandoned: index(home, "abandoned", 100),
  };
  const release = holdCacheEntry(paths.held);
  aged(paths.held.replace(/pch$/, "json"), 100);
  const leases = {
    live: leaseOnAnotherHost(home, paths.remote, 1),
    expired: leaseOnAnotherHost(home, paths.abandoned, 4),
  };
  await sweepCache(home, 1);
  expect(remaining({ ...paths, ...leases })).toEqual(["held", "justWritten", "remote", "live"]);
  release();
  await sweepCache(home, 1);
  expect(remaining(paths)).toEqual(["justWritten", "remote"]);
});

test("an index does not make room for headers that are in use", async () => {
  const { home } = places();
  const paths = { index: index(home, "index", 1), a: pch(home, "a", 0), b: pch(home, "b", 0) };
  await sweepCache(home, 2);
  expect(remaining(paths)).toEqual(["index", "a", "b"]);
});

test("an entry cannot be leased while it is being removed, nor removed while it is leased", () => {
  const { home } = places();
  const path = pch(home, "contested", 1);
  const endSweep = takeLease(home, path, "sweep");
  expect(holdCacheEntry(path)).toBeUndefined();
  endSweep();
  const release = holdCacheEntry(path);
  expect(takeLease(home, path, "sweep")).toBeUndefined();
  release();
  expect(fs.readdirSync(join(home, "leases"))).toEqual([]);
});

test("a process without the setting keeps a budget that was raised, but not one that was lowered", async () => {
  const { home } = places();
  const paths = { large: index(home, "large", 1, { megabytes: 5000 }) };
  await sweepCache(home, 6000);
  await sweepCache(home, undefined);
  expect([remaining(paths), (await cacheUsage(undefined)).budgetMB]).toEqual([["large"], 6000]);
  await sweepCache(home, 10);
  expect([remaining(paths), (await cacheUsage(undefined)).budgetMB]).toEqual([[], 4096]);
});

test("a long-running process sweeps again when the cache has grown", async () => {
  const { home } = places();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  scheduleCacheSweeps(1);
  for (const trigger of [() => {}, noteCacheGrowth]) {
    const paths = { pch: pch(home, "header", 1) };
    trigger();
    vi.advanceTimersByTime(5000);
    await vi.waitFor(() => expect(remaining(paths)).toEqual([]), { timeout: 30_000 });
  }
});

test("temporary folders without a known owner go once they are old, unless a process names them", async () => {
  const { home, temp } = places();
  const folder = (name: string, days: number) => aged(dirname(write(join(temp, name, "file"))), days);
  const kept = {
    young: folder("clindex-worker-Young1", 1),
    remote: folder(`clindex-worker-${"0".repeat(11)}-1-Ab12Cd`, 1),
    ...(process.platform === "linux" && { named: folder("clindex-worker-Named1", 4) }),
  };
  const names = ["worker", "index", "given", "scratch", `index-${"0".repeat(11)}-1`].map(
    (kind) => `clindex-${kind}`,
  );
  const stale = Object.fromEntries([...names, ".clindex"].map((name) => [name, folder(`${name}-Ab12Cd`, 4)]));
  const worker = spawn("cat", { env: { ...process.env, CLINDEX_SCRATCH: kept.named } });
  onTestFinished(() => void worker.kill());
  await once(worker, "spawn");
  await sweepCache(home, undefined);
  expect(remaining({ ...kept, ...stale })).toEqual(Object.keys(kept));
});

describe("the built program", () => {
  test("removes the index of a killed server and its workers' folders, but not before", async () => {
    const [fixture, other] = [new Fixture(PROJECT), new Fixture(PROJECT)];
    const { temp } = places();
    const server = await startServer(fixture);
    await server.indexed();
    await server.open("a.c", "int edited;\n");
    await server.hover("a.c", { line: 0, character: 5 });
    const [indexFile] = fixture.indexFiles;
    const workers = childrenOf(server.pid);
    // Stopped workers cannot clean up after themselves.
    for (const pid of [server.pid, ...workers]) process.kill(pid, "SIGSTOP");
    const folders = fs.readdirSync(temp);
    expect(folders).not.toEqual([]);
    const sweepAtExit = () => {
      aged(fixture.cache, 100);
      return startCli(other, ["index"], { env: { CLINDEX_CACHE_DIR: fixture.cache } }).result;
    };
    await sweepAtExit();
    expect([fs.existsSync(indexFile), fs.readdirSync(temp)]).toEqual([true, folders]);

    for (const pid of [server.pid, ...workers].filter(isAlive)) process.kill(pid, "SIGKILL");
    await server.exited;
    await sweepAtExit();
    expect([fs.existsSync(dirname(indexFile)), fs.readdirSync(temp)]).toEqual([false, []]);
    expect(fs.readdirSync(join(fixture.cache, "leases"))).toEqual([]);
  });

  test("keeps the budget of CLINDEX_CACHE_MB, and doctor shows it", async () => {
    const fixture = new Fixture(PROJECT);
    await cli(fixture, "index");
    // As release 0.1.0 leaves it.
    const [released] = fixture.indexFiles.map(dirname);
    fs.rmSync(join(released, "index.json"));
    fs.truncateSync(join(released, "index.sqlite"), 30 * MB);
    const other = new Fixture(PROJECT);
    const env = { CLINDEX_CACHE_DIR: fixture.cache, CLINDEX_CACHE_MB: "20" };
    expect((await startCli(other, ["doctor"], { env }).result).stdout).toMatch(
      /^Cache +\S.*\n +3\d of 20 MB$/m,
    );
    expect(fs.existsSync(released)).toBe(false);
    expect((await cliJson(fixture, "doctor")).cache).toMatchObject({ folder: fixture.cache, budgetMB: 4096 });
  });
});

test("a configured build is removed when it is no longer used, and other folders beside it are not", async () => {
  const { home } = places();
  const build = (name: string, file: string, days: number) =>
    aged(dirname(write(join(home, "builds", digest(name), file))), days);
  const paths = {
    old: build("old", "clindex-configure.log", 90),
    recent: build("recent", "clindex-configure.log", 1),
    foreign: build("foreign", "notes.txt", 90),
  };
  await sweepCache(home, undefined);
  expect(remaining(paths)).toEqual(["recent", "foreign"]);
});
