import { isFolder } from "../base/files/files.js";
import { isInside } from "../base/files/paths.js";
import { UserError } from "../base/problem.js";
import { isAssembly } from "../build/flags/language.js";
import type { Unit } from "../index/units.js";
import { readLinkage, type Linkage } from "./analysis/definitions.js";
import type { Engine } from "./project/engine.js";
import type { Workspace } from "./workspace.js";

export interface AnalysisInput {
  databases: string[];
  /** The units of the files and folders that were named, or else all. */
  units: Unit[];
  linkage: Linkage;
}

/** What the analyser needs of a project. `named` has each path with its spelling, for messages. */
export async function analysisInput(
  workspace: Workspace,
  named: [path: string, written: string][],
): Promise<AnalysisInput> {
  const { value: linkage } = await workspace.query({ needs: "project" }, readLinkage);
  const engine = await workspace.projects[0]!.engine();
  const { build, contexts } = engine;
  if (engine.isStandalone) throw new UserError(`The analyser needs the sources. ${build.description}`);
  const all =
    named.length > 0 ? [...new Set(named.flatMap((file) => unitsFor(engine, ...file)))] : contexts.units.all;
  const units = all.filter(({ command }) => !isAssembly(command.language));
  if (units.length === 0 && named[0])
    throw new UserError(`${named[0][1]} cannot be analysed: it is assembly.`);
  return { databases: build.databases, units, linkage };
}

/** A source's configurations, the units that include a header, or those of all sources in a folder. */
function unitsFor(engine: Engine, path: string, written: string): Unit[] {
  const { contexts, build } = engine;
  const units = isFolder(path)
    ? contexts.units.all.filter(({ command }) => isInside(path, command.file))
    : engine.guarded(() => contexts.configurationsOf(path));
  if (units.length > 0) return units;
  const reason =
    build.skipped.get(path) ?? `the build compiles ${isFolder(path) ? "nothing in it" : "no such file"}`;
  throw new UserError(`${written} cannot be analysed: ${reason}.`);
}
