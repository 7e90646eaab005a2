import { fork, type ChildProcess } from "node:child_process";
import { createRequire } from "node:module";
import { tryTemporaryFolder } from "../../base/cache/temporary.js";
import { messageOf, UserError } from "../../base/problem.js";
import { toolProcess } from "../../build/trust/gate.js";
import { OUT_OF_MEMORY, type Jobs, type Reply, type Request } from "../../frontend/jobs/protocol.js";
import type { WorkerSetup } from "../../frontend/parser/parser.js";

const MALLOC_TUNING = ["hugetlb=1", "top_pad=16777216", "trim_threshold=268435456", "mmap_threshold=33554432"]
  .map((setting) => `glibc.malloc.${setting}`)
  .join(":");

/** The process ended during a job. `message` is the reason, to follow "because". */
export class WorkerLost extends Error {
  constructor(
    message: string,
    /** It was ended from outside, so the job may well be innocent. */
    readonly wasKilled: boolean,
  ) {
    super(message);
  }
}

/** Why a job failed, worded to follow "because". */
export function reasonFor(error: unknown): string {
  const isExplained = error instanceof WorkerLost || error instanceof UserError;
  return isExplained ? error.message : `of a bug in clindex: ${(error as Error).stack ?? messageOf(error)}`;
}

interface Running {
  child: ChildProcess;
  /** Rejects with `WorkerLost`. */
  lost: Promise<never>;
  verdict?: string;
}

/** A child process that runs libclang, one job at a time. It starts when needed, and again after it is lost. */
export class Worker {
  rssMB = 0;
  private isClosed = false;
  private jobStart: number | undefined;
  private running: Running | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly setup: WorkerSetup,
    private readonly timeoutSeconds: number,
    /** It parses unit after unit and is then let go, so it may trade memory for speed. */
    private readonly isForBulk = false,
  ) {}

  /** How long the present job has taken so far. */
  get busyMs(): number {
    return this.jobStart === undefined ? 0 : Date.now() - this.jobStart;
  }

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  run<Name extends keyof Jobs>(name: Name, job: Parameters<Jobs[Name]>[0]): Promise<ReturnType<Jobs[Name]>> {
    const result = this.queue.then(() => this.send({ name, job }));
    this.queue = result.catch(() => {});
    return result as Promise<ReturnType<Jobs[Name]>>;
  }

  /** Resolves when the process is gone. A job in progress is lost. */
  async stop(): Promise<void> {
    const { running } = this;
    this.running = undefined;
    running?.child.kill("SIGKILL");
    await running?.lost.catch(() => {});
  }

  /** Like `stop`, but for good: jobs that are waiting fail too. */
  close(): Promise<void> {
    this.isClosed = true;
    return this.stop();
  }

  private send(request: Request): Promise<unknown> {
    if (this.isClosed) throw new WorkerLost("clindex is stopping", true);
    const running = (this.running ??= this.start());
    const { child } = running;
    this.jobStart = Date.now();
    const timer = setTimeout(() => {
      running.verdict = `parsing took more than ${this.timeoutSeconds} s (the "parseTimeoutSeconds" setting)`;
      child.kill("SIGKILL");
    }, this.timeoutSeconds * 1000);
    return new Promise<Reply>((resolve, reject) => {
      const onClose = (): void => void running.lost.catch(reject);
      child.once("close", onClose).once("error", onClose);
      child.once("message", (reply: Reply) => {
        child.off("close", onClose).off("error", onClose);
        resolve(reply);
      });
      // A failure to send means that the process has ended, which is reported above.
      child.send(request, () => {});
    })
      .finally(() => {
        clearTimeout(timer);
        this.jobStart = undefined;
      })
      .then((reply) => {
        this.rssMB = reply.rssMB;
        if ("result" in reply) return reply.result;
        throw Object.assign(reply.error.name === "UserError" ? new UserError() : new Error(), reply.error);
      });
  }

  private start(): Running {
    const scratch = tryTemporaryFolder("worker");
    const { cwd, env } = toolProcess({ root: this.setup.root, trustWorkspace: false });
    const child = fork(createRequire(import.meta.url).resolve("#worker"), [JSON.stringify(this.setup)], {
      cwd,
      serialization: "advanced",
      // A survey makes many objects that die with their unit, and a large nursery spares copying them.
      execArgv: [`--max-semi-space-size=${this.isForBulk ? 48 : 8}`, "--single-threaded-gc"],
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      env: {
        // A parse touches much fresh memory. With huge pages, and no heap given back between units, it faults less.
        GLIBC_TUNABLES: this.isForBulk ? MALLOC_TUNING : undefined,
        ...env,
        ...(scratch && { CLINDEX_SCRATCH: scratch.path, TMPDIR: scratch.path, TMP: scratch.path }),
        // Reading certificates doubles the time that Node takes to start, and a worker makes no connections.
        NODE_EXTRA_CA_CERTS: undefined,
        ELECTRON_RUN_AS_NODE: "1",
        LIBCLANG_NOTHREADS: "1",
        LIBCLANG_DISABLE_CRASH_RECOVERY: "1",
      },
    });
    let lastWords = "";
    child.stderr?.on("data", (text: Buffer) => (lastWords = (lastWords + text.toString()).slice(-2000)));
    const lost = new Promise<never>((_, reject) => {
      const onEnd = (code: number | Error | null, signal?: string | null): void => {
        if (this.running === running) this.running = undefined;
        scratch?.remove();
        reject(this.explain(running.verdict, code, signal, lastWords));
      };
      child.once("close", onEnd).on("error", onEnd);
    });
    lost.catch(() => {});
    const running: Running = { child, lost };
    return running;
  }

  private explain(
    verdict: string | undefined,
    code: number | Error | null,
    signal: string | null | undefined,
    lastWords: string,
  ): WorkerLost {
    if (verdict) return new WorkerLost(verdict, false);
    if (code instanceof Error) return new WorkerLost(`no parser could be started (${code.message})`, true);
    if (lastWords.includes(OUT_OF_MEMORY)) {
      return new WorkerLost(
        `parsing needs more than ${this.setup.memoryMB} MB (the "memoryMB" setting)`,
        false,
      );
    }
    if (signal === "SIGKILL" || signal === "SIGTERM")
      return new WorkerLost(`its parser was ended by ${signal}`, true);
    const detail = /^.*(?:Error|ERROR).*$/m.exec(lastWords)?.[0];
    return new WorkerLost(
      `libclang crashed on it (${[signal ?? `exit code ${code}`, detail].filter(Boolean).join(", ")})`,
      false,
    );
  }
}
