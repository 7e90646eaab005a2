import { sortedBy } from "../../base/collections.js";
import { displayPath } from "../../base/files/files.js";
import { listOf, plural } from "../../base/listing.js";
import type { FoundNode, NodeQuery } from "../../base/node-query.js";
import { UserError } from "../../base/problem.js";
import { isAssembly } from "../../build/flags/language.js";
import { askBuiltIns } from "../indexing/built-ins.js";
import { BuildScan } from "../indexing/build-scan.js";
import { Evidence } from "../indexing/evidence.js";
import type { Project } from "../project/project.js";
import { cluesOf, UnitChoice, type ChosenUnit } from "./node-units.js";
import { Pass, type PassOptions } from "./pass.js";

/** A file, a folder or a glob. */
export interface FileFilter {
  written: string;
  /** What it means as a plain path. */
  path: string;
  isMatch: (path: string) => boolean;
}

export interface NodeSearch extends Omit<NodeQuery, "paths"> {
  files?: FileFilter[];
}

let searches = 0;

/** Yields the matching nodes of the whole build unit by unit, each node once. */
export async function* findNodes(
  project: Project,
  { files, ...query }: NodeSearch,
  options: PassOptions,
): AsyncGenerator<FoundNode[], undefined> {
  const pass = await Pass.start(project, options);
  const { units, paths } = await chooseUnits(pass, query, files, options);
  const seen = new Set<string>();
  const withErrors = new Set<string>();
  const searchId = ++searches;
  const outcomes = pass.run(
    "findNodes",
    sortedBy(
      units.filter(({ command }) => !isAssembly(command.language)),
      ({ command }) => [command.file],
    ).map(({ command, walked }) => ({ command, walked, searchId, query: { ...query, paths } })),
  );
  for await (const outcome of outcomes) {
    const shown = displayPath(project.root, outcome.command.file);
    if ("failure" in outcome) options.onWarning(`${shown} is left out, because ${outcome.failure}.`);
    else {
      if (outcome.result.errors > 0) withErrors.add(shown);
      yield outcome.result.nodes.filter(({ key }) => !seen.has(key) && seen.add(key));
    }
  }
  if (withErrors.size > 0)
    options.onWarning(
      `Compiler errors may hide some nodes in ${plural(withErrors.size, "unit")}: ${listOf([...withErrors])}.`,
    );
}

async function chooseUnits(
  pass: Pass,
  query: NodeQuery,
  files: FileFilter[] | undefined,
  { onWarning }: PassOptions,
): Promise<{ units: ChosenUnit[]; paths?: string[] }> {
  const { contexts, options, cache, build } = pass.engine;
  const { units } = contexts;
  if (units.size === 0) throw new UserError(`There is nothing to search. ${build.description}`);
  const clues = cluesOf(query);
  if (!files && clues.length === 0) return { units: units.all };
  // Naming sources spares the scan.
  if (files?.every(({ path }) => units.of(path).length > 0)) {
    const paths = [...new Set(files.map(({ path }) => path))];
    return {
      units: paths.flatMap((path) => units.of(path).map(({ command }) => ({ command, walked: [path] }))),
      paths,
    };
  }
  const scan = new BuildScan({
    root: options.root,
    builtIns: new Map(),
    ask: (commands) => {
      const worker = pass.engine.newWorker();
      return askBuiltIns(worker, commands).finally(() => worker.close());
    },
  });
  pass.stop.addEventListener("abort", () => scan.close());
  await scan.trace(units.all);
  if (scan.isClosed) return { units: units.all };
  const choice = new UnitChoice(
    scan,
    new Evidence(cache.store, options.disk, () => false, undefined),
    options.root,
    query,
  );
  const paths = files?.flatMap(({ written, isMatch }) => {
    const matching = choice.ownPaths.filter(isMatch);
    if (matching.length === 0) throw new UserError(`No file that the build reads matches ${written}.`);
    return matching;
  });
  const chosen = await scan.run(choice.unitsFor(clues, paths));
  choice.warnings.forEach((message) => onWarning(message));
  return { units: chosen ?? units.all, paths };
}
