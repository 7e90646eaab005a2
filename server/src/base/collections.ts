export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function groupBy<Key, Value>(
  values: Iterable<Value>,
  keyOf: (value: Value) => Key,
): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

/** The first value of each key, in order. */
export function uniqueBy<Value>(values: Iterable<Value>, keyOf: (value: Value) => unknown): Value[] {
  const firsts = new Map<unknown, Value>();
  for (const value of values) {
    const key = keyOf(value);
    if (!firsts.has(key)) firsts.set(key, value);
  }
  return [...firsts.values()];
}

/** Those that pass the test, or all if none does. */
export function preferring<Value>(values: Value[], test: (value: Value) => unknown): Value[] {
  const passed = values.filter(test);
  return passed.length > 0 ? passed : values;
}

/** Ascending by the first key that differs, and stable. */
export function sortedBy<Value>(
  values: Iterable<Value>,
  keysOf: (value: Value) => (number | string | boolean)[],
): Value[] {
  const keyed = Array.from(values, (value) => ({ value, keys: keysOf(value) }));
  keyed.sort((a, b) => {
    const at = a.keys.findIndex((key, i) => key !== b.keys[i]);
    return at < 0 ? 0 : a.keys[at]! < b.keys[at]! ? -1 : 1;
  });
  return keyed.map(({ value }) => value);
}

/** A Map throws at about 16 million keys, and a huge database can hold more words than that. */
export const MAX_REMEMBERED = 1_000_000;

/** `compute`, called once for each key. */
export function memoize<Key = string, Value = unknown>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined && !known.has(key)) {
      if (known.size === MAX_REMEMBERED) known.clear();
      known.set(key, (value = compute(key)));
    }
    return value as Value;
  };
}

/** The first index below `length` that is not `isBefore`, or `length`. */
export function lowerBound(length: number, isBefore: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
