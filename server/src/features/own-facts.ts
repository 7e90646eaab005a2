import type { FactsRow } from "../index/store.js";
import type { Index } from "../index/snapshot.js";

/** What the file itself means in the asker's configuration, as against others and what its includers add to it. */
export function ownRowOf(index: Index, path: string): FactsRow | undefined {
  return index.rowsOfFile(path).find(({ variant }) => variant.path === path);
}
