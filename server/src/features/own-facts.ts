import type { Snapshot } from "../index/snapshot.js";
import type { FactsRow } from "../index/store.js";

/** What the file itself means in the asker's configuration, as against others and what its includers add to it. */
export function ownRowOf(snapshot: Snapshot, path: string): FactsRow | undefined {
  return snapshot.rowsOfFile(path).find(({ variant }) => variant.path === path);
}
