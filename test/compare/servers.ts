import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { program } from "../../scripts/setup/needs.js";
import { provide } from "../../scripts/setup/provide.js";
import { LspClient } from "../support/lsp-client.js";
import { entriesForClang } from "./database.js";
import type { Project } from "./projects.js";

const CLANGD = "clangd-22";

export const CLANGD_OPTIONS = [
  "--limit-references=0",
  "--background-index-priority=normal",
  "--enable-config=false",
  "--log=error",
];

export interface LaunchOptions {
  /** Delete the server's index first. */
  cold?: boolean;
}

/** Installs clangd if it is missing. */
export function clangdVersion() {
  provide([program(CLANGD)]);
  return /version ([\d.]+)/.exec(execFileSync(CLANGD, ["--version"], { encoding: "utf8" }))[1];
}

/** Resolves with indexing under way; await `indexed()` for its end. */
export async function startClangd(project: Project, { cold }: LaunchOptions = {}) {
  provide([program(CLANGD)]);
  // clangd keeps its index beside the database.
  const folder = join(project.workDir, "clangd");
  if (cold) rmSync(folder, { recursive: true, force: true });
  const entries = entriesForClang(project);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "compile_commands.json"), JSON.stringify(entries));
  const client = await LspClient.start({
    command: [CLANGD, `--compile-commands-dir=${folder}`, ...CLANGD_OPTIONS],
    cwd: project.root,
    env: { XDG_CACHE_HOME: folder },
  });
  // It reads the database only when a file is opened. An empty one adds nothing to its answers.
  const nudge = `${entries[0].file}.empty.c`;
  await client.open(nudge, "");
  await client.progress.waitFor();
  await client.close(nudge);
  return client;
}

/** Resolves with indexing under way; await `indexed()` for its end. */
export function startClindex(project: Project, { cold }: LaunchOptions = {}) {
  const folder = join(project.workDir, "clindex");
  if (cold) rmSync(folder, { recursive: true, force: true });
  return LspClient.start({ cwd: project.root, env: { CLINDEX_CACHE_DIR: folder } });
}
