import type { Command } from "../../base/command.js";
import type { BuiltIns } from "../../build/preprocess/flags.js";
import type { Worker } from "../workers/worker.js";
import { askBuiltIns } from "./built-ins.js";

/** How long workers stay for the next demand. */
const LINGER_MS = 400;

export interface PoolOptions {
  workers: Worker[];
  /** For the scan, when all of `workers` are busy. */
  newWorker: () => Worker;
  indexFile: () => string;
  /** A scan is under way, which is likely to ask for units. */
  expectsWork: () => boolean;
}

/** The indexer's workers. Their processes end soon after the work does. */
export class WorkerPool {
  private readonly idle: Worker[];
  /** The workers that are telling their built-ins. */
  private readonly asked = new Set<Worker>();
  private leaving: Worker | undefined;
  private lingering: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly options: PoolOptions) {
    this.idle = [...options.workers];
  }

  get free(): number {
    return this.idle.length;
  }

  take(): Worker {
    clearTimeout(this.lingering);
    return this.idle.pop()!;
  }

  give(worker: Worker): void {
    this.idle.push(worker);
  }

  /** Dismisses the workers unless one is taken soon. */
  linger(): void {
    const { expectsWork } = this.options;
    clearTimeout(this.lingering);
    if (expectsWork() || this.idle.some(({ isRunning }) => isRunning))
      this.lingering = setTimeout(() => (expectsWork() ? this.linger() : void this.dismiss()), LINGER_MS);
  }

  /** The last one empties the log, which would keep queries waiting if it were done here. */
  async dismiss(): Promise<void> {
    clearTimeout(this.lingering);
    const [last, ...others] = this.idle.filter((worker) => worker.isRunning && worker !== this.leaving);
    for (const worker of others) void worker.stop();
    if (!last) return;
    this.leaving = last;
    // The log is as good as the file, so a failure loses nothing.
    await last.run("emptyLog", this.options.indexFile()).catch(() => {});
    this.leaving = undefined;
    if (this.idle.includes(last)) await last.stop();
  }

  /** On demand, the worker that answers will be needed next. Otherwise all are busy. */
  async askBuiltIns(commands: Command[]): Promise<(BuiltIns | undefined)[]> {
    const { workers, newWorker } = this.options;
    const [idle] = this.idle;
    const worker = idle && idle !== this.leaving ? idle : newWorker();
    this.asked.add(worker);
    try {
      return await askBuiltIns(worker, commands);
    } finally {
      this.asked.delete(worker);
      if (worker !== idle) await worker.close();
      else if (this.free === workers.length && !this.isClosed) this.linger();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.lingering);
    await Promise.all([...this.options.workers, ...this.asked].map((worker) => worker.close()));
  }
}
