import type { Focus } from "../../index/unfinished.js";

interface Entry {
  keys: Set<string>;
  focus: Focus | undefined;
}

/** What one parse of a unit is to give the queries that wait for it. */
export interface Service {
  /** Undefined if the whole unit is to be stored. */
  focus: Focus | undefined;
  /** Ends their wait. */
  finish: () => void;
}

/** The units that queries are waiting for. */
export class DemandedUnits {
  private readonly entries = new Set<Entry>();

  /** The demand lasts until `signal`. A key leaves the result when its unit has been stored for `focus`. */
  add(keys: string[], focus: Focus | undefined, signal: AbortSignal): ReadonlySet<string> {
    const entry = { keys: new Set(keys), focus };
    this.entries.add(entry);
    signal.addEventListener("abort", () => this.entries.delete(entry));
    return entry.keys;
  }

  has(key: string): boolean {
    return [...this.entries].some(({ keys }) => keys.has(key));
  }

  /** For a parse that is about to start. Queries that come later need another, unless this one is whole. */
  serve(key: string): Service {
    const served = [...this.entries].filter(({ keys }) => keys.has(key));
    const foci = served.flatMap(({ focus }) => focus ?? []);
    const isFocused = foci.length > 0 && foci.length === served.length;
    return {
      focus: isFocused
        ? { words: foci.flatMap(({ words }) => words), paths: foci.flatMap(({ paths }) => paths) }
        : undefined,
      finish: () => served.forEach(({ keys }) => keys.delete(key)),
    };
  }
}
