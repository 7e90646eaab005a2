import { isFunction } from "../../base/entity.js";
import type { FilePosition } from "../../base/position.js";
import { declarationSitesOf } from "../../features/definition.js";
import { confirmedTargets, type Target } from "../../features/targets.js";
import { leaseIndexFile } from "../../index/cache-folder.js";
import { isStoreFault } from "../../index/cache.js";
import { Snapshot } from "../../index/snapshot.js";
import { Store } from "../../index/store.js";
import { changedInputs } from "../../index/units.js";
import { includersOf } from "../open-files/contexts.js";
import type { LastBuild } from "./cached-units.js";
import type { EngineOptions } from "./engine.js";

/** How long the load holds back for a query, and for how many. */
const PAUSE_MS = 20;
const MAX_PAUSES = 8;

/** Answers from the stored index before the build is loaded, if nothing that can change the answer has changed on disk. */
export class WarmStart {
  /** Resolves when the queries that came with the start have had their turn. */
  readonly paused: Promise<void>;
  private resume: () => void = () => {};
  private timer: NodeJS.Timeout | undefined;
  private pauses = 0;
  private store: Store | undefined;
  private isAllFresh: boolean | undefined;

  constructor(
    private readonly options: Pick<EngineOptions, "root" | "settings" | "disk" | "documents">,
    readonly last: LastBuild,
  ) {
    this.paused = new Promise((resolve) => {
      this.resume = resolve;
      this.timer = setTimeout(resolve, PAUSE_MS);
    });
  }

  /** Undefined if the query has to wait for the load. */
  answer<Value>(at: FilePosition, answer: (snapshot: Snapshot) => Value): { value: Value } | undefined {
    let found: { value: Value } | undefined;
    try {
      const store = this.options.documents.unsaved.size === 0 ? this.openStore() : undefined;
      found = store?.database.read(() => {
        const snapshot = this.snapshotFor(store, at.path);
        const isFresh = snapshot && (isDecidedByOwnUnit(snapshot, at) || this.checkAll(store));
        return isFresh ? { value: answer(snapshot) } : undefined;
      });
    } catch (error) {
      // The load will meet the same fault, and repair the index.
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
    if (!this.store && leaseIndexFile(indexFile)) this.store = new Store(this.options.root, indexFile);
    this.store?.database.assertWhole();
    return this.store;
  }

  /** Undefined unless the file's unit is stored and fresh. */
  private snapshotFor(store: Store, path: string): Snapshot | undefined {
    const { disk, documents, settings } = this.options;
    const { units } = this.last;
    const unit = units.of(path)[0] ?? includersOf(store, units, path)[0];
    if (!unit || store.rowInUnit(unit.key, path)?.declarationsOnly !== false) return undefined;
    disk.remember(store.stamps(unit.key));
    if (changedInputs(store.variantsOfUnit(unit.key), disk).length > 0) return undefined;
    const sources = {
      stored: store,
      overlay: undefined,
      live: new Map(),
      units,
      settings,
      ...documents.texts,
    };
    return new Snapshot(sources, path, unit);
  }

  /** Whether the index has every unit of the build and no other, all fresh. */
  private checkAll(store: Store): boolean {
    if (this.isAllFresh !== undefined) return this.isAllFresh;
    const { disk } = this.options;
    const { units } = this.last;
    const keys = store.unitKeys();
    if (keys.length !== units.size || !keys.every((key) => units.get(key))) return (this.isAllFresh = false);
    disk.remember(store.stamps());
    return (this.isAllFresh = changedInputs(store.inputs(), disk).length === 0);
  }
}

/** Whether the name means something that no other unit can define or document. */
function isDecidedByOwnUnit(snapshot: Snapshot, at: FilePosition): boolean {
  const isOwn = (target: Target): boolean => {
    const { local, internal } = snapshot.describe(target.id) ?? {};
    if (isFunction(target.kind) || target.kind === "variable") return Boolean(local ?? internal);
    // A macro with parameters also leads to the functions that it wraps.
    if (target.kind === "macro" && snapshot.describe(target.id)?.macro?.body.includes("(")) return false;
    const { definitions } = declarationSitesOf(snapshot, target);
    return definitions.length > 0 && definitions.every(({ row }) => snapshot.viewpoint.owns(row));
  };
  return confirmedTargets(snapshot, at)?.every(isOwn) ?? false;
}
