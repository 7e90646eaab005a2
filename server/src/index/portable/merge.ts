import { rmSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { UnitStatus } from "../store.js";
import { copyUnit } from "./copy-unit.js";
import { writeIndex } from "./export.js";
import { assertWritable, markAsWorkingIndex } from "./file.js";
import { openCopy } from "./index-file.js";
import { withScratch } from "./scratch.js";
import { verifyShards } from "./shard-check.js";
import { WHOLE } from "./shards.js";
import { argumentsIn, putDescription } from "./tables.js";

/** Joins the shards of one index, and returns its units with their stored paths. Throws a `UserError`. */
export function mergeShards(files: string[], output: string): Promise<UnitStatus[]> {
  assertWritable(output, files);
  return withScratch(async (folder) => {
    // No stored path lies under this root, so none is rewritten.
    const root = join(folder, "root");
    const [first, ...others] = await verifyShards(files, folder, root);
    markAsWorkingIndex(first!.copy);
    const { store, description } = openCopy(first!.file, first!.copy, root);
    try {
      for (const { file, copy } of others) {
        const from = openCopy(file, copy, root).store;
        for (const unit of from.units()) {
          copyUnit(from, store, unit);
          // Yield, so that signal handlers can run.
          await setImmediate();
        }
        from.database.close();
        rmSync(copy, { force: true });
      }
      putDescription(store, { ...description, share: WHOLE }, argumentsIn(store));
      await writeIndex(store, output);
      return store.units().map((unit) => ({ ...unit, path: store.key(unit.path) }));
    } finally {
      store.database.close();
    }
  });
}
