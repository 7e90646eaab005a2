import { join } from "node:path";
import { Store } from "../store.js";
import { dropOrphans, removeUnits } from "../writer.js";
import { portablePath } from "../../base/files/paths.js";
import { UserError } from "../../base/problem.js";
import { withoutRoot } from "../../base/root-mark.js";
import type { Engine } from "../../engine/engine.js";
import { conditionsOf, type ListedUnit } from "./description.js";
import { seal } from "./file.js";
import { withScratch } from "./scratch.js";
import { WHOLE } from "./shards.js";
import { forgetThisMachine, putDescription, snapshot } from "./tables.js";

/** Writes the index of an engine that is up to date as one file. */
export function exportIndex(engine: Engine, output: string): Promise<void> {
  const { root, settings, disk, share = WHOLE } = engine.options;
  const { all } = engine.allUnits;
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
  const description = { ...conditionsOf(root, settings, engine.libclang, engine.salt), share, units };

  return withScratch(async (folder) => {
    const file = join(folder, "export.sqlite");
    snapshot(engine.cache.store, file);
    const store = new Store(root, file);
    try {
      keepOnly(store, new Set(engine.contexts.units.all.map(({ key }) => key)));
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

/** `store` is a scratch one that has its description. */
export function writeIndex(store: Store, output: string): Promise<void> {
  forgetThisMachine(store);
  return seal(output, (draft) => snapshot(store, draft));
}

/** An editor may be at work on the same cache. */
function keepOnly(store: Store, wanted: Set<string>): void {
  const keys = store.units().map(({ key }) => key);
  const others = keys.filter((key) => !wanted.has(key));
  if (keys.length - others.length < wanted.size)
    throw new UserError("Another clindex changed the index while it was being written. Try again.");
  removeUnits(store, others);
  dropOrphans(store);
}
