import type { Jobs } from "../../frontend/jobs/protocol.js";
import type { Worker } from "./worker.js";

/** How long a process stays for the next job. */
const LINGER_MS = 3000;

/** Workers for whole parses that a user waits for. Their processes run only while there are jobs. */
export class SpareWorkers {
  private readonly idle: Worker[];
  private readonly waiting: ((worker: Worker) => void)[] = [];
  private lingering: NodeJS.Timeout | undefined;

  constructor(private readonly all: Worker[]) {
    this.idle = [...all];
  }

  get size(): number {
    return this.all.length;
  }

  /** Aborting `signal` ends the job's process. */
  async run<Name extends keyof Jobs>(
    name: Name,
    job: Parameters<Jobs[Name]>[0],
    signal: AbortSignal,
  ): Promise<ReturnType<Jobs[Name]>> {
    const worker = this.idle.pop() ?? (await new Promise<Worker>((resolve) => this.waiting.push(resolve)));
    const stop = (): void => void worker.stop();
    signal.addEventListener("abort", stop);
    try {
      signal.throwIfAborted();
      return await worker.run(name, job);
    } finally {
      signal.removeEventListener("abort", stop);
      this.release(worker);
    }
  }

  async close(): Promise<void> {
    clearTimeout(this.lingering);
    await Promise.all(this.all.map((worker) => worker.close()));
  }

  private release(worker: Worker): void {
    const next = this.waiting.shift();
    if (next) return next(worker);
    this.idle.push(worker);
    clearTimeout(this.lingering);
    this.lingering = setTimeout(() => this.idle.forEach((one) => void one.stop()), LINGER_MS).unref();
  }
}
