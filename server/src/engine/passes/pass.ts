import type { Command } from "../../base/command.js";
import { UserError } from "../../base/problem.js";
import { anyOf } from "../../base/signals.js";
import { usableEngine } from "../admin/indexing.js";
import type { Progress } from "../indexing/indexer.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";
import type { WaitOptions } from "../query.js";
import { reasonFor } from "../workers/loss.js";
import type { Worker } from "../workers/worker.js";

/** How many results may wait for a reader, or for a slow unit before them. */
const MAX_AHEAD = 64;

export interface PassOptions extends Pick<WaitOptions, "maxWaitMs" | "signal"> {
  onProgress?: (progress: Progress) => void;
  /** Called with each reason why the result may lack something. */
  onWarning: (message: string) => void;
}

type Outcome<Result> = { command: Command } & ({ result: Result } | { failure: string });

/** Parses many units side by side, for a question that the index cannot answer. It has its own workers. */
export class Pass {
  readonly workers: Worker[];
  /** The caller has cancelled, or the time is up. */
  readonly stop: AbortSignal;

  private constructor(
    readonly engine: Engine,
    private readonly options: PassOptions,
  ) {
    const { maxWaitMs, signal } = options;
    this.workers = Array.from({ length: engine.indexer.jobs }, () => engine.newWorker(true));
    const limit = maxWaitMs === undefined ? [] : [AbortSignal.timeout(maxWaitMs)];
    this.stop = anyOf([...limit, ...(signal ? [signal] : [])]);
    this.stop.addEventListener("abort", () => void this.close());
  }

  /** The caller closes it. */
  static async open(project: Project, options: PassOptions): Promise<Pass> {
    const engine = await usableEngine(project);
    if (engine.isStandalone) throw new UserError(`This needs the sources. ${engine.build.description}`);
    return new Pass(engine, options);
  }

  /** Yields the outcomes in the order of `jobs`. Each worker gets its jobs in that order too. */
  async *run<Job extends { command: Command }, Result>(
    jobs: Job[],
    run: (worker: Worker, job: Job) => Promise<Result>,
  ): AsyncGenerator<Outcome<Result>, undefined> {
    const { signal, onProgress, onWarning } = this.options;
    const idle = [...this.workers];
    const started: Promise<Outcome<Result>>[] = [];
    const total = jobs.length;
    let [next, done, read] = [0, 0, 0];
    let isOver = false;
    const start = async (worker: Worker, job: Job): Promise<Outcome<Result>> => {
      const outcome = await run(worker, job).then(
        (result) => ({ result }),
        (error) => ({ failure: reasonFor(error) }),
      );
      idle.push(worker);
      if (!isOver && !this.stop.aborted) {
        onProgress?.({ done: ++done, total });
        fill();
      }
      return { command: job.command, ...outcome };
    };
    const fill = (): void => {
      while (idle.length > 0 && next < total && started.length < MAX_AHEAD + this.workers.length)
        started.push(start(idle.pop()!, jobs[next++]!));
    };
    try {
      onProgress?.({ done, total });
      for (; read < total && !this.stop.aborted; read++) {
        fill();
        const outcome = await started.shift()!;
        if (this.stop.aborted) break;
        yield outcome;
      }
    } finally {
      isOver = true;
    }
    signal?.throwIfAborted();
    if (read < total) onWarning(`The time ran out after ${read} of ${total} units. Ask about fewer files.`);
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.close()));
  }
}
