import { setImmediate } from "node:timers/promises";

const TURN_MS = 8;

/** A long computation that yields wherever it can be paused. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** Runs `steps` in turns, between which the event loop runs. Undefined if a signal ends it first. */
export async function inTurns<Result>(
  steps: Steps<Result>,
  ...signals: AbortSignal[]
): Promise<Result | undefined> {
  while (!signals.some(({ aborted }) => aborted)) {
    const end = performance.now() + TURN_MS;
    do {
      const step = steps.next();
      if (step.done) return step.value;
    } while (performance.now() < end);
    await setImmediate();
  }
  return undefined;
}
