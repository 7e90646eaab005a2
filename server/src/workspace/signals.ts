import { once } from "node:events";

/** Waits until `wait` is over or `stop` is aborted, and leaves no listener behind. */
export async function until(
  stop: AbortSignal,
  wait: (signal: AbortSignal) => Promise<unknown>,
): Promise<void> {
  const over = new AbortController();
  await Promise.race([
    wait(over.signal),
    once(stop, "abort", { signal: over.signal }).catch(() => {}),
  ]).finally(() => over.abort());
}

/** `AbortSignal.any` can lose a timeout to the garbage collector in Node 20. */
export function anyOf(signals: AbortSignal[]): AbortSignal {
  const controller = new AbortController();
  for (const signal of signals) {
    if (signal.aborted) controller.abort();
    signal.addEventListener("abort", () => controller.abort(), { once: true });
  }
  return controller.signal;
}
