import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { Command } from "commander";
import { ROOT } from "../../scripts/root.js";
import { runScript } from "../../scripts/setup/run-script.js";
import { cpuSeconds, settled } from "../speed/processes.js";
import { prepareProject } from "../support/projects.js";
import { shuffle } from "../support/sample.js";
import { table } from "../support/table.js";

const PROGRAM = join(ROOT, "dist/clindex.js");

const options = new Command("npm run bench:mcp --")
  .description(
    "Times the MCP server's tools with the SDK's client, and its first answer beside the command line's.",
  )
  .option("-p, --project <project>", "as for `npm run compare`", "libgit2")
  .option("-n, --samples <count>", "functions to ask about", Number, 30)
  .option("--first <count>", "functions to ask about from an empty cache", Number, 5)
  .option("--cache <folder>", "keep the whole index there for the next run")
  .parse()
  .opts();

await runScript(async () => {
  const { root } = prepareProject(options.project);
  const scratch = mkdtempSync(join(tmpdir(), "clindex-mcp-"));
  const cli = async (cache: string, ...args: string[]) => {
    const how = { cwd: root, env: environmentFor(cache), maxBuffer: 1 << 28 };
    return (await promisify(execFile)(process.execPath, [PROGRAM, ...args], how)).stdout;
  };
  try {
    const whole = options.cache ?? join(scratch, "whole");
    const all = JSON.parse(await cli(whole, "symbols", "--kind", "function", "--json"));
    const functions = shuffle<{ qualifiedName: string; path: string }>(all, "mcp", JSON.stringify).slice(
      0,
      options.samples,
    );
    const rows = new Map<string, Cost[]>();
    const record = (row: string, cost: Cost) => rows.set(row, [...(rows.get(row) ?? []), cost]);

    const warm = await connect(root, whole);
    await warm.ask("symbols", { name: "main" });
    await settled(warm.pid);
    for (const { qualifiedName: subject, path: file } of functions) {
      const questions = {
        symbols: { name: subject },
        definition: { subject },
        hover: { subject },
        source: { subject },
        references: { subject },
        calls: { subject, direction: "callers" },
        outline: { file },
        includes: { file, transitive: true },
      };
      for (const [tool, args] of Object.entries(questions))
        record(`Warm \`${tool}\``, await costOf(() => warm.ask(tool, args), warm.pid));
    }
    await warm.client.close();

    for (const [at, { qualifiedName: subject }] of functions.slice(0, options.first).entries()) {
      record(
        "First `references`, command line",
        await costOf(() => cli(join(scratch, `cli-${at}`), "references", subject)),
      );
      let cold: Awaited<ReturnType<typeof connect>>;
      const fromStart = await costOf(async () => {
        cold = await connect(root, join(scratch, `mcp-${at}`));
        record(
          "First `references`, from the call",
          await costOf(() => cold.ask("references", { subject }), cold.pid),
        );
      });
      record("First `references`, from the server's start", fromStart);
      await cold.client.close();
    }
    const cells = [...rows].map(([row, costs]) => [row, ...summaryOf(costs)]);
    console.log(table(["Question", "Median ms", "Slowest ms", "Mean CPU ms"], cells));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
});

interface Cost {
  ms: number;
  cpuMs: number;
}

function environmentFor(cache: string) {
  return { ...process.env, NODE_EXTRA_CA_CERTS: "", CLINDEX_CACHE_DIR: cache };
}

async function connect(cwd: string, cache: string) {
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [PROGRAM, "mcp"],
    cwd,
    env: environmentFor(cache),
  });
  const client = new Client({ name: "bench", version: "1" });
  await client.connect(transport);
  const ask = async (name: string, args: object) => {
    const { content, isError } = await client.callTool({ name, arguments: { ...args } });
    const { text } = content[0];
    if (isError || /have been indexed so far/.test(text))
      throw new Error(`${name} ${JSON.stringify(args)}: ${text}`);
  };
  return { client, ask, pid: transport.pid };
}

/** The processor time is that of `pid` with its descendants. */
async function costOf(action: () => Promise<unknown>, pid = process.pid): Promise<Cost> {
  const cpu = cpuSeconds(pid);
  const start = performance.now();
  await action();
  return { ms: performance.now() - start, cpuMs: 1000 * (cpuSeconds(pid) - cpu) };
}

function summaryOf(costs: Cost[]) {
  const times = costs.map(({ ms }) => ms).sort((a, b) => a - b);
  const cpuMs = costs.reduce((sum, cost) => sum + cost.cpuMs, 0) / costs.length;
  return [times[times.length >> 1], times.at(-1), cpuMs].map((value) => value.toFixed(0));
}
