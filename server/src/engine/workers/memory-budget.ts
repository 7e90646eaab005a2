import { sortedBy } from "../../base/collections.js";

export interface Consumer {
  readonly rssMB: number;
  readonly isBusy: boolean;
  readonly isBackground: boolean;
  evict(): void;
}

/** Keeps the memory of all workers together under a limit. One that passes it alone ends itself. */
export class MemoryBudget {
  limitMB = Infinity;
  private readonly consumers = new Set<Consumer>();
  /** How many background jobs may run at once. */
  private slots = Infinity;

  private waiting: (() => void)[] = [];

  add(consumer: Consumer): void {
    this.consumers.add(consumer);
  }

  delete(consumer: Consumer): void {
    this.consumers.delete(consumer);
    this.update();
  }

  /** A job that was evicted starts again only when no job of its rank or above runs, so that it cannot be evicted for ever. */
  admits(consumer: Consumer, wasEvicted: boolean): boolean {
    const busy = [...this.consumers].filter((other) => other.isBusy);
    if (wasEvicted) return busy.every((other) => other.isBackground && !consumer.isBackground);
    return !consumer.isBackground || busy.filter((other) => other.isBackground).length < this.slots;
  }

  /** Resolves when `admits` may have another answer. */
  changed(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** A worker has reported its memory, or ended a job. Evicts idle workers first, then background jobs, the largest first. */
  update(): void {
    const running = sortedBy(
      [...this.consumers].filter(({ rssMB }) => rssMB > 0),
      ({ isBusy, isBackground, rssMB }) => [isBusy, !isBackground, -rssMB],
    );
    if (!running.some(({ isBackground }) => isBackground) && this.waiting.length === 0) this.slots = Infinity;
    while (running.length > 1 && running.reduce((sum, { rssMB }) => sum + rssMB, 0) > this.limitMB) {
      const victim = running.shift()!;
      if (victim.isBackground)
        this.slots = Math.max(1, running.filter(({ isBackground }) => isBackground).length);
      victim.evict();
    }
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
