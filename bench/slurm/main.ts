// Runs contrib/slurm-index.sh on a real Slurm of one node.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runScript } from "../../scripts/setup/run-script.js";
import { factsInFile } from "../../test/index/portable/support.js";
import { CLINDEX_COMMAND } from "../../test/support/lsp-client.js";
import { Cluster } from "./cluster.js";

const SCRIPT = fileURLToPath(new URL("../../contrib/slurm-index.sh", import.meta.url));
const [, CLINDEX] = CLINDEX_COMMAND;
const UNITS = 20;
const LIMIT_MS = 300_000;

const folder = realpathSync(mkdtempSync(join(tmpdir(), "clindex-slurm-")));
chmodSync(folder, 0o755);
// Both a shell and Slurm's patterns for file names could trip over this name.
const root = join(folder, "my 100%a project");
const cluster = new Cluster(join(folder, "cluster"));
const interrupted = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => interrupted.abort());

await runScript(async () => {
  try {
    writeProject();
    console.log(`Started ${await cluster.start()}.`);
    const checks = [mergesAsInOneGo, namesAFailedShare, reportsARefusal];
    for (const check of checks) console.log(`ok: ${await check()}`);
    console.log(`${checks.length} passed, 0 failed`);
  } finally {
    await cluster.stop();
    rmSync(folder, { recursive: true, force: true });
  }
});

async function mergesAsInOneGo() {
  const { code, stdout, stderr } = await run(SCRIPT, [
    "3",
    "all.index",
    "--compile-commands",
    "my commands.json",
  ]);
  assert.equal(code, 0, stderr);
  assert.match(stdout, new RegExp(`Wrote ${UNITS} units from 3 shares`));
  const [, job] = /Submitted job (\d+)/.exec(stderr);
  assert.equal(cluster.run("scontrol", "show", "job", job).stdout.match(/JobState=COMPLETED/g).length, 3);
  assert.deepEqual(leftovers(), []);

  await run(CLINDEX, ["index", "--compile-commands", "my commands.json", "-o", "whole.index"]);
  const [merged, whole] = await Promise.all(
    ["all.index", "whole.index"].map((name) => factsInFile(join(root, name), root, folder)),
  );
  assert.ok(whole.project.length > UNITS);
  assert.deepEqual(merged, whole);
  return "three array tasks and their merge give the facts of an index built in one go";
}

async function namesAFailedShare() {
  const before = readFileSync(join(root, "all.index"));
  const flaky = join(folder, "flaky");
  writeFileSync(flaky, '#!/bin/sh\n[ "$SLURM_ARRAY_TASK_ID" != 2 ] && exec "$REAL" "$@"\n', { mode: 0o755 });
  const { code, stderr } = await run(SCRIPT, ["3", "all.index"], { CLINDEX: flaky, REAL: CLINDEX });
  assert.equal(code, 2);
  assert.match(stderr, /Shard 2\/3 is missing/);
  assert.ok(readFileSync(join(root, "all.index")).equals(before));

  const [kept] = leftovers();
  await run(CLINDEX, ["index", "--shard", "2/3", "-o", `${kept}/2.part`]);
  const merge = await run(CLINDEX, [
    "merge",
    ...[1, 2, 3].map((shard) => `${kept}/${shard}.part`),
    "-o",
    "all.index",
  ]);
  assert.equal(merge.code, 0, merge.stderr);
  rmSync(join(root, kept), { recursive: true });
  return "a failed shard is named, the old index stays, and the other shards can still be used";
}

async function reportsARefusal() {
  const { code, stderr } = await run(SCRIPT, ["2", "all.index"], {
    CLINDEX_SBATCH: "--time=5 --partition=none",
  });
  assert.equal(code, 2);
  assert.match(stderr, /invalid partition[^]*did not take the jobs/);
  assert.deepEqual(leftovers(), []);
  return "options reach sbatch, and its refusal leaves nothing behind";
}

function leftovers() {
  return readdirSync(root).filter((name) => name.includes(".shards."));
}

function writeProject() {
  mkdirSync(root);
  writeFileSync(
    join(root, "steps.h"),
    "#include <stddef.h>\nextern size_t total;\n#define ADD(n) (total += (n))\n",
  );
  const entries = Array.from({ length: UNITS }, (_, unit) => {
    const [file, next] = [`step${unit}.c`, `step${(unit + 1) % UNITS}`];
    writeFileSync(
      join(root, file),
      `#include "steps.h"\nvoid ${next}(void);\nvoid step${unit}(void) { ADD(1); ${next}(); }\n`,
    );
    return { directory: root, file, arguments: ["cc", "-c", file] };
  });
  writeFileSync(join(root, "my commands.json"), JSON.stringify(entries));
}

function run(program: string, args: string[], more = {}) {
  const env = {
    ...cluster.env,
    CLINDEX,
    CLINDEX_SBATCH: "",
    CLINDEX_CACHE_DIR: join(folder, "cache"),
    ...more,
  };
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((done) =>
    execFile(
      program,
      args,
      { cwd: root, env, timeout: LIMIT_MS, signal: interrupted.signal },
      (error, stdout, stderr) => done({ code: error ? error.code : 0, stdout, stderr }),
    ),
  );
}
