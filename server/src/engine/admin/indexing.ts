import { readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { assertUsableBuild } from "../../build/usable.js";
import type { UnitStatus } from "../../index/store.js";
import { removeUnits } from "../../index/writer.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";

export interface IndexReport {
  description: string;
  file: string;
  /** It answers from a prebuilt index, and can index nothing. */
  isStandalone: boolean;
  /** Those of the whole build, even if only a shard was indexed. */
  hasUnits: boolean;
  units: UnitStatus[];
  /** The keys of the units that were parsed in this run. */
  parsed: ReadonlySet<string>;
  /** How many were parsed behind a shared PCH, and the sources that could not be, with the reason. */
  shared: number;
  unshared: ReadonlyMap<string, string>;
  skipped: ReadonlyMap<string, string>;
}

/** Resolves once the project is loaded. Throws a `UserError` if it cannot work, or its database is broken. */
export async function assertUsable(project: Project): Promise<void> {
  await usableEngine(project);
}

export async function usableEngine(project: Project): Promise<Engine> {
  const engine = await project.engine();
  if (engine.fatal) throw engine.fatal;
  assertUsableBuild(engine.build);
  return engine;
}

export async function indexReport(project: Project): Promise<IndexReport> {
  const engine = await usableEngine(project);
  const { build, cache, indexer, sharedPchs } = engine;
  return {
    description: build.description,
    file: cache.file,
    isStandalone: engine.isStandalone,
    hasUnits: engine.allUnits.size > 0,
    units: engine.guarded(() => cache.store.units()),
    parsed: indexer.parsed,
    shared: sharedPchs?.used ?? 0,
    unshared: sharedPchs?.refusals ?? new Map(),
    skipped: build.skipped,
  };
}

/** The units that could not be parsed or have errors, as their files are now. */
export async function faultyUnits(project: Project): Promise<UnitStatus[]> {
  const engine = await project.engine();
  const { cache, contexts, indexer } = engine;
  return engine
    .guarded(() => cache.store.units())
    .filter(
      ({ key, errors, failure }) =>
        (errors > 0 || failure) && contexts.units.get(key) && !indexer.isPending(key),
    );
}

/** For a project that indexes on demand: from now on it indexes the rest too. */
export async function indexInBackground(project: Project): Promise<void> {
  const { options, indexer } = await project.engine();
  options.onDemand = false;
  indexer.demandAll();
}

/** Writes the index, which must be up to date, as one file. */
export async function writeIndexFile(project: Project, output: string): Promise<void> {
  await (await project.engine()).export(output);
}

/** Reloads the build and empties the index. Queries wait as they do on a first start. */
export async function rebuildIndex(project: Project): Promise<void> {
  project.load();
  const engine = await project.engine();
  // A standalone index is not in the cache, and cannot be rebuilt.
  if (engine.isStandalone) return;
  const { cache } = engine;
  const folder = dirname(cache.file);
  try {
    // Other processes that use the index notice a deletion, and wait for the new one too.
    // The journals are deleted first. Later they could belong to another process's new index.
    for (const name of readdirSync(folder).sort().reverse())
      rmSync(join(folder, name), { recursive: true, force: true });
  } catch {
    // Windows keeps a file that is open.
    const keys = engine.guarded(() => cache.store.units()).map(({ key }) => key);
    engine.guarded(() => removeUnits(cache.store, keys));
  }
  engine.refresh();
}
