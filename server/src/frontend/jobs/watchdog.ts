import { rmSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { OUT_OF_MEMORY } from "./protocol.js";

/** The folder for this worker's preambles, which the parent removes unless it is gone itself. */
const SCRATCH = process.env.CLINDEX_SCRATCH;

const WATCH = `
  const { workerData: { parent, limit, scratch, lastWords } } = require("node:worker_threads");
  const fs = require("node:fs");
  const isOrphan = () => {
    try {
      return !process.kill(parent, 0) || process.ppid !== parent;
    } catch {
      return true;
    }
  };
  setInterval(() => {
    if (isOrphan()) scratch && fs.rmSync(scratch, { recursive: true, force: true });
    else if (process.memoryUsage.rss() > limit) fs.writeSync(2, lastWords);
    else return;
    process.kill(process.pid, "SIGKILL");
  }, 200);
`;

/** While libclang runs, the main thread notices nothing, so another ends us if the parent goes or memory runs out. */
export function startWatchdog(memoryMB: number): void {
  const workerData = {
    parent: process.ppid,
    limit: memoryMB * 2 ** 20,
    scratch: SCRATCH,
    lastWords: OUT_OF_MEMORY,
  };
  new Worker(WATCH, { eval: true, workerData, execArgv: [] }).unref();
}

export function leave(): void {
  if (SCRATCH) rmSync(SCRATCH, { recursive: true, force: true });
  process.exit(0);
}
