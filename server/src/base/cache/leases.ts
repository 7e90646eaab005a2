// A lease is an empty file in `leases/` whose name says which process uses which cache entry. A process writes its
// own lease first and then looks for conflicting ones, so of two that race, at least one sees the other. This needs
// no file locks, which network file systems often lack.
import { mkdirSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { cacheHome } from "../files/cache-home.js";
import { statOf } from "../files/files.js";
import { bootTime, HEARTBEAT_EXPIRY_MS, idOf, isRunning, mountOf, own, thisProcess } from "./owner.js";

const NAME = /^(\w{11})\.(\w{11})\.(\w{11}|sweep)\.(\w{11})\.(\d+)\.\d+$/;
/** Takes the place of the mount in the lease of a process that is removing the entry. */
const SWEEP = "sweep";

/**
 * - `shared`: any process on any host may use the entry too.
 * - `mount`: only processes on the same mount may, which is what SQLite's WAL mode requires.
 * - `sweep`: nobody else may.
 */
export type LeaseMode = "shared" | "mount" | "sweep";

export interface Lease {
  file: string;
  /** `entryId` of the leased path. */
  entry: string;
  mount: string;
  /** `expired`: no heartbeat for days, but its owner may only be suspended. */
  state: () => "live" | "expired" | "dead";
}

let serial = 0;
/** This process's leases, with their paths. */
const held = new Map<string, string>();

export function isLeasedHere(path: string): boolean {
  return [...held.values()].includes(path);
}

export function entryId(home: string, path: string): string {
  return idOf(relative(home, path).replaceAll("\\", "/"));
}

export function listLeases(home: string): Lease[] {
  const folder = join(home, "leases");
  return attempt(() => readdirSync(folder), []).flatMap((name) => {
    const [, entry, machine, mount, pidSpace, pid] = NAME.exec(name) ?? [];
    if (!entry || !mount) return [];
    const file = join(folder, name);
    const state = (): ReturnType<Lease["state"]> => {
      const isAlive = isRunning(pidSpace, Number(pid));
      if (isAlive !== undefined) return isAlive ? "live" : "dead";
      const heartbeat = statOf(file)?.mtimeMs;
      if (heartbeat === undefined) return "dead";
      const hasRebooted =
        machine === thisProcess().machine && mount !== mountOf(home) && heartbeat < bootTime();
      if (hasRebooted) return "dead";
      return Date.now() - heartbeat < HEARTBEAT_EXPIRY_MS ? "live" : mount === SWEEP ? "dead" : "expired";
    };
    return { file, entry, mount, state };
  });
}

/** Keeps every sweep from removing a cache entry until the result is called. Undefined if one is removing it now. */
export function holdCacheEntry(path: string): (() => void) | undefined {
  return takeLease(cacheHome(), path, "shared");
}

/**
 * Leases `path`, which need not exist yet, until the result is called or the process ends. Undefined if another
 * lease conflicts. A lease that cannot be written is granted: the caller's own writes report a full or read-only cache.
 */
export function takeLease(home: string, path: string, mode: LeaseMode): (() => void) | undefined {
  const folder = join(home, "leases");
  attempt(() => mkdirSync(folder, { recursive: true }), undefined);
  const { machine, pidSpace } = thisProcess();
  const [entry, mount] = [entryId(home, path), mode === "sweep" ? SWEEP : mountOf(home)];
  const file = join(folder, [entry, machine, mount, pidSpace, process.pid, serial++].join("."));
  attempt(() => writeFileSync(file, ""), undefined);
  // A file server's clock may differ from ours, which `bootTime` reads.
  touch(file);
  held.set(file, path);
  // A precompiled header with a new mtime would count as replaced, so its manifest shows that it is in use.
  const used = path.replace(/\.pch$/, ".json");
  const release = own(mode === "sweep" ? [file] : [file, used], () => {
    held.delete(file);
    rmSync(file, { force: true });
  });
  const conflicts = (other: Lease): boolean => {
    if (other.entry !== entry || other.file === file) return false;
    if (mode === "sweep") return other.state() === "live";
    // A suspended host may wake up and write, so even an expired lease excludes other mounts.
    return (mode === "mount" ? other.mount !== mount : other.mount === SWEEP) && other.state() !== "dead";
  };
  if (listLeases(home).some(conflicts)) return void release();
  if (mode !== "sweep") touch(used);
  return release;
}

function touch(path: string): void {
  attempt(() => utimesSync(path, new Date(), new Date()), undefined);
}

function attempt<Result>(action: () => Result, fallback: Result): Result {
  try {
    return action();
  } catch {
    return fallback;
  }
}
