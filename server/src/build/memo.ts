import { setImmediate } from "node:timers/promises";

/** A Map throws at about 16 million keys, and a huge database can hold more words than that. */
const MAX_REMEMBERED = 1_000_000;
const TURN_MS = 25;

/** `compute`, called once for each key. */
export function memoize<Value>(compute: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined && !known.has(key)) {
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(key, (value = compute(key)));
    }
    return value as Value;
  };
}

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

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
