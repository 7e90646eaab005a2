import { cpSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { hashOf, readCache, writeCache } from "../support/cache.js";
import { openParsed } from "../support/servers.js";
import { usedFiles } from "../support/used-files.js";
import { settled } from "./processes.js";
import { cacheFolder, inSession, type Setup } from "./session.js";

/** Written into the kept folder once its index is complete. */
interface Receipt {
  /** Of the server's build and the project's text. */
  stamp: string;
  /** The files that were open, for which a server may have kept a preamble. */
  opened: string[];
}

/**
 * Leaves the kept cache as a session would that indexed the project and had `file` open. A new build of
 * clindex decides for itself how much of the old index it can use.
 */
export async function warmUp(setup: Setup, file: string): Promise<void> {
  const { server, project, options } = setup;
  const path = join(cacheFolder(setup, "kept"), "receipt.json.gz");
  const stamp = hashOf([server.build, (await usedFiles(project)).stamp]);
  const receipt = readCache<Receipt>(path);
  const opened = receipt?.stamp === stamp ? receipt.opened : [];
  if (opened.includes(file)) return;
  console.error(`${project.name}: bringing the index of ${server.name} up to date, with ${file} open`);
  await inSession(setup, "kept", async ({ client }) => {
    await openParsed(client, file);
    await client.indexed();
    await settled(client.pid, options.idle * 1000);
  });
  writeCache(path, { stamp, opened: [...opened, file] } satisfies Receipt);
}

export function deleteKeptIndex(setup: Setup): void {
  rmSync(cacheFolder(setup, "kept"), { recursive: true, force: true });
}

/** Undoes what `work` does to the kept cache, which is cheaper than to index again. */
export async function preservingKeptIndex(setup: Setup, work: () => Promise<void>): Promise<void> {
  const folder = cacheFolder(setup, "kept");
  const copy = `${folder}.copy`;
  rmSync(copy, { recursive: true, force: true });
  mkdirSync(copy);
  cpSync(folder, copy, { recursive: true, preserveTimestamps: true });
  // An interrupted run must not leave an index that passes for up to date.
  rmSync(join(folder, "receipt.json.gz"), { force: true });
  try {
    await work();
  } finally {
    deleteKeptIndex(setup);
    renameSync(copy, folder);
  }
}
