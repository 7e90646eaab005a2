import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { Failure } from "./samples.js";

const POLL_MS = 300;
const MAX_BUSY_MS = 600_000;
let ticksPerSecond: number;

/** Of a process and all its descendants, including those that have ended. */
export function cpuSeconds(pid: number) {
  ticksPerSecond ??= Number(execFileSync("getconf", ["CLK_TCK"], { encoding: "utf8" }));
  return treeOf(pid).reduce((sum, { ticks }) => sum + ticks, 0) / ticksPerSecond;
}

/** Proportional set size: a page that several processes share counts once among them. */
export function memoryMB(pid: number) {
  const total = treeOf(pid).reduce((sum, each) => sum + pssOf(each.pid), 0);
  return { own: pssOf(pid), total };
}

/**
 * Resolves when the processes have not computed for `quietMs`. No event tells of that, so it is polled.
 */
export async function settled(pid: number, quietMs = POLL_MS) {
  const deadline = performance.now() + MAX_BUSY_MS + quietMs;
  for (let before = cpuSeconds(pid), quietFor = 0; quietFor < quietMs;) {
    await delay(POLL_MS);
    const now = cpuSeconds(pid);
    // An idle server's timers may still cost it a tick.
    quietFor = now - before < 1.5 / ticksPerSecond ? quietFor + POLL_MS : 0;
    before = now;
    if (performance.now() > deadline) throw new Failure(`still busy after ${MAX_BUSY_MS / 1000} s`);
  }
}

function treeOf(root: number) {
  const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) && statusOf(Number(name))) || []);
  const tree = all.filter(({ pid }) => pid === root);
  for (const { pid } of tree) tree.push(...all.filter(({ parent }) => parent === pid));
  return tree;
}

function statusOf(pid: number) {
  const text = read(pid, "stat");
  if (!text) return undefined;
  // The program's name may hold spaces and brackets. proc(5) numbers the field after it 3.
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  const field = (number: number) => Number(fields[number - 3]);
  return { pid, parent: field(4), ticks: field(14) + field(15) + field(16) + field(17) };
}

function pssOf(pid: number) {
  return Number(/^Pss: +(\d+)/m.exec(read(pid, "smaps_rollup"))?.[1] ?? 0) / 1024;
}

function read(pid: number, name: string) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch (error) {
    if (["ENOENT", "ESRCH"].includes((error as NodeJS.ErrnoException).code!)) return "";
    throw error;
  }
}
