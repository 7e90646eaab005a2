import { once } from "node:events";
import type { Libclang } from "../../build/llvm/installation.js";
import type { Settings } from "../../build/settings/settings.js";
import type { Plan } from "../open-files/contexts.js";
import type { Project } from "../project/project.js";
import { usableEngine } from "./indexing.js";

/** How a file is parsed, for hosts that parse it outside the index. */
export async function planOf(project: Project, path: string): Promise<Plan> {
  const engine = await usableEngine(project);
  return engine.guarded(() => engine.contexts.planFor(path));
}

/** Resolves when it is known whether a unit of the build reads the file, so that it is not parsed on a guess. */
export async function findIncluder(project: Project, path: string, signal?: AbortSignal): Promise<void> {
  const engine = await usableEngine(project);
  const { contexts, indexer } = engine;
  const isKnown = (): boolean =>
    engine.guarded(() => contexts.configurationsOf(path)).length > 0 || indexer.includerOf(path).isOver;
  while (!isKnown()) await once(indexer, "progress", { signal });
}

/** Throws a `UserError` if the project has no libclang. */
export async function toolsOf(project: Project): Promise<{ libclang: Libclang; settings: Settings }> {
  const { libclang, options } = await project.engine();
  return { libclang, settings: options.settings };
}
