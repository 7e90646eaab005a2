// Identifies the process that owns a lease or a temporary folder, and tells whether it still runs.
import { readlinkSync } from "node:fs";
import { readdir, readFile, readlink, utimes } from "node:fs/promises";
import { hostname, uptime } from "node:os";
import { readOptionalFile, statOf } from "../files/files.js";
import { hash53 } from "../hash.js";

export const MINUTE_MS = 60_000;
export const DAY_MS = 24 * 60 * MINUTE_MS;
/** An owner that cannot be checked by its pid counts as dead this long after its last heartbeat. */
export const HEARTBEAT_EXPIRY_MS = 3 * DAY_MS;
const HEARTBEAT_MS = 5 * MINUTE_MS;

/** Short hashes that are safe in a file name. */
interface Identity {
  /** Survives a reboot. */
  machine: string;
  /** The running kernel. Containers share it, whatever their host names. */
  kernel: string;
  /** Processes with the same value see each other's pids. */
  pidSpace: string;
}

let identity: Identity | undefined;
const owned = new Map<() => void, string[]>();
let heartbeat: NodeJS.Timeout | undefined;

export function thisProcess(): Identity {
  if (identity) return identity;
  const machine = idOf(process.platform, hostname(), readOptionalFile("/etc/machine-id"));
  const kernel = idOf(readOptionalFile("/proc/sys/kernel/random/boot_id") || machine);
  return (identity = { machine, kernel, pidSpace: idOf(kernel, pidNamespace()) });
}

/** Equal for processes that reach `folder` through one page cache and one lock table. */
export function mountOf(folder: string): string {
  const device = statOf(folder)?.dev;
  // A Mac's host name changes with the network, but only one kernel sees a disk as its startup disk.
  const isOnStartupDisk = process.platform === "darwin" && device === statOf("/private/var")?.dev;
  return isOnStartupDisk ? idOf("startup disk") : idOf(thisProcess().kernel, device);
}

/** Undefined if the pid belongs to another host, container or boot. */
export function isRunning(pidSpace: string | undefined, pid: number): boolean | undefined {
  if (pidSpace !== thisProcess().pidSpace) return undefined;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

export function bootTime(): number {
  return Date.now() - uptime() * 1000;
}

/** Keeps the mtime of `paths` recent, and calls `cleanUp` at exit. The result stops both and cleans up now. */
export function own(paths: string[], cleanUp: () => void): () => void {
  if (owned.size === 0) {
    heartbeat = setInterval(renewAll, HEARTBEAT_MS).unref();
    process.once("exit", releaseAll);
  }
  const release = (): void => {
    if (!owned.delete(release)) return;
    if (owned.size === 0) {
      clearInterval(heartbeat);
      process.off("exit", releaseAll);
    }
    try {
      cleanUp();
    } catch {
      // Windows cannot delete an open file. A later sweep removes it.
    }
  };
  owned.set(release, paths);
  return release;
}

function renewAll(): void {
  const now = new Date();
  for (const path of [...owned.values()].flat()) utimes(path, now, now).catch(() => {});
}

function releaseAll(): void {
  for (const release of owned.keys()) release();
}

/**
 * The environments and open files of all clindex processes, as one text to search for a name. Release 0.1.0 takes
 * no leases, so this is the only sign of what it uses. Empty where there is no `/proc`.
 */
export async function pathsOfRunningProcesses(): Promise<string> {
  const found: string[] = [];
  for (const pid of await readdir("/proc").catch(() => [])) {
    if (!/^\d+$/.test(pid) || Number(pid) === process.pid) continue;
    const read = (name: string): Promise<string> => readFile(`/proc/${pid}/${name}`, "utf8").catch(() => "");
    const environment = await read("environ");
    if (!/clindex/i.test(environment + (await read("cmdline")))) continue;
    found.push(environment);
    for (const fd of await readdir(`/proc/${pid}/fd`).catch(() => []))
      found.push(await readlink(`/proc/${pid}/fd/${fd}`).catch(() => ""));
  }
  return found.join("\0");
}

function pidNamespace(): string {
  try {
    return readlinkSync("/proc/self/ns/pid");
  } catch {
    return "";
  }
}

export function idOf(...parts: unknown[]): string {
  return hash53(parts.join("\0")).toString(36).padStart(11, "0");
}
