import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import * as lsp from "vscode-languageserver-protocol/node";
import { LspClient } from "../../test/support/lsp-client.js";
import { cpuSeconds, settled } from "../speed/processes.js";
import { clindexVersions, nextDiagnostics } from "../support/servers.js";
import { requestEverything, type Send } from "./requests.js";
import type { Shape } from "./shapes.js";

/** In CPU seconds. Of a step that is taken several times, the highest. */
export interface Cost {
  /** Of the server and all its child processes. */
  cpu: number;
  /** The most that the server's thread computed without answering another request. */
  stall: number;
}

export interface Run {
  costs: Map<string, Cost>;
  failures: string[];
}

export interface RunOptions {
  /** In seconds, for one shape at one size. */
  limit: number;
  /** Only the requests whose method contains one of these. */
  requests?: string[];
}

export const COMPILER_STEP = "clang -fsyntax-only";
const PING_MS = 50;
const CAPABILITIES: lsp.ClientCapabilities = {
  window: { workDoneProgress: true },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: {},
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    rename: { prepareSupport: true },
  },
};

/** Indexes, opens and edits a project of one shape, with every request before and after the edit. */
export async function measure(shape: Shape, count: number, options: RunOptions): Promise<Run> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "clindex-growth-")));
  const cwd = join(folder, "project");
  const marked = `#include "base.h"\n${shape.text(count)}\n`;
  const run: Run = { costs: new Map(), failures: [] };
  const compilerArguments = writeProject(cwd, shape, count, marked.replaceAll("$0", ""));
  const before = cpuSeconds(process.pid);
  const { error } = spawnSync(`clang-${clindexVersions().libclang}`, compilerArguments, {
    cwd,
    stdio: "ignore",
  });
  if (!error) run.costs.set(COMPILER_STEP, { cpu: cpuSeconds(process.pid) - before, stall: 0 });

  const client = new LspClient({
    cwd,
    env: { CLINDEX_CACHE_DIR: join(folder, "cache"), NODE_EXTRA_CA_CERTS: undefined },
    capabilities: { ...CAPABILITIES, general: { positionEncodings: [shape.encoding ?? "utf-16"] } },
  });
  let current = "";
  const limit = setTimeout(() => client.child.kill("SIGKILL"), options.limit * 1000);
  const step: Step = async (name, work) => {
    current = name;
    const [result, { cpu, stall }] = await withCost(client, work);
    const earlier = run.costs.get(name) ?? { cpu, stall };
    run.costs.set(name, { cpu: Math.max(cpu, earlier.cpu), stall: Math.max(stall, earlier.stall) });
    return result;
  };
  try {
    await client.initialize();
    await useEditor(client, shape, marked, step, options);
  } catch (error) {
    const reason = client.child.killed ? `not finished in ${options.limit} s` : error.message;
    run.failures.push(`${current}: ${reason}`);
  } finally {
    clearTimeout(limit);
    await client.stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  const errors = [...client.logs.all, ...client.messages.all].filter(
    ({ type }) => type === lsp.MessageType.Error,
  );
  run.failures.push(...errors.map(({ message }) => message));
  return run;
}

type Step = <Result>(name: string, work: () => Promise<Result>) => Promise<Result>;

async function useEditor(client: LspClient, shape: Shape, marked: string, step: Step, options: RunOptions) {
  const { file } = shape;
  const lines = marked.split("\n");
  const widthOf = (text: string) => (shape.encoding ? Buffer.byteLength(text) : text.length);
  let positions = lines.flatMap((text, line) =>
    [...text.matchAll(/\$0/g)].map(({ index }) => ({
      line,
      character: widthOf(text.slice(0, index).replaceAll("$0", "")),
    })),
  );
  const requestAll = async (state: string) => {
    const send: Send = async (method, params) => {
      if (options.requests?.some((part) => method.includes(part)) === false) return null;
      const name = `${method.replace("textDocument/", "")}${state}`;
      return step(name, () => client.request<never>(method, params).catch(nullIfRefused(method)));
    };
    const whole = lsp.Range.create(0, 0, lines.length, 0);
    await settled(client.pid);
    await requestEverything({ textDocument: { uri: client.uri(file) }, positions, whole }, send);
  };
  const edit = () => {
    const text = `extern int added${lines.push("")};\n`;
    positions = positions.map(({ line, character }) => ({ line: line + 1, character }));
    const line = lines.findLastIndex((written, at) => at < 2 && written.startsWith("#include")) + 1;
    return client.change(file, [{ range: lsp.Range.create(line, 0, line, 0), text }]);
  };
  // What the server does after its answer, such as extracting facts, counts too.
  const untilQuiet = (name: string, work: () => Promise<unknown>) =>
    step(name, () => work().then(() => settled(client.pid)));

  await untilQuiet("index", () => client.indexed());
  await untilQuiet("open", () => Promise.all([nextDiagnostics(client, file), client.open(file)]));
  await requestAll("");
  await untilQuiet("edit, diagnostics", () => Promise.all([nextDiagnostics(client, file), edit()]));
  await untilQuiet("edit, definition", async () => {
    await edit();
    if ((await client.definition(file, positions.at(-1))).length === 0) throw new Error("no definition");
  });
  await requestAll(", edited");
}

function nullIfRefused(method: string) {
  return (error: lsp.ResponseError) => {
    // clang-format is stopped if it takes too long.
    if (/rename|formatting/i.test(method) && error.code === lsp.LSPErrorCodes.RequestFailed) return null;
    throw error;
  };
}

/** Returns the arguments with which a compiler checks the project. */
function writeProject(root: string, shape: Shape, count: number, text: string) {
  const source = shape.file.replace(/\.h$/, ".c");
  const flags = [source.endsWith(".c") ? "-std=c17" : "-std=c++20", ...(shape.flags ?? []), source];
  const files = {
    "base.h": "#pragma once\nint take(int amount);\n",
    [source]: `#include "${shape.file}"\n`,
    [shape.file]: text,
    ...shape.others?.(count),
    "compile_commands.json": JSON.stringify([
      { directory: root, file: source, arguments: ["cc", "-c", ...flags] },
    ]),
  };
  mkdirSync(root);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(root, name), content);
  return ["-fsyntax-only", "-ferror-limit=0", ...flags];
}

/** Meanwhile it keeps asking for an unknown method, which the server refuses as soon as its thread is free. */
async function withCost<Result>(client: LspClient, work: () => Promise<Result>): Promise<[Result, Cost]> {
  const threadSeconds = () => parseInt(readFileSync(`/proc/${client.pid}/schedstat`, "utf8")) / 1e9;
  const cpuBefore = cpuSeconds(client.pid);
  let [stall, last, isDone] = [0, threadSeconds(), false];
  const result = work().finally(() => (isDone = true));
  const finished = result.catch(() => {});
  do {
    await Promise.race([delay(PING_MS), finished]);
    await client.request("$/ping").catch((error) => {
      if (error.code !== lsp.ErrorCodes.MethodNotFound) throw error;
    });
    const now = threadSeconds();
    [stall, last] = [Math.max(stall, now - last), now];
  } while (!isDone);
  return [await result, { cpu: cpuSeconds(client.pid) - cpuBefore, stall }];
}
