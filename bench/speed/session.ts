import { existsSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import { CLINDEX_COMMAND, LspClient } from "../../test/support/lsp-client.js";
import { hashOf, hashOfFiles } from "../support/cache.js";
import type { Project } from "../support/projects.js";
import { clangdVersion, clindexVersions, prepareClangd, prepareClindex } from "../support/servers.js";
import type { Options } from "./options.js";
import { cpuSeconds } from "./processes.js";
import { Failure, type Figure } from "./samples.js";
import { VSCODE_CAPABILITIES } from "./vscode.js";

export interface Server {
  /** `clangd`, `clindex`, or the path of another build of clindex. */
  name: string;
  version: string;
  /** Changes with the program's code. */
  build: string;
  /** The script that starts it, if it is clindex. */
  script?: string;
}

/** One server on one project. */
export interface Setup {
  server: Server;
  project: Project;
  options: Options;
}

export interface Session {
  client: LspClient;
  /** Wall time and CPU time. */
  sinceStart(): Figure;
}

/** The index that stays between runs, or an empty cache that is deleted afterwards. */
export type Cache = "kept" | "empty";

export function clangdServer(): Server {
  const version = `clangd ${clangdVersion()}`;
  return { name: "clangd", version, build: version };
}

export function clindexServer(path = CLINDEX_COMMAND[1]): Server {
  if (!path.endsWith(".js") || !existsSync(path))
    throw new UserError(`${path} is not a build's dist/clindex.js.`);
  const script = realpathSync(path);
  const code = readdirSync(dirname(script)).filter((file) => /\.c?js$/.test(file));
  const build = hashOfFiles(code.map((file) => join(dirname(script), file))).slice(0, 12);
  const { clindex, libclang } = clindexVersions();
  const isOwn = script === CLINDEX_COMMAND[1];
  const version = `${isOwn ? `clindex ${clindex}` : script} (libclang ${libclang})`;
  return { name: isOwn ? "clindex" : script, version, build, script };
}

/** Each place of a build has folders of its own, so that two builds never undo each other's index. */
export function cacheFolder({ server: { script }, project }: Setup, cache: Cache): string {
  const owner = script ? `clindex-${hashOf(script).slice(0, 8)}` : "clangd";
  return join(project.workDir, "bench", `${owner}-${cache}`);
}

/** Starts a server, runs `work` and stops it. */
export async function inSession<Result>(
  setup: Setup,
  cache: Cache,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const { server, project, options } = setup;
  const folder = cacheFolder(setup, cache);
  const prepare = server.script ? prepareClindex : prepareClangd;
  const launch = prepare(project, { folder, cold: cache === "empty", jobs: options.jobs });
  if (server.script) launch.command = CLINDEX_COMMAND.with(1, server.script);
  const start = performance.now();
  const client = new LspClient({ ...launch, capabilities: VSCODE_CAPABILITIES });
  let isLate = false;
  const limit = setTimeout(() => {
    isLate = true;
    client.child.kill("SIGKILL");
  }, options.limit * 1000);
  try {
    await client.initialize();
    return await work({
      client,
      sinceStart: () => ({ value: secondsSince(start), cpu: cpuSeconds(client.pid) }),
    });
  } catch (error) {
    if (isLate) throw new Failure(`not finished in ${options.limit} s`);
    if (client.child.exitCode !== null || client.child.signalCode)
      throw new Failure((error as Error).message);
    throw error;
  } finally {
    clearTimeout(limit);
    await client.stop();
    if (cache === "empty") rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

export async function timed(client: LspClient, work: () => Promise<unknown>): Promise<Figure> {
  const cpuBefore = cpuSeconds(client.pid);
  const start = performance.now();
  await work();
  return { value: secondsSince(start), cpu: cpuSeconds(client.pid) - cpuBefore };
}

export function secondsSince(start: number): number {
  return (performance.now() - start) / 1000;
}
