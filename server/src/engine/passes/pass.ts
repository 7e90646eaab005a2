import { setMaxListeners } from "node:events";
import type { Command } from "../../base/command.js";
import { UserError } from "../../base/problem.js";
import { anyOf } from "../../base/signals.js";
import type { Jobs } from "../../frontend/jobs/protocol.js";
import { usableEngine } from "../admin/indexing.js";
import type { Progress } from "../indexing/indexer.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";
import type { WaitOptions } from "../query.js";
import { reasonFor } from "../workers/loss.js";

/** How many results may wait for a reader, or for a slow unit before them. */
const MAX_AHEAD = 64;

export interface PassOptions extends Pick<WaitOptions, "maxWaitMs" | "signal"> {
  onProgress?: (progress: Progress) => void;
  /** Called with each reason why the result may lack something. */
  onWarning: (message: string) => void;
}

type Outcome<Result> = { command: Command } & ({ result: Result } | { failure: string });

/** Parses many units side by side, for a question that the index cannot answer. */
export class Pass {
  /** The caller has cancelled, or the time is up. */
  readonly stop: AbortSignal;

  private constructor(
    readonly engine: Engine,
    private readonly options: PassOptions,
  ) {
    const { maxWaitMs, signal } = options;
    const limit = maxWaitMs === undefined ? [] : [AbortSignal.timeout(maxWaitMs)];
    this.stop = anyOf([...limit, ...(signal ? [signal] : [])]);
  }

  static async start(project: Project, options: PassOptions): Promise<Pass> {
    const engine = await usableEngine(project);
    if (engine.isStandalone) throw new UserError(`This needs the sources. ${engine.build.description}`);
    return new Pass(engine, options);
  }

  /** Yields the outcomes in the order of `jobs`. Each worker gets its jobs in that order too. */
  async *run<Name extends "findNodes" | "listDiagnostics">(
    name: Name,
    jobs: Parameters<Jobs[Name]>[0][],
  ): AsyncGenerator<Outcome<ReturnType<Jobs[Name]>>, undefined> {
    const { signal, onProgress, onWarning } = this.options;
    const { spareWorkers, indexer } = this.engine;
    const left = new AbortController();
    const over = anyOf([this.stop, left.signal]);
    setMaxListeners(0, over);
    const started: Promise<Outcome<ReturnType<Jobs[Name]>>>[] = [];
    const total = jobs.length;
    let [next, done, read] = [0, 0, 0];
    const start = async (job: (typeof jobs)[number]): (typeof started)[number] => {
      const outcome = await spareWorkers.run(name, job, over).then(
        (result) => ({ result }),
        (error) => ({ failure: reasonFor(error) }),
      );
      done++;
      if (!over.aborted) fill();
      return { command: job.command, ...outcome };
    };
    const fill = (): void => {
      while (next < total && next - done < indexer.jobs && done - read < MAX_AHEAD)
        started.push(start(jobs[next++]!));
    };
    try {
      for (; read < total && !over.aborted; read++) {
        onProgress?.({ done, total });
        fill();
        const outcome = await started.shift()!;
        if (over.aborted) break;
        yield outcome;
      }
    } finally {
      left.abort();
    }
    signal?.throwIfAborted();
    onProgress?.({ done: total, total });
    if (read < total) onWarning(`The time ran out after ${read} of ${total} units. Ask about fewer files.`);
  }
}
