import { mkdtempSync, rmSync } from "node:fs";
import { lstat, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { isOwnedByUser } from "../files/cache-file.js";
import { measure } from "./entries.js";
import { HEARTBEAT_EXPIRY_MS, isRunning, own, thisProcess } from "./owner.js";

type Purpose = "worker" | "index" | "prebuilt" | "scratch";

/** Release 0.1.0 puts no owner in the name, and also makes `clindex-given-*` and `.clindex-*`. */
const NAME = /^(?:clindex-(?:worker|index|prebuilt|given|scratch)-(?:(\w{11})-(\d+)-)?|\.clindex-)\w{6}$/;

export interface TemporaryFolder {
  path: string;
  remove: () => void;
}

/** It is removed at exit. Its name identifies this process, so that a sweep can remove it after a kill. */
export function makeTemporaryFolder(purpose: Purpose): TemporaryFolder {
  const path = mkdtempSync(resolve(tmpdir(), `clindex-${purpose}-${thisProcess().pidSpace}-${process.pid}-`));
  return { path, remove: own([path], () => rmSync(path, { recursive: true, force: true })) };
}

/** Undefined if the temporary folder is unusable. */
export function tryTemporaryFolder(purpose: Purpose): TemporaryFolder | undefined {
  try {
    return makeTemporaryFolder(purpose);
  } catch {
    return undefined;
  }
}

/** Removes the temporary folders of this user's dead processes. */
export async function sweepTemporaryFolders(isOpen: (path: string) => Promise<boolean>): Promise<void> {
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const [isOurs, pidSpace, pid] = NAME.exec(name) ?? [];
    const isAlive = isRunning(pidSpace, Number(pid));
    if (!isOurs || isAlive) continue;
    const path = join(tmpdir(), name);
    const stats = await lstat(path).catch(() => undefined);
    if (!stats?.isDirectory() || !isOwnedByUser(stats)) continue;
    if (isAlive === undefined) {
      const { usedAt } = await measure([path]);
      if (Date.now() - usedAt < HEARTBEAT_EXPIRY_MS || (await isOpen(path))) continue;
    }
    await rm(path, { recursive: true, force: true }).catch(() => {});
  }
}
