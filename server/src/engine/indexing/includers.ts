import { basename, extname } from "node:path";
import { sortedBy } from "../../base/collections.js";
import { pathDistance } from "../../base/files/paths.js";
import type { Steps } from "../../base/turns.js";
import { isAssembly } from "../../build/flags/language.js";
import { preprocessorFlags } from "../../build/preprocess/flags.js";
import { ACTIVE, type State } from "../../build/preprocess/macro-table.js";
import { Preprocessor, type Trace } from "../../build/preprocess/preprocessor.js";
import type { Unit, Units } from "../../index/units.js";
import type { BuildScan, ScannedUnit } from "./build-scan.js";

/** How many of the likeliest units are tried before libclang is asked for its macros and folders. */
const QUICK_TRIES = 30;

/** The order in which units are taken as the configuration of a header: the same stem, then the nearest. */
export function byLikelihood<One extends Unit>(includers: One[], units: Units, path: string): One[] {
  const stem = (file: string): string => basename(file, extname(file));
  const own = stem(path);
  return sortedBy(includers, ({ key, command: { file, language } }) => [
    isAssembly(language),
    stem(file) !== own,
    pathDistance(path, file),
    file,
    units.of(file).findIndex((unit) => unit.key === key),
  ]);
}

/** The first of `candidates` that includes the file for certain, or else the first that may. */
export async function findIncluder(
  scan: BuildScan,
  candidates: Unit[],
  path: string,
): Promise<Unit | undefined> {
  const quick = await scan.run(plainIncluder(scan, candidates.slice(0, QUICK_TRIES), path));
  if (quick) return quick;
  let possible: Unit | undefined;
  const includes = (unit: ScannedUnit): boolean => {
    const states = statesOf(path, unit);
    if (states.length > 0) possible ??= unit;
    return states.includes(ACTIVE);
  };
  const certain = await scan.enqueue(async () => {
    await scan.refresh();
    return scan.trace(candidates, { isGoal: includes });
  });
  return candidates.find(({ key }) => key === (certain ?? possible)?.key);
}

/** Goes by the project's own directives, and gives up where the compiler's macros would decide. */
function* plainIncluder({ files }: BuildScan, candidates: Unit[], path: string): Steps<Unit | undefined> {
  const preprocessor = new Preprocessor(files, false);
  for (const unit of candidates) {
    const states = statesOf(
      path,
      yield* preprocessor.run(unit.command, preprocessorFlags(unit.command), undefined),
    );
    if (states.length > 0) return states.includes(ACTIVE) ? unit : undefined;
    yield;
  }
  return undefined;
}

function statesOf(path: string, { readings }: Trace): State[] {
  return readings.flatMap((reading) => (reading.file.path === path ? reading.stateAt(0) : []));
}
