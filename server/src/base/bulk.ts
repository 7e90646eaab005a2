import { setImmediate } from "node:timers/promises";
import { MAX_REMEMBERED } from "./collections.js";

const TURN_MS = 25;

/** Gives one shared copy of equal strings. A slice would keep the whole text that it was cut from alive. */
export function stringPool(): (text: string) => string {
  const pool = new Map<string, string>();
  return (text) => {
    let copy = pool.get(text);
    if (copy === undefined) {
      if (pool.size === MAX_REMEMBERED) pool.clear();
      copy = Buffer.from(text).toString();
      pool.set(copy, copy);
    }
    return copy;
  };
}

/** Visits every item, pausing now and then so that the server keeps answering during a long load. */
export async function forEachInTurns<Item>(
  items: Iterable<Item>,
  visit: (item: Item) => void,
): Promise<void> {
  let turnEnd = performance.now() + TURN_MS;
  for (const item of items) {
    visit(item);
    if (performance.now() < turnEnd) continue;
    await setImmediate();
    turnEnd = performance.now() + TURN_MS;
  }
}
