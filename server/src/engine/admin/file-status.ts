import { displayPath, isFile } from "../../base/files/files.js";
import { isInside } from "../../base/files/paths.js";
import { isSource } from "../../build/flags/language.js";
import type { Plan } from "../open-files/contexts.js";
import type { Engine } from "../project/engine.js";
import type { Project } from "../project/project.js";
import { labelActiveConfiguration } from "./configurations.js";
import { setUpAdvice, type SetUpAdvice } from "./set-up.js";

export interface FileStatus {
  state: "indexed" | "waiting" | "notIndexed";
  /** Why it is not indexed, worded to follow "because". */
  reason?: string;
  /** Where its command comes from. */
  origin: string;
  /** For a header, the source in whose context it is read. */
  includer?: string;
  /** The label of the active configuration. */
  configuration?: string;
  /** How many there are to choose from. */
  configurations: number;
}

/** Throws if the project cannot work. */
export async function statusOf(
  project: Project,
  path: string | undefined,
): Promise<{ description: string; databases: string[]; file?: FileStatus } & SetUpAdvice> {
  const engine = await project.engine();
  if (engine.fatal) throw engine.fatal;
  const { description, databases } = engine.build;
  return {
    description,
    databases,
    ...setUpAdvice(engine),
    file: path === undefined ? undefined : statusOfFile(engine, path),
  };
}

export function statusOfFile(engine: Engine, path: string): FileStatus {
  const { contexts, options } = engine;
  return engine.guarded(() => {
    const units = contexts.configurationsOf(path);
    const plan = contexts.planFor(path);
    return {
      ...stateOf(engine, path, plan),
      origin: originOf(options.root, plan),
      includer: plan.host && displayPath(options.root, plan.host.file),
      configuration: labelActiveConfiguration(options.root, path, units),
      configurations: units.length,
    };
  });
}

export function originOf(root: string, { unit, host, command }: Plan): string {
  if (host) return `from ${displayPath(root, host.file)}, which includes it`;
  if (!unit) return "borrowed from a neighbour, since no indexed unit compiles or includes it";
  return `from the ${command!.origin === "inferred" ? "#include lines, by inference" : command!.origin}`;
}

function stateOf(engine: Engine, path: string, { unit }: Plan): Pick<FileStatus, "state" | "reason"> {
  const { indexer, cache, build } = engine;
  if (unit) {
    if (indexer.isPending(unit.key)) return { state: "waiting" };
    const reason = cache.store.failureOf(unit.key);
    return reason ? { state: "notIndexed", reason } : { state: "indexed" };
  }
  const skipped = build.skipped.get(path);
  if (skipped) return { state: "notIndexed", reason: skipped };
  if (!isFile(path)) return { state: "notIndexed", reason: "it has not been saved" };
  // A pending unit may include it.
  if (!isSource(path) && !indexer.isIdle) return { state: "waiting" };
  return { state: "notIndexed", reason: whyOutsideBuild(engine, path) };
}

function whyOutsideBuild({ build, options: { root } }: Engine, path: string): string {
  if (!isSource(path)) return "no indexed source includes it";
  if (build.isExcluded(path)) return 'it matches the "exclude" setting';
  if (build.commands.some(({ origin }) => origin === "database"))
    return "the compilation database does not list it";
  return isInside(root, path)
    ? "the search for sources passed over it, as it does hidden folders and what .gitignore names"
    : "it is outside the project's folder";
}
