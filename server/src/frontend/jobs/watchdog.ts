import { rmSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { MEMORY_REPORT } from "./protocol.js";

/** The folder for this worker's preambles, which the parent removes unless it is gone itself. */
const SCRATCH = process.env.CLINDEX_SCRATCH;

const WATCH = `
  const { workerData: { parent, limit, scratch, report } } = require("node:worker_threads");
  const fs = require("node:fs");
  const isOrphan = () => {
    try {
      return !process.kill(parent, 0) || process.ppid !== parent;
    } catch {
      return true;
    }
  };
  let reported = 0;
setInterval(() => {
  if (isOrphan()) scratch && fs.rmSync(scratch, { recursive: true, force: true });
  else {
    const used = Math.ceil(process.memoryUsage.rss() / 2 ** 20);
    if (used > limit || Math.abs(used - reported) >= 4) fs.writeSync(2, report + (reported = used) + "\\n");
    if (used <= limit) return;
  }
  process.kill(process.pid, "SIGKILL");
  }, 100);
`;

/** libclang blocks the main thread, so another reports the memory in use, and ends the process if the parent goes. */
export function startWatchdog(memoryMB: number): void {
  const workerData = {
    parent: process.ppid,
    limit: memoryMB,
    scratch: SCRATCH,
    report: MEMORY_REPORT,
  };
  new Worker(WATCH, {
    eval: true,
    workerData,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 1 },
  }).unref();
}

export function leave(): void {
  if (SCRATCH) rmSync(SCRATCH, { recursive: true, force: true });
  process.exit(0);
}
