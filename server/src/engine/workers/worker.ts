import { fork, spawnSync, type ChildProcess } from "node:child_process";
import { createRequire } from "node:module";
import { constants, setPriority } from "node:os";
import { setImmediate } from "node:timers/promises";
import { tryTemporaryFolder } from "../../base/cache/temporary.js";
import { UserError } from "../../base/problem.js";
import { toolProcess } from "../../build/trust/gate.js";
import { MEMORY_REPORT, type Jobs, type Reply, type Request } from "../../frontend/jobs/protocol.js";
import type { WorkerSetup } from "../../frontend/parser/parser.js";
import { explainLoss, WorkerLost } from "./loss.js";
import type { Consumer, MemoryBudget } from "./memory-budget.js";
import { tuningFor } from "./tuning.js";

/** Not the lowest, since a query may wait for such a worker while a build runs. Windows has no step in between. */
const LOW_PRIORITY = process.platform === "win32" ? constants.priority.PRIORITY_BELOW_NORMAL : 5;

const UNUSED_MS = 10_000;

export interface WorkerOptions {
  setup: WorkerSetup;
  timeoutSeconds: number;
  /** It parses unit after unit and is then let go, so it may trade memory for speed, and gives way to the others. */
  isBackground?: boolean;
  /** The system should give the processor to others first. */
  isLowPriority?: () => boolean;
  budget?: MemoryBudget;
  /** It never runs Clang's driver, so it can stay in our folder and take relative paths. */
  readsOnlyAstFiles?: boolean;
}

interface Running {
  child: ChildProcess;
  /** Rejects with `WorkerLost`. */
  lost: Promise<never>;
  rssMB: number;
  /** Why we ended it. */
  ending?: "timeout" | "memory" | "eviction";
}

/** A child process that runs libclang, one job at a time. It starts when needed, and again after it is lost. */
export class Worker implements Consumer {
  onStderr: ((chunk: Buffer) => void) | undefined;
  private isClosed = false;
  private jobStart: number | undefined;
  private running: Running | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: WorkerOptions) {
    options.budget?.add(this);
  }

  get isBackground(): boolean {
    return this.options.isBackground === true;
  }

  get isBusy(): boolean {
    return this.jobStart !== undefined;
  }

  /** How long the present job has taken so far. */
  get busyMs(): number {
    return this.jobStart === undefined ? 0 : Date.now() - this.jobStart;
  }

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  get rssMB(): number {
    return this.running?.rssMB ?? 0;
  }

  run<Name extends keyof Jobs>(name: Name, job: Parameters<Jobs[Name]>[0]): Promise<ReturnType<Jobs[Name]>> {
    const result = this.queue.then(() => this.sendUntilDone({ name, job }));
    this.queue = result.catch(() => {});
    return result as Promise<ReturnType<Jobs[Name]>>;
  }

  /** Has the process load libclang ahead of its first job, and ends it if none comes. Resolves once that is under way. */
  async prestart(): Promise<void> {
    if (this.isRunning) return;
    this.run("warmUp", null).catch(() => {});
    const { queue } = this;
    setTimeout(() => this.queue === queue && void this.stop(), UNUSED_MS).unref();
    await setImmediate();
  }

  /** Resolves when the jobs are done that have been asked for by the next turn of the event loop. */
  async drained(): Promise<void> {
    await setImmediate();
    await this.queue;
  }

  /** Ends the process to make room for others. Its job starts again when there is room. */
  evict(): void {
    this.kill("eviction");
  }

  /** Resolves when the process is gone. A job in progress is lost. */
  async stop(): Promise<void> {
    await this.kill()?.lost.catch(() => {});
  }

  /** Like `stop`, but for good: jobs that are waiting fail too. */
  close(): Promise<void> {
    this.isClosed = true;
    this.options.budget?.delete(this);
    return this.stop();
  }

  private kill(ending?: Running["ending"]): Running | undefined {
    const { running } = this;
    this.running = undefined;
    if (running) running.ending ??= ending;
    running?.child.kill("SIGKILL");
    return running;
  }

  private async sendUntilDone(request: Request): Promise<unknown> {
    const { budget, timeoutSeconds } = this.options;
    for (let wasEvicted = false; ; wasEvicted = true) {
      while (!this.isClosed && budget && !budget.admits(this, wasEvicted)) await budget.changed();
      if (this.isClosed) throw new WorkerLost("clindex is stopping", true);
      const running = (this.running ??= this.start());
      if (this.options.isLowPriority?.()) lowerPriority(running.child.pid);
      this.jobStart = Date.now();
      const timer = setTimeout(() => this.kill("timeout"), timeoutSeconds * 1000);
      try {
        return resultOf(await send(running, request));
      } catch (error) {
        if (running.ending !== "eviction") throw error;
      } finally {
        clearTimeout(timer);
        this.jobStart = undefined;
        budget?.update();
      }
    }
  }

  private start(): Running {
    const { setup, budget } = this.options;
    const scratch = tryTemporaryFolder("worker");
    const { cwd, env } = processFor(this.options);
    const tuning = tuningFor(this.isBackground);
    const child = fork(workerProgram(), [JSON.stringify(setup)], {
      cwd,
      serialization: "advanced",
      execArgv: tuning.flags,
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      env: {
        ...tuning.env,
        ...env,
        ...(scratch && { CLINDEX_SCRATCH: scratch.path, TMPDIR: scratch.path, TMP: scratch.path }),
      },
    });
    let stderr = "";
    child.stderr?.on("data", (text: Buffer) => {
      this.onStderr?.(text);
      stderr = (stderr + text.toString()).slice(-2000);
      running.rssMB = reportedMemory(stderr);
      if (running.rssMB > setup.memoryMB) running.ending ??= "memory";
      budget?.update();
    });
    const lost = new Promise<never>((_, reject) => {
      const onEnd = (code: number | Error | null, signal?: string | null): void => {
        if (this.running === running) this.running = undefined;
        scratch?.remove();
        reject(explainLoss(this.options, running.ending, code, signal, stderr));
      };
      child.once("close", onEnd).on("error", onEnd);
    });
    lost.catch(() => {});
    const running: Running = { child, lost, rssMB: 0 };
    return running;
  }
}

/** Runs one job in a worker of its own, for a caller that cannot await it. Throws as `Worker.run` rejects. */
export function runJobSync<Name extends keyof Jobs>(
  options: WorkerOptions,
  name: Name,
  job: Parameters<Jobs[Name]>[0],
): ReturnType<Jobs[Name]> {
  const { setup, timeoutSeconds } = options;
  const args = [workerProgram(), JSON.stringify(setup), JSON.stringify({ name, job })];
  const { stdout, stderr, status, signal, error } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    timeout: Math.ceil(timeoutSeconds * 1000),
    killSignal: "SIGKILL",
    ...processFor(options),
  });
  if (status === 0) return resultOf(JSON.parse(stdout) as Reply) as ReturnType<Jobs[Name]>;
  const isLate = error !== undefined && "code" in error && error.code === "ETIMEDOUT";
  const ending = isLate ? "timeout" : reportedMemory(stderr ?? "") > setup.memoryMB ? "memory" : undefined;
  throw explainLoss(options, ending, error ?? status, signal, stderr ?? "");
}

function send({ child, lost }: Running, request: Request): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const onClose = (): void => void lost.catch(reject);
    child.once("close", onClose).once("error", onClose);
    child.once("message", (reply: Reply) => {
      child.off("close", onClose).off("error", onClose);
      resolve(reply);
    });
    // A failure to send means that the process has ended, which is reported above.
    child.send(request, () => {});
  });
}

function resultOf({ result, error }: Reply): unknown {
  if (error) throw Object.assign(error.name === "UserError" ? new UserError() : new Error(), error);
  return result;
}

function lowerPriority(pid: number | undefined): void {
  try {
    if (pid !== undefined) setPriority(pid, LOW_PRIORITY);
  } catch {
    // It has ended already, or ours is lower still.
  }
}

function workerProgram(): string {
  return createRequire(import.meta.url).resolve("#worker");
}

function processFor({ setup: { root }, readsOnlyAstFiles }: WorkerOptions): {
  cwd?: string;
  env: NodeJS.ProcessEnv;
} {
  const { cwd, env } = toolProcess({ root, trustWorkspace: false });
  return {
    cwd: readsOnlyAstFiles ? undefined : cwd,
    env: {
      ...env,
      // Reading certificates doubles the time that Node takes to start, and a worker makes no connections.
      NODE_EXTRA_CA_CERTS: undefined,
      ELECTRON_RUN_AS_NODE: "1",
      LIBCLANG_NOTHREADS: "1",
      LIBCLANG_DISABLE_CRASH_RECOVERY: "1",
    },
  };
}

function reportedMemory(stderr: string): number {
  const at = stderr.lastIndexOf(MEMORY_REPORT);
  return at < 0 ? 0 : parseInt(stderr.slice(at + MEMORY_REPORT.length)) || 0;
}
