import { isDeepStrictEqual } from "node:util";
import { holdCacheEntry } from "../../base/cache/leases.js";
import { noteCacheGrowth } from "../../base/cache/sweep.js";
import type { Input } from "../../base/facts.js";
import type { FileJob } from "../../frontend/jobs/protocol.js";
import type { Worker } from "../workers/worker.js";
import type { Documents } from "./documents.js";

/** A script asks about many places of one file in a row, and an editor about none. */
const IDLE_MS = 10_000;

/** The AST of the last closed file that a query needed one for. It gives no diagnostics and no facts. */
export class ClosedAst {
  private held: { job: FileJob; inputs: Input[]; release?: () => void } | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly worker: Worker,
    private readonly documents: Documents,
  ) {}

  /** `question` gives undefined if the worker does not hold the unit. */
  ask<Result>(
    job: FileJob,
    question: (worker: Worker) => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    const result = this.queue.then(async () => {
      clearTimeout(this.idle);
      const answer = this.holds(job) ? await question(this.worker) : undefined;
      if (answer !== undefined) return answer;
      await this.parse(job);
      return question(this.worker);
    });
    const rest = (): void => {
      this.idle = setTimeout(() => void this.drop().then(() => this.worker.stop()), IDLE_MS).unref();
    };
    this.queue = result.then(rest, rest);
    return result;
  }

  close(): Promise<void> {
    clearTimeout(this.idle);
    this.held?.release?.();
    return this.worker.close();
  }

  private holds(job: FileJob): boolean {
    return (
      isDeepStrictEqual(job, this.held?.job) &&
      this.held!.inputs.every(({ path, contentHash }) => this.documents.hashOf(path) === contentHash)
    );
  }

  private async parse(job: FileJob): Promise<void> {
    await this.drop();
    const built = (await this.worker.run("parseAst", { ...job, isInvalid: true, isSaved: true })).built!;
    const { recipe, headers, otherInputs, isPreambleNew } = built;
    if (isPreambleNew) noteCacheGrowth();
    const release = recipe.preamble && holdCacheEntry(recipe.preamble.file);
    this.held = { job, inputs: [...headers, ...otherInputs], release };
  }

  private async drop(): Promise<void> {
    const { held, worker } = this;
    this.held = undefined;
    held?.release?.();
    if (held && worker.isRunning) await worker.run("close", held.job.command.file).catch(() => {});
  }
}
