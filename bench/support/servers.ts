import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { PublishDiagnosticsParams } from "vscode-languageserver-protocol";
import { program } from "../../scripts/setup/needs.js";
import { provide } from "../../scripts/setup/provide.js";
import { version } from "../../server/src/base/version.js";
import { locateLibclang } from "../../server/src/build/llvm/locate.js";
import { LspClient, type ClientOptions } from "../../test/support/lsp-client.js";
import { entriesForClang, readEntries } from "./database.js";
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
  /** How many files are indexed at once; the server's own default unless given. */
  jobs?: number;
  /** Where the server keeps its index; a folder in the project's `workDir` unless given. */
  folder?: string;
}

/** Installs clangd if it is missing. */
export function clangdVersion() {
  provide([program(CLANGD)]);
  return /version ([\d.]+)/.exec(execFileSync(CLANGD, ["--version"], { encoding: "utf8" }))[1];
}

export function clindexVersions() {
  return { clindex: version, libclang: String(locateLibclang(undefined).major) };
}

/** Resolves with indexing under way; await `indexed()` for its end. */
export async function startClangd(project: Project, options: LaunchOptions = {}) {
  const client = await LspClient.start(prepareClangd(project, options));
  await wakeClangd(client, project);
  return client;
}

/** Resolves with indexing under way; await `indexed()` for its end. */
export function startClindex(project: Project, options: LaunchOptions = {}) {
  return LspClient.start(prepareClindex(project, options));
}

/** All that comes before the start, so that a timer can leave it out. */
export function prepareClangd(project: Project, options: LaunchOptions = {}): ClientOptions {
  const { jobs } = options;
  provide([program(CLANGD)]);
  // clangd keeps its index beside the database.
  const folder = cacheFolder(project, "clangd", options);
  writeFileSync(join(folder, "compile_commands.json"), JSON.stringify(entriesForClang(project)));
  return {
    command: [CLANGD, `--compile-commands-dir=${folder}`, ...CLANGD_OPTIONS, ...(jobs ? [`-j=${jobs}`] : [])],
    cwd: project.root,
    env: { XDG_CACHE_HOME: folder },
  };
}

/** clangd reads the database only when a file is opened. An empty one adds nothing to its answers. */
export async function wakeClangd(client: LspClient, project: Project) {
  const nudge = `${readEntries(project)[0].file}.empty.c`;
  await client.open(nudge, "");
  await client.progress.waitFor();
  await client.close(nudge);
}

export function prepareClindex(project: Project, options: LaunchOptions = {}): ClientOptions {
  const { jobs } = options;
  const folder = cacheFolder(project, "clindex", options);
  // Where a proxy's certificates are set, Node reads them before it runs any program, for 100 ms.
  const env = { CLINDEX_CACHE_DIR: folder, NODE_EXTRA_CA_CERTS: undefined };
  return { cwd: project.root, env, initializationOptions: jobs && { jobs } };
}

/** Opens a file and awaits its diagnostics, which tell that it is parsed. */
export async function openParsed(client: LspClient, file: string) {
  const parsed = nextDiagnostics(client, file);
  await client.open(file);
  return parsed;
}

export async function nextDiagnostics(client: LspClient, file: string) {
  const path = fileURLToPath(client.uri(file));
  const { params } = await client.notifications.next(
    ({ method, params }) =>
      method === "textDocument/publishDiagnostics" &&
      fileURLToPath((params as PublishDiagnosticsParams).uri) === path,
  );
  return (params as PublishDiagnosticsParams).diagnostics;
}

function cacheFolder(project: Project, server: string, options: LaunchOptions) {
  const { cold, folder = join(project.workDir, server) } = options;
  if (cold) rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  return folder;
}
