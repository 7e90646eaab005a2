// Keeps the cache within its budget. docs/cache.md has the rules.
import { execFile } from "node:child_process";
import { readFile, rm, rmdir, stat, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { groupBy, sortedBy } from "../collections.js";
import { cacheHome } from "../files/cache-home.js";
import { listEntries, measure, type CacheEntry } from "./entries.js";
import { entryId, listLeases, takeLease } from "./leases.js";
import { DAY_MS, HEARTBEAT_EXPIRY_MS, MINUTE_MS, mountOf, pathsOfRunningProcesses } from "./owner.js";
import { sweepTemporaryFolders } from "./temporary.js";

export const DEFAULT_CACHE_MB = 4096;
const UNUSED_MS = 60 * DAY_MS;
/** A project that cannot be found may only be unmounted. */
const MISSING_PROJECT_MS = 7 * DAY_MS;
/** A younger file may still be being written, or be about to be leased. */
const MIN_AGE_MS: Partial<Record<CacheEntry["kind"], number>> = {
  unfinished: 60 * MINUTE_MS,
  pch: MINUTE_MS,
};
const FIRST_SWEEP_MS = 5000;
const SWEEP_INTERVAL_MS = 60 * MINUTE_MS;
const PROJECT_CHECK_TIMEOUT_MS = 3000;

/** Its mtime is the time of the last sweep. */
const STATE_FILE = "clindex-sweep.json";

/** The last `cacheMB` that a process was given. */
interface State {
  cacheMB?: number;
  setAt?: number;
}

let scheduled: { home: string; cacheMB: number | undefined; timer: NodeJS.Timeout } | undefined;
let hasGrown = false;
let queue = Promise.resolve();

/** Sweeps in the background: soon, then hourly. A process that ends sooner sweeps at its end, if a sweep is due. */
export function scheduleCacheSweeps(cacheMB: number | undefined): void {
  if (scheduled) clearTimeout(scheduled.timer);
  else process.once("beforeExit", () => void sweepIfDue());
  scheduled = { home: cacheHome(), cacheMB, timer: sweepAfter(FIRST_SWEEP_MS) };
}

/** Call after adding a large entry, so that the budget holds during a long run. Calls that come together cost one sweep. */
export function noteCacheGrowth(): void {
  if (hasGrown) return;
  hasGrown = true;
  if (!scheduled) return;
  clearTimeout(scheduled.timer);
  scheduled.timer = sweepAfter(FIRST_SWEEP_MS);
}

function sweepAfter(delay: number): NodeJS.Timeout {
  return setTimeout(() => {
    // What was just written is too young for this sweep, so another follows shortly.
    scheduled!.timer = sweepAfter(hasGrown ? 2 * MINUTE_MS : SWEEP_INTERVAL_MS);
    void sweepScheduled();
  }, delay).unref();
}

async function sweepIfDue(): Promise<void> {
  const { home, cacheMB } = scheduled!;
  const sweptAt = (await stat(join(home, STATE_FILE)).catch(() => undefined))?.mtimeMs ?? 0;
  const hasNewBudget = cacheMB !== undefined && cacheMB !== (await stateOf(home)).cacheMB;
  if (hasGrown || hasNewBudget || Math.abs(Date.now() - sweptAt) > SWEEP_INTERVAL_MS) await sweepScheduled();
}

function sweepScheduled(): Promise<void> {
  const { home, cacheMB } = scheduled!;
  hasGrown = false;
  // A failed sweep only leaves files behind, and must not end a server.
  return (queue = queue.then(() => sweepCache(home, cacheMB)).catch(() => {}));
}

export interface CacheUsage {
  folder: string;
  bytes: number;
  budgetMB: number;
}

export async function cacheUsage(cacheMB: number | undefined): Promise<CacheUsage> {
  const folder = cacheHome();
  const bytes = totalBytes(await listEntries(folder));
  return { folder, bytes, budgetMB: budgetOf(cacheMB, await stateOf(folder)) };
}

/** Removes stale entries, then the cheapest and least recently used until the cache fits. Leased entries stay. */
export async function sweepCache(home: string, cacheMB: number | undefined): Promise<void> {
  const state = cacheMB === undefined ? await stateOf(home) : { cacheMB, setAt: Date.now() };
  await writeFile(join(home, STATE_FILE), JSON.stringify(state)).catch(() => {});
  let openPaths: Promise<string> | undefined;
  const isOpen = async (path: string): Promise<boolean> =>
    (await (openPaths ??= pathsOfRunningProcesses())).includes(basename(path));
  await sweepTemporaryFolders(isOpen);

  const entries = await listEntries(home);
  const leased = new Set(listLeases(home).flatMap(({ entry, state }) => (state() === "live" ? entry : [])));
  const isLeased = ({ path }: CacheEntry): boolean => leased.has(entryId(home, path));
  const removable = entries.filter(
    (entry) => !isLeased(entry) && ageOf(entry) >= (MIN_AGE_MS[entry.kind] ?? -Infinity),
  );
  const stale = await staleAmong(removable, supersededAmong(entries, isLeased));
  const order = sortedBy(removable, (entry) => [!stale.has(entry), !isCheap(entry), entry.usedAt]);
  const kept = new Set(entries);
  let excess = totalBytes(entries) - budgetOf(cacheMB, state) * 2 ** 20;
  let cheapBytes = totalBytes(entries.filter(isCheap));
  for (const entry of order) {
    // An index never makes room for cheap entries, not even for those that are in use.
    if (!stale.has(entry) && excess <= (isCheap(entry) ? 0 : cheapBytes)) break;
    if ((entry.kind !== "pch" && (await isOpen(entry.path))) || !(await remove(home, entry))) continue;
    excess -= entry.bytes;
    if (isCheap(entry)) cheapBytes -= entry.bytes;
    kept.delete(entry);
  }
  await removeStaleLeases(home, new Set([...kept].map(({ path }) => entryId(home, path))));
}

/** Commands have no editor settings. They must not cut the cache down to the default when an editor has raised it. */
function budgetOf(cacheMB: number | undefined, last: State): number {
  const isRecent = Date.now() - (last.setAt ?? 0) < UNUSED_MS;
  return cacheMB ?? Math.max(DEFAULT_CACHE_MB, (isRecent && Number(last.cacheMB)) || 0);
}

async function stateOf(home: string): Promise<State> {
  try {
    return { ...(JSON.parse(await readFile(join(home, STATE_FILE), "utf8")) as State) };
  } catch {
    return {};
  }
}

/** The copies of an index other than the one that is in use or was used last. */
function supersededAmong(entries: CacheEntry[], isLeased: (entry: CacheEntry) => boolean): Set<CacheEntry> {
  const families = groupBy(entries, (entry) => entry.family ?? entry).values();
  return new Set(
    [...families].flatMap((copies) => sortedBy(copies, (copy) => [!isLeased(copy), -copy.usedAt]).slice(1)),
  );
}

async function staleAmong(entries: CacheEntry[], superseded: Set<CacheEntry>): Promise<Set<CacheEntry>> {
  const idleRoots = entries.flatMap((entry) => (ageOf(entry) > MISSING_PROJECT_MS && entry.root) || []);
  const missing = await missingAmong(idleRoots);
  const maxAgeOf = (entry: CacheEntry): number => {
    if (entry.kind === "unfinished") return 0;
    // A second copy of a working index serves a second host, which may come back.
    if (superseded.has(entry)) return entry.kind === "index" ? HEARTBEAT_EXPIRY_MS : -Infinity;
    return missing.includes(entry.root!) ? MISSING_PROJECT_MS : UNUSED_MS;
  };
  return new Set(entries.filter((entry) => ageOf(entry) > maxAgeOf(entry)));
}

/** Runs in a child process: `stat` on a dead network mount never returns, and would keep this process from exiting. */
function missingAmong(folders: string[]): Promise<string[]> {
  if (folders.length === 0) return Promise.resolve([]);
  const script = `
    const fs = require("fs");
    for (const folder of JSON.parse(fs.readFileSync(0, "utf8")))
      try { fs.statSync(folder, { throwIfNoEntry: false }) || fs.writeSync(1, folder + "\\0"); } catch {}`;
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: "1", NODE_EXTRA_CA_CERTS: undefined };
  const options = {
    env,
    timeout: PROJECT_CHECK_TIMEOUT_MS,
    killSignal: "SIGKILL",
    windowsHide: true,
  } as const;
  return new Promise((resolve) => {
    const { stdin } = execFile(process.execPath, ["-e", script], options, (_, found) =>
      resolve(found.split("\0")),
    );
    stdin?.on("error", () => {}).end(JSON.stringify(folders));
  });
}

async function remove(home: string, { path, parts, usedAt }: CacheEntry): Promise<boolean> {
  const release = takeLease(home, path, "sweep");
  if (!release) return false;
  try {
    if ((await measure(parts)).usedAt > usedAt) return false;
    for (const part of parts) await rm(part, { recursive: true, force: true });
    await rmdir(path).catch(() => {});
    return true;
  } catch {
    // It is another user's, or open on Windows.
    return false;
  } finally {
    release();
  }
}

/** Another mount's expired lease stays as long as its entry, since it keeps this host from opening that index. */
async function removeStaleLeases(home: string, existing: Set<string>): Promise<void> {
  for (const { file, entry, mount, state } of listLeases(home)) {
    const isNeeded =
      state() === "expired" ? existing.has(entry) && mount !== mountOf(home) : state() === "live";
    if (!isNeeded) await rm(file, { force: true }).catch(() => {});
  }
}

function isCheap({ kind }: CacheEntry): boolean {
  return kind === "pch" || kind === "diagnostics" || kind === "prebuilt" || kind === "unfinished";
}

function ageOf({ usedAt }: CacheEntry): number {
  return Date.now() - usedAt;
}

function totalBytes(entries: CacheEntry[]): number {
  return entries.reduce((sum, { bytes }) => sum + bytes, 0);
}
