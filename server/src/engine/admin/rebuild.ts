import { readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { removeUnits } from "../../index/writer.js";
import type { Project } from "../project/project.js";

/** Reads the build again and starts on an empty index. Questions wait for it as they do at the first start. */
export async function rebuildIndex(project: Project): Promise<void> {
  project.load();
  const engine = await project.engine();
  // Its folder is not the cache's, and nothing could fill it again.
  if (engine.isStandalone) return;
  const { cache } = engine;
  const folder = dirname(cache.file);
  try {
    // Other processes that use the index notice a deletion, and wait for the new one too.
    // Its journals go first, while they cannot yet be those of a new index.
    for (const name of readdirSync(folder).sort().reverse())
      rmSync(join(folder, name), { recursive: true, force: true });
  } catch {
    // Windows keeps a file that is open.
    const keys = engine.guarded(() => cache.store.units()).map(({ key }) => key);
    engine.guarded(() => removeUnits(cache.store, keys));
  }
  engine.refresh();
}
