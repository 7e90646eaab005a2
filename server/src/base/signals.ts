import { once } from "node:events";

/** Waits until `wait` is over or `stop` is aborted, and leaves no listener behind. */
export async function until<Value>(
  stop: AbortSignal,
  wait: (signal: AbortSignal) => Promise<Value>,
): Promise<Value | undefined> {
  const over = new AbortController();
  const nothing = (): undefined => undefined;
  return Promise.race([
    wait(over.signal),
    once(stop, "abort", { signal: over.signal }).then(nothing, nothing),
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
