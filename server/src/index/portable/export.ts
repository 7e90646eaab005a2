import { join } from "node:path";
import type { Disk } from "../../base/files/disk.js";
import { portablePath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { withoutRoot } from "../../base/root-mark.js";
import { Store } from "../store.js";
import type { Unit } from "../units.js";
import { dropOrphans, removeUnits } from "../writer.js";
import type { Conditions, ListedUnit } from "./description.js";
import { seal } from "./file.js";
import { withScratch } from "./scratch.js";
import type { Shard } from "./shards.js";
import { copyDatabase, dropLocalState, putDescription } from "./tables.js";

/** An index that is up to date, and the build that it was made from. */
export interface ExportSource {
  store: Store;
  disk: Disk;
  conditions: Conditions;
  /** All units of the build. */
  all: Unit[];
  /** The part of the build that `store` holds, and its units. */
  shard: Shard;
  own: Unit[];
}

export function exportIndex(source: ExportSource, output: string): Promise<void> {
  const { disk, conditions, all, shard, own } = source;
  const { root } = source.store;
  const units = all.map(({ key, command: { file, directory, language, origin, targets } }): ListedUnit => ({
    key,
    file: portablePath(root, file),
    directory: directory === root ? "." : portablePath(root, directory),
    language,
    origin,
    targets,
    contentHash: disk.hashOf(file),
  }));
  const portable = withoutRoot(root);
  const description = { ...conditions, share: shard, units };

  return withScratch(async (folder) => {
    const file = join(folder, "export.sqlite");
    copyDatabase(source.store, file);
    const store = new Store(root, file);
    try {
      keepOnly(store, new Set(own.map(({ key }) => key)));
      putDescription(
        store,
        description,
        all.map(({ command }) => command.arguments.map(portable)),
      );
      await writeIndex(store, output);
    } finally {
      store.database.close();
    }
  });
}

/** Writes `store` as an index file. It must be a scratch copy that has its description. */
export function writeIndex(store: Store, output: string): Promise<void> {
  dropLocalState(store);
  return seal(output, (draft) => copyDatabase(store, draft));
}

/** Drops all other units, which an editor that shares the cache may have added. */
function keepOnly(store: Store, wanted: Set<string>): void {
  const keys = store.units().map(({ key }) => key);
  const others = keys.filter((key) => !wanted.has(key));
  if (keys.length - others.length < wanted.size)
    throw new UserError("Another clindex changed the index while it was being written. Try again.");
  removeUnits(store, others);
  dropOrphans(store);
}
