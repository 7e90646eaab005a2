import type { Focus } from "../../index/unfinished.js";

interface Entry {
  keys: Set<string>;
  focus: Focus | undefined;
}

/** The units that queries are waiting for. */
export class DemandedUnits {
  private readonly entries = new Set<Entry>();

  /** The demand lasts until `signal`. A key leaves the result when its unit has been stored unfinished. */
  add(keys: string[], focus: Focus | undefined, signal: AbortSignal): ReadonlySet<string> {
    const entry = { keys: new Set(keys), focus };
    this.entries.add(entry);
    signal.addEventListener("abort", () => this.entries.delete(entry));
    return entry.keys;
  }

  has(key: string): boolean {
    return [...this.entries].some(({ keys }) => keys.has(key));
  }

  /** For a parse that is about to start. Undefined if the whole unit is to be stored. */
  focusFor(key: string): Focus | undefined {
    const foci = [...this.entries].filter(({ keys }) => keys.has(key)).map(({ focus }) => focus);
    if (foci.length === 0 || foci.includes(undefined)) return undefined;
    return { words: foci.flatMap((focus) => focus!.words), paths: foci.flatMap((focus) => focus!.paths) };
  }

  /** Ends the wait of the queries with a focus. One that came after the parse began may have to ask again. */
  storedUnfinished(key: string): void {
    for (const { keys, focus } of this.entries) if (focus) keys.delete(key);
  }
}
