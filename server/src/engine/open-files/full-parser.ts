import { sortedBy } from "../../base/collections.js";
import type { FullParseJob, FullParseResult } from "../../frontend/jobs/protocol.js";
import type { Worker } from "../workers/worker.js";

/** Its memory is that of a whole unit, so the worker does not stay long without work. */
const IDLE_MS = 1000;

interface Task {
  job: FullParseJob;
  isAwaited: boolean;
  result: Promise<FullParseResult | undefined>;
  settle: (result: Promise<FullParseResult | undefined> | undefined) => void;
}

/** Runs the full parses of live files, one at a time. Those that a query waits for go first. */
export class FullParser {
  private queue: Task[] = [];
  private running: Task | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(private readonly worker: Worker) {}

  /** Undefined if it was cancelled. */
  run(job: FullParseJob, isAwaited: boolean): Promise<FullParseResult | undefined> {
    const isSame = (other: Task | undefined): boolean =>
      other?.job.command.file === job.command.file && other.job.contentHash === job.contentHash;
    let task = [this.running, ...this.queue].find(isSame);
    if (!task) {
      let settle: Task["settle"] = () => {};
      const result = new Promise<FullParseResult | undefined>((resolve) => (settle = resolve));
      this.queue.push((task = { job, isAwaited, result, settle }));
    }
    task.isAwaited ||= isAwaited;
    if (isAwaited && this.running && !this.running.isAwaited) this.queue.push(this.interrupt());
    this.advance();
    return task.result;
  }

  /** The file or one of its headers has changed. */
  cancel(path: string): void {
    const isOfFile = ({ job }: Task): boolean => job.command.file === path;
    const tasks = [
      ...this.queue.filter(isOfFile),
      ...(this.running && isOfFile(this.running) ? [this.interrupt()] : []),
    ];
    this.queue = this.queue.filter((task) => !isOfFile(task));
    for (const task of tasks) task.settle(undefined);
    if (tasks.length > 0) this.advance();
  }

  close(): Promise<void> {
    clearTimeout(this.idle);
    return this.worker.close();
  }

  private interrupt(): Task {
    const task = this.running!;
    this.running = undefined;
    void this.worker.stop();
    return task;
  }

  private advance(): void {
    clearTimeout(this.idle);
    if (this.running) return;
    const [task, ...rest] = sortedBy(this.queue, ({ isAwaited }) => [!isAwaited]);
    if (!task) return void (this.idle = setTimeout(() => void this.worker.stop(), IDLE_MS).unref());
    this.queue = rest;
    const running = (this.running = { ...task });
    const result = this.worker.run("parseFully", task.job);
    const finish = (): void => {
      if (this.running !== running) return;
      this.running = undefined;
      task.settle(result);
      this.advance();
    };
    result.then(finish, finish);
  }
}
