import { join } from "node:path";
import { memoize } from "../base/collections.js";
import type { Input } from "../base/facts.js";
import type { Disk } from "../base/files/disk.js";
import type { Store } from "./store.js";
import { changedInputs } from "./units.js";

/** The files that a query needs the facts of. The unit's own source is always among them. */
export interface Focus {
  /** Files that spell one of these, or use an entity of that name. */
  words: string[];
  paths: string[];
}

/** An input that no disk has, so that a unit with it is out of date for every release that reads the index. */
export function unfinishedMark({ root }: Store): Input {
  return { path: join(root, ".unfinished"), contentHash: "unfinished" };
}

/** The units that were parsed for a query, and stored without instantiations and the headers outside its `Focus`. */
export class UnfinishedUnits {
  private readonly keys: Set<string>;

  constructor(
    private readonly store: Store,
    private readonly disk: Disk,
  ) {
    this.keys = new Set(store.unitsReading(unfinishedMark(store).path));
  }

  get isEmpty(): boolean {
    return this.keys.size === 0;
  }

  /** False also if one of its files has changed since. */
  has(key: string): boolean {
    return this.keys.has(key) && this.isUnchanged(key);
  }

  /** Whether a whole parse would store no more about the file than what its templates mean as instantiated. */
  describes(key: string, path: string): boolean {
    return this.has(key) && (!this.pathsOf(key).has(path) || this.store.rowInUnit(key, path) !== undefined);
  }

  private readonly inputsOf = memoize((key: string) => this.store.variantsOfUnit(key));
  private readonly pathsOf = memoize((key: string) => new Set(this.inputsOf(key).map(({ path }) => path)));
  // The mark is the one that differs.
  private readonly isUnchanged = memoize(
    (key: string) => changedInputs(this.inputsOf(key), this.disk).length === 1,
  );
}
