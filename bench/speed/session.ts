import { execFileSync } from "node:child_process";
import { setTimeout as delay } from "node:timers/promises";
import { ResponseError, type ClientCapabilities } from "vscode-languageserver-protocol/node";
import { UserError } from "../../server/src/base/problem.js";
import type { Project } from "../support/projects.js";
import * as servers from "../support/servers.js";
import { LspClient } from "../../test/support/lsp-client.js";
import { cpuSeconds } from "./processes.js";

const PREPARE = { clangd: servers.prepareClangd, clindex: servers.prepareClindex, ccls: servers.prepareCcls };
export type ServerName = keyof typeof PREPARE;
export const SERVER_NAMES = Object.keys(PREPARE) as ServerName[];

const RETRY_MS = 10;
const MAX_RETRYING_MS = 60_000;

export interface SessionOptions extends servers.LaunchOptions {
  /** A session that lasts longer is ended, and fails. */
  limitSeconds: number;
  capabilities?: ClientCapabilities;
}

/** Wall time, and the CPU time of all the server's processes, in seconds. */
export interface Cost {
  value: number;
  cpu?: number;
}

export interface Session {
  client: LspClient;
  sinceStart(): Cost;
}

/** A server gave a wrong answer, ended, or ran out of time. */
export class Failure extends UserError {}

export function versionOf(server: ServerName) {
  if (server === "clangd") return `clangd ${servers.clangdVersion()}`;
  if (server === "ccls")
    return `ccls ${/version (\S+)/.exec(execFileSync("ccls", ["--version"]).toString())[1]}`;
  const { clindex, libclang } = servers.clindexVersions();
  return `clindex ${clindex} (libclang ${libclang})`;
}

/** Starts a server, runs `work` and stops it. A cold session begins to index at once. */
export async function inSession<Result>(
  server: ServerName,
  project: Project,
  options: SessionOptions,
  work: (session: Session) => Promise<Result>,
) {
  const launch = PREPARE[server](project, options);
  const start = performance.now();
  const client = new LspClient({ ...launch, capabilities: options.capabilities });
  let isLate = false;
  const limit = setTimeout(() => {
    isLate = true;
    client.child.kill("SIGKILL");
  }, options.limitSeconds * 1000);
  try {
    await client.initialize();
    if (server === "clangd" && options.cold) await servers.wakeClangd(client, project);
    return await work({
      client,
      sinceStart: () => ({ value: secondsSince(start), cpu: cpuSeconds(client.pid) }),
    });
  } catch (error) {
    if (isLate) throw new Failure(`not finished in ${options.limitSeconds} s`);
    if (client.child.exitCode !== null || client.child.signalCode) throw new Failure(error.message);
    throw error;
  } finally {
    clearTimeout(limit);
    await client.stop();
  }
}

export async function timed(client: LspClient, work: () => Promise<unknown>): Promise<Cost> {
  const cpuBefore = cpuSeconds(client.pid);
  const start = performance.now();
  await work();
  return { value: secondsSince(start), cpu: cpuSeconds(client.pid) - cpuBefore };
}

/**
 * Asks until the answer is right, since a server may answer from a part of its index or from an old parse,
 * and does not say when it knows better.
 */
export async function untilRight<Answer>(
  what: string,
  ask: () => Promise<Answer>,
  isRight: (answer: Answer) => boolean,
) {
  for (let deadline: number; ; await delay(RETRY_MS)) {
    try {
      const answer = await ask();
      if (isRight(answer)) return answer;
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
    }
    deadline ??= performance.now() + MAX_RETRYING_MS;
    if (performance.now() > deadline) throw new Failure(`no right answer for ${what}`);
  }
}

export function secondsSince(start: number) {
  return (performance.now() - start) / 1000;
}
