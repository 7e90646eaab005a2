import type { Disk } from "../../base/files/disk.js";
import type { FilePosition } from "../../base/position.js";
import { declarationSitesOf } from "../../features/definition.js";
import { confirmedTargets } from "../../features/targets.js";
import { leaseIndexFile } from "../../index/cache-folder.js";
import { isStoreFault } from "../../index/cache.js";
import { Snapshot } from "../../index/snapshot.js";
import { Store } from "../../index/store.js";
import { includersOf } from "../open-files/contexts.js";
import type { Documents } from "../open-files/documents.js";
import type { LastBuild } from "./cached-units.js";

/** How long the load holds back for a question, and for how many. */
const PAUSE_MS = 20;
const MAX_PAUSES = 8;
/** Up to this many units, comparing every file with the index takes next to no time. */
const SMALL_BUILD = 30;

/**
 * Answers from the stored index while a server that has just started reads its build and compares all files with
 * the index, which takes time in proportion to the project. It checks only the files that an answer rests on.
 */
export class WarmStart {
  /** Resolves when the questions that came with the start have had their turn. */
  readonly paused: Promise<void>;
  private resume: () => void = () => {};
  private timer: NodeJS.Timeout | undefined;
  private pauses = 0;
  private store: Store | undefined;

  constructor(
    private readonly root: string,
    private readonly last: LastBuild,
    private readonly disk: Disk,
    private readonly documents: Documents,
  ) {
    this.paused = new Promise((resolve) => {
      this.resume = resolve;
      this.timer = setTimeout(resolve, PAUSE_MS);
    });
  }

  /** Undefined if the question has to wait for the load. */
  ask<Value>(at: FilePosition, answer: (snapshot: Snapshot) => Value): { value: Value } | undefined {
    let found: { value: Value } | undefined;
    try {
      const store = this.documents.unsaved.size === 0 ? this.openStore() : undefined;
      found = store?.database.read(() => {
        const snapshot = this.indexFor(store, at.path);
        return snapshot && isSettled(snapshot, at) ? { value: answer(snapshot) } : undefined;
      });
    } catch (error) {
      // The load will meet it too, and mend it.
      if (!isStoreFault(error)) throw error;
    }
    if (found && ++this.pauses < MAX_PAUSES) this.timer?.refresh();
    else this.resume();
    return found;
  }

  close(): void {
    clearTimeout(this.timer);
    this.store?.database.close();
  }

  private openStore(): Store | undefined {
    const { indexFile } = this.last;
    if (!this.store && leaseIndexFile(indexFile)) this.store = new Store(this.root, indexFile);
    this.store?.database.assertWhole();
    return this.store;
  }

  private indexFor(store: Store, path: string): Snapshot | undefined {
    const { disk, documents } = this;
    const { units } = this.last;
    const unit = units.of(path)[0] ?? includersOf(store, units, path)[0];
    if (!unit || store.rowInUnit(unit.key, path)?.declarationsOnly !== false) return undefined;
    const isSmall = units.size <= SMALL_BUILD;
    if (isSmall && store.units().length !== units.size) return undefined;
    disk.remember(store.stamps(isSmall ? undefined : unit.key));
    const inputs = isSmall ? store.inputs() : store.variantsOfUnit(unit.key);
    if (inputs.some((input) => disk.hashOf(input.path) !== input.contentHash)) return undefined;
    const sources = {
      stored: store,
      overlay: undefined,
      live: new Map(),
      units,
      diskHashOf: (file: string) => disk.hashOf(file),
      hashOf: (file: string) => documents.hashOf(file),
      textOf: (file: string) => documents.textOf(file),
      movedLines: () => undefined,
    };
    return new Snapshot(sources, path, unit);
  }
}

/** The name is known, and so is a definition of it, which a file that has yet to be indexed could otherwise hold. */
function isSettled(snapshot: Snapshot, at: FilePosition): boolean {
  const targets = confirmedTargets(snapshot, at);
  return (
    targets?.every(
      (target) =>
        snapshot.describe(target.id)?.row.declarationsOnly ||
        declarationSitesOf(snapshot, target).definitions.length > 0,
    ) ?? false
  );
}
